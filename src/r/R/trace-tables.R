# Interpolated data as the engine's tables, whose cost does not grow with their rows.

# `share` is approxfun()'s `f`. Data that no table can hold, such as parameters, are written out as choices.
interpolated <- function(at, x, y, is_linear, left, right, share) {
  x <- plain_or_stop(x, quote(approx()))
  y <- plain(y)
  tracer$has_data <- TRUE
  if (!fits_table(x, y, share)) {
    return(written_out(at, x, y, is_linear, left, right, share))
  }
  share <- if (is_linear) 0 else Re(share)

  # The later row's value comes from a table that is read at -x. Its ends are tested here, so no message cites that range.
  is_backward <- share > 0
  read <- function(at, x, y) read_table(at, x, y, is_linear)
  earlier <- if (share < 1) read(at, x, y) else 0
  later <- if (is_backward) read(derived(function() -at)(), -rev(x), rev(y)) else 0
  value <- derived(function() (1 - share) * earlier + share * later)()
  n <- length(x)
  is_tested <- function(end, held) is_backward | !end %in% held
  if (is_tested(right, y[n])) value <- derived(function() ifelse(at > x[n], right, value))()
  if (is_tested(left, y[1])) value <- derived(function() ifelse(at < x[1], left, value))()
  value
}

fits_table <- function(x, y, share) {
  !is.complex(y) && length(x) > 1L && all(is.finite(c(x, y))) && !is.unsorted(x, strictly = TRUE) && !is_term(share)
}

# With beyond = "error" the engine would refuse a whole study, of which only some points may leave the rows.
read_table <- function(at, x, y, is_linear) {
  name <- table_name(list(x = x, y = y, between = if (is_linear) "linear" else "step"))
  method <- if (is_linear) "linear" else "constant"
  operation(name, function(numbers) stats::approx(x, y, numbers, method, rule = 2L)$y)(at)
}

# The same data have the same name.
table_name <- function(table) {
  known <- Position(function(other) identical(other, table), tracer$tables, nomatch = length(tracer$tables) + 1L)
  name <- paste0("table_", known)
  tracer$tables[[name]] <- table
  name
}

# Those that some equations call.
tables_in <- function(equations) {
  tracer$tables[vapply(names(tracer$tables), function(name) grepl(paste0(name, "("), equations, fixed = TRUE), TRUE)]
}

# Halves the knots, so that the nesting stays shallow.
written_out <- function(at, x, y, is_linear, left, right, share) {
  between <- function(first, last) {
    middle <- (first + last) %/% 2L
    if (middle > first) {
      rules$ifelse(rules$`<`(at, x[middle]), between(first, middle), between(middle, last))
    } else if (is_linear) {
      derived(function() y[first] + (y[last] - y[first]) / (x[last] - x[first]) * (at - x[first]))()
    } else {
      derived(function() (1 - share) * y[first] + share * y[last])()
    }
  }
  n <- length(x)
  derived(function(inside) ifelse(at < x[1], left, ifelse(at < x[n], inside, ifelse(at > x[n], right, y[n]))))(between(1L, n))
}
