# Values that a function takes or returns by position, under names that do not fit the order of y or parms.

warn_of_misnaming <- function(func, arguments) {
  formal <- c(names(formals(func)), "", "", "")
  if (formal[2] %in% c("t", "time") && !formal[1] %in% c("t", "time")) {
    refuse_translation("The function's arguments begin (", toString(formal[1:2]), "). The time must come first, as for ode().")
  }
  calls <- calls_in(body(func))
  states <- names(arguments$y)
  given <- list(y = states, parms = names(arguments$parms))
  for (i in 1:2) {
    taken <- unlist(lapply(calls, taken_by_position, formal[i + 1L], given[[i]]))
    wrong <- taken[!names(taken) %in% taken[names(taken) == taken]]
    if (length(wrong) > 0L) {
      warn(
        "In the function, ", paste("its", names(wrong), "is given the value of", wrong, collapse = ", and "),
        ". Values that it takes by position come in the order of ", names(given)[i], ", so list them there in its order."
      )
    }
  }
  for (rates in utils::head(Filter(function(call) is_out_of_order(call, states), calls), 1L)) {
    warn("The rates in `", substr(deparse1(rates), 1L, 200L), "` are taken in the order of y, which is ", toString(states), ".")
  }
}

calls_in <- function(code) {
  if (is.call(code)) c(list(code), unlist(lapply(Filter(is.call, as.list(code)), calls_in), recursive = FALSE))
}

is_call_of <- function(code, heads) is.call(code) && is.name(code[[1]]) && as.character(code[[1]]) %in% heads

# For `r <- p[1]`, where r is one of the names, the name at that place, itself named r.
taken_by_position <- function(code, whole, names) {
  if (!is_call_of(code, c("<-", "=")) || !is.name(code[[2]]) || !as.character(code[[2]]) %in% names) {
    return(NULL)
  }
  # One element still stands for its value, as in max(0, y[1]).
  places <- unique(unlist(lapply(calls_in(code[[3]]), place_in, whole)))
  is_alone <- length(places) == 1L && identical(all.vars(code[[3]]), whole)
  if (is_alone && places %in% seq_along(names)) stats::setNames(names[places], as.character(code[[2]]))
}

# The 2 of `p[2]` or `p[[2]]`.
place_in <- function(code, whole) {
  is_element <- is_call_of(code, c("[", "[[")) && length(code) == 3L && identical(deparse(code[[2]]), whole)
  if (is_element && is.numeric(code[[3]])) code[[3]]
}

# Whether the code is c(dC, dR), or c(dC.dt, dR.dt), for the states R and C.
is_out_of_order <- function(code, states) {
  if (!is_call_of(code, "c") || length(code) != length(states) + 1L) {
    return(FALSE)
  }
  items <- vapply(as.list(code)[-1], function(item) if (is.name(item)) as.character(item) else "", "", USE.NAMES = FALSE)
  meant <- sub("^d[._]?(.+?)([._]?dt)?$", "\\1", items, perl = TRUE)
  all(meant != items) && setequal(meant, states) && !identical(meant, states)
}
