# Numbers that record what is done to them.
#
# A term is a complex number: its real part is a serial number, and its imaginary part a check on that. A constant has
# no imaginary part. So c(), `[<-`, matrix(), as.list() and all else that only moves values about work as they are,
# which no class could achieve: c(0, x) and numeric(2)[1] <- x do not dispatch on x. Arithmetic that escapes the rules
# spoils the check, and is noticed.

tracer <- new.env()

tests <- c("<", "<=", "==", "!=", "&", "|")

# Through a function's branches. Each way repeats what follows them, so the equations grow with their number.
most_ways <- 64L

start_trace <- function() {
  tracer$terms <- new.env()
  tracer$known <- new.env()
  tracer$count <- tracer$ways <- 0L
  tracer$failures <- character()
  tracer$has_data <- FALSE
  tracer$tables <- list()
}

handle <- function(serial) complex(real = serial, imaginary = sqrt(serial + 0.5))

is_term <- function(values) if (is.complex(values)) !is.na(values) & Im(values) != 0 else logical(length(values))

terms_in <- function(value) {
  if (is.list(value)) unlist(lapply(value, terms_in), use.names = FALSE) else if (is.complex(value)) value[is_term(value)]
}

# The value with its constants as ordinary numbers, if it holds nothing else.
plain <- function(value) {
  if (is.complex(value) && !any(is_term(value))) {
    Re(value)
  } else if (is.list(value) && !is.object(value)) {
    lapply(value, plain)
  } else {
    value
  }
}

term <- function(value) {
  found <- tracer$terms[[sprintf("%.0f", Re(value))]]
  if (is.null(found) || value != handle(found$serial)) {
    stop("A value went through code that tracing cannot enter, such as a method or a function kept in an environment")
  }
  found
}

# Without operands, the input of that name.
new_term <- function(operation, operands = complex()) {
  key <- paste(c(charToRaw(operation), sprintf("%a", c(Re(operands), Im(operands)))), collapse = " ")
  if (is.null(tracer$known[[key]])) {
    inputs <- if (length(operands) == 0L) operation else unique(unlist(lapply(terms_in(operands), function(x) term(x)$inputs)))
    serial <- tracer$known[[key]] <- tracer$count <- tracer$count + 1L
    tracer$terms[[sprintf("%d", serial)]] <- list(serial = serial, operation = operation, operands = operands, inputs = inputs)
  }
  handle(tracer$known[[key]])
}

# Records an operation of the engine on single values, of which one at least is a term.
record <- function(operation, ...) {
  operands <- unname(as.complex(c(...)))
  neutral <- switch(operation, `+` = , `-` = 0i, `*` = , `/` = , `^` = 1 + 0i)
  if (identical(operands[2], neutral)) {
    operands[1]
  } else if (identical(operands[1], neutral) && operation %in% c("+", "*")) {
    operands[2]
  } else if (operation == "*" && 0i %in% operands) {
    0i
  } else {
    new_term(operation, operands)
  }
}

# Applies a rule for single values, with the recycling, names and dimensions of R's arithmetic.
each <- function(rule, ...) {
  values <- list(...)
  result <- Reduce(`+`, lapply(values, function(value) is.na(value) * 0))
  values <- lapply(values, function(value) rep_len(as.complex(value), length(result)))
  result[] <- as.complex(unlist(.mapply(rule, values, NULL)))
  plain(result)
}

is_test <- function(value) is_term(value) && term(value)$operation %in% tests

truth <- function(value) {
  if (!is_term(value)) as.logical(value) else if (is_test(value)) value else record("!=", value, 0)
}

opposite <- function(test) {
  sides <- term(test)$operands
  switch(term(test)$operation,
    `<` = record("<=", rev(sides)),
    `<=` = record("<", rev(sides)),
    `==` = record("!=", sides),
    `!=` = record("==", sides),
    record("==", test, 0)
  )
}

choose_one <- function(test, yes, no) {
  if (!is_term(test)) ifelse(as.logical(test), yes, no) else if (identical(yes, no)) yes else record("if", test, yes, no)
}

begin_way <- function(script) {
  tracer$script <- script
  tracer$tests <- complex()
  tracer$outcomes <- logical()
  tracer$assigned <- list()
  tracer$ways <- tracer$ways + 1L
}

# What this call has decided of a test already, or NA.
decided <- function(test) {
  if (!is_term(test)) {
    return(as.logical(test))
  }
  c(tracer$outcomes[tracer$tests == test], !tracer$outcomes[tracer$tests == opposite(test)], NA)[1]
}

# Without a side that is known to be true, so that `if (t < 1) ... else if (t >= 1 & t < 2) ...` has no impossible ways.
still_open <- function(test) {
  sides <- if (is_term(test) && term(test)$operation == "&") term(test)$operands
  holds <- vapply(sides, decided, TRUE)
  if (FALSE %in% holds) FALSE else if (TRUE %in% holds) still_open(sides[-match(TRUE, holds)]) else test
}

# Follows the script, and beyond its end says yes.
decide <- function(value, expression) {
  test <- still_open(truth(value))
  if (!is_term(test) || !is.na(decided(test))) {
    return(decided(test))
  }
  depth <- length(tracer$tests) + 1L
  if (depth > most_ways || (tracer$ways > most_ways && depth >= length(tracer$script))) {
    need_value(
      expression, paste("the choice among more than", most_ways, "ways through the function"), c(test, tracer$tests),
      "Use ifelse(), pmax() or pmin() in place of `if`, and loops over fixed ranges."
    )
  }
  tracer$tests[depth] <- test
  tracer$outcomes[depth] <- depth > length(tracer$script) || tracer$script[depth]
  tracer$outcomes[depth]
}

# Ends the trace. It is not an error, so that the traced function's own handlers let it pass.
need_value <- function(expression, use, terms, remedy) {
  quoted <- function(call) paste0("`", substr(deparse1(call), 1L, 200L), "`")
  frames <- Filter(function(frame) is_stand_in(sys.function(frame)), seq_len(sys.nframe()))
  helper <- if (length(frames) > 1L) paste0(" (within ", quoted(sys.call(frames[2])), ")")
  stop(structure(
    list(message = use, place = paste0(quoted(expression), helper), use = use, terms = terms, remedy = remedy),
    class = c("sweep_need", "condition")
  ))
}
