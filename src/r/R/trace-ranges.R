# The time from which a function's results rest on interpolated data being held beyond their range.

# The times that are tried, before the first that fails is narrowed down to a millionth.
trial_times <- c(0, 10^seq(-3, 7, by = 0.25))
halvings <- 20L

# With the states at their starts. NULL if there is no such time.
leaving_data <- function(func, arguments) {
  tracer$holds_ends <- FALSE
  on.exit(tracer$holds_ends <- TRUE)
  strict <- stand_in(func)
  results <- function(f, time, others) {
    begin_way(logical())
    tryCatch(suppressWarnings(Re(call_with(f, arguments, c(t = time, arguments$states), others))), error = function(error) NA)
  }
  # The range that is left, if that matters to the results.
  range_left <- function(time) {
    tracer$range_left <- NULL
    found <- results(strict, time, stand_in)
    if (!is.null(tracer$range_left) && sum(is.finite(found)) < sum(is.finite(results(func, time, identity)))) tracer$range_left
  }
  first <- Position(function(time) !is.null(range_left(time)), trial_times)
  if (is.na(first)) {
    return(NULL)
  }
  bracket <- trial_times[c(max(1L, first - 1L), first)]
  for (i in seq_len(if (first > 1L) halvings else 0L)) bracket[1L + !is.null(range_left(mean(bracket)))] <- mean(bracket)
  list(time = bracket[2], range = range_left(bracket[2]))
}

# These give no value where R's own would hold the first or the last.
without_held_ends <- list(
  .approxfun = function(original) {
    function(x, y, v, method, yleft, yright, ...) {
      if (any(v < x[1] | v > x[length(x)], na.rm = TRUE)) tracer$range_left <- range(x)
      original(x, y, v, method, if (yleft %in% y[1]) NA else yleft, if (yright %in% y[length(y)]) NA else yright, ...)
    }
  },
  approx = function(original) approximated
)

# Returns the names of the tables that the warning was about.
warn_of_leaving <- function(leaving, analysis, end, tables) {
  last <- if (identical(analysis, "attractor")) Inf else if (is.numeric(end)) end[1] else 0
  if (isTRUE(leaving$time <= last)) {
    warn(
      sprintf("From t = %.4g the function reads data beyond their range, ", leaving$time),
      sprintf("%g to %g, where they are held at their first or last value.", leaving$range[1], leaving$range[2]),
      if (leaving$time == 0) " The engine's time starts at 0, so add the first time to t within the function."
    )
    names(Filter(function(table) all(range(table$x) == leaving$range), tables))
  }
}
