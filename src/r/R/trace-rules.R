# What R's functions mean for terms. A rule is called only when there is a term among its arguments.

# The engine's operation of this name, element by element. Between constants R's own function serves.
operation <- function(name, original) {
  rule <- function(...) {
    values <- list(...)
    traced <- FALSE
    for (value in values) traced <- traced | is_term(value)
    if (all(traced)) {
      return(record(name, ...))
    }
    result <- complex(length(traced))
    result[!traced] <- do.call(original, lapply(values, function(value) Re(value[!traced])))
    result[traced] <- do.call(record, c(name, lapply(values, `[`, traced)))
    result
  }
  function(...) each(rule, ...)
}

# A rule that is written in terms of other rules.
derived <- function(rule) function(...) stand_in(rule)(...)

reduction <- function(name, original, first = identity) {
  pairwise <- operation(name, original)
  function(...) {
    values <- list(...)
    drops_missing <- isTRUE(values[["na.rm"]])
    values[["na.rm"]] <- NULL
    values <- unname(unlist(values))
    values <- first(values[!(drops_missing & is.na(values))])
    if (name == "+") summed(values, pairwise) else Reduce(pairwise, values)
  }
}

parallel <- function(name, original) {
  function(...) Reduce(operation(name, original), utils::modifyList(list(...), list(na.rm = NULL)))
}

margins <- function(margin, summary) function(x, ...) apply(x, margin, rules[[summary]])

truths <- function(values) {
  each(function(values) {
    open <- is_term(values) & !is_test(values)
    values[!is_term(values)] <- as.logical(Re(values[!is_term(values)]))
    values[open] <- record("!=", values[open], numeric(sum(open)))
    values
  }, values)
}

matrix_product <- function(x, y) {
  # R decides whether a vector is a row or a column.
  result <- is.na(x) %*% is.na(y)
  x <- matrix(x, nrow(result))
  y <- matrix(y, ncol = ncol(result))
  cell <- function(i, j) {
    # A plain 0 takes a term with it, and a lattice's matrix has little else.
    kept <- !(x[i, ] %in% 0 & is_term(y[, j]))
    if (any(kept)) rules$sum(rules$`*`(x[i, kept], y[kept, j])) else 0
  }
  result[] <- mapply(cell, row(result), col(result))
  plain(result)
}

outer_product <- function(...) {
  call <- match.call(outer, as.call(list(outer, ...)))
  if (is.null(call$FUN) || is.character(call$FUN)) call$FUN <- stand_in(match.fun(call$FUN %||% "*"))
  eval(call)
}

approximated <- function(x, y = NULL, xout, method = "linear", rule = 1L, ...) {
  data <- plain_or_stop(list(x, y, ...), quote(approx()))
  curve <- do.call(stats::approxfun, c(data, list(method = method, rule = rule)))
  list(x = xout, y = stand_in(curve)(xout))
}

# Inputs are finite. Whether a result is cannot be asked of the engine, where what is undefined stays so.
finiteness <- function(name) {
  force(name)
  function(x) {
    results <- terms_in(x)[tracer$arities[serials_of(as.complex(terms_in(x)))] > 0L]
    if (length(results) > 0L) {
      remedy <- "Test its cause instead, as in ifelse(x > 0, a / x, 0)."
      need_value(sys.call(-1L), "the test for an undefined value", results, remedy)
    }
    get(name)(x)
  }
}

silent <- function(...) invisible()

no_text <- function(...) ""

same_names <- c("exp", "log10", "sqrt", "abs", "sign", "floor", "sin", "cos", "tan", "sinh", "cosh", "tanh", "atan")

rules <- c(
  sapply(c(same_names, "*", "/", "^", "<", "<=", "==", "!="), function(name) operation(name, get(name))),
  sapply(c("is.na", "is.nan", "is.finite", "is.infinite", "anyNA"), finiteness),
  list(
    `+` = function(a, b) if (missing(b)) a else operation("+", `+`)(a, b),
    `-` = function(a, b) if (missing(b)) operation("neg", `-`)(a) else operation("-", `-`)(a, b),
    `%%` = operation("mod", `%%`),
    `>` = function(a, b) rules$`<`(b, a),
    `>=` = function(a, b) rules$`<=`(b, a),
    `&` = function(a, b) operation("&", `&`)(truths(a), truths(b)),
    `|` = function(a, b) operation("|", `|`)(truths(a), truths(b)),
    `!` = function(x) each(function(x) lapply(x, function(value) if (is_term(value)) opposite(value) else !Re(value)), x),
    `%*%` = matrix_product,
    `%o%` = outer_product,
    outer = outer_product,
    crossprod = function(x, y = x) matrix_product(t(x), y),
    tcrossprod = function(x, y = x) matrix_product(x, t(y)),
    log = function(x, base) if (missing(base)) operation("log", log)(x) else derived(function() log(x) / log(base))(),
    ifelse = function(test, yes, no) each(chosen, test, rep_len(yes, length(test)), rep_len(no, length(test))),
    sum = reduction("+", `+`), prod = reduction("*", `*`), max = reduction("max", pmax), min = reduction("min", pmin),
    any = reduction("|", `|`, truths), all = reduction("&", `&`, truths),
    pmax = parallel("max", pmax), pmin = parallel("min", pmin),
    rowSums = margins(1L, "sum"), colSums = margins(2L, "sum"), rowMeans = margins(1L, "mean"), colMeans = margins(2L, "mean"),
    as.double = as.vector, as.vector = function(x, mode = "any") as.vector(x, if (mode == "list") mode else "any"),
    as.integer = function(x) as.vector(if (all(is_test(terms_in(x)))) x else rules$trunc(x)),
    as.logical = truths, isTRUE = truths, is.numeric = is.complex, is.double = is.complex,
    which = function(x, ...) which(index(x, quote(which())), ...),
    approx = approximated,
    .approxfun = function(x, y, v, method, yleft, yright, f, ...) interpolated(v, x, y, method == 1L, yleft, yright, f),
    print = silent, cat = silent, message = silent, paste = no_text, paste0 = no_text, sprintf = no_text, format = no_text,
    stopifnot = function(...) if (!decide(rules$all(...), quote(stopifnot()))) stop("A test in stopifnot() is false")
  ),
  lapply(list(
    `%/%` = function(a, b) floor(a / b),
    xor = function(x, y) (x | y) & !(x & y),
    `%in%` = function(x, table) {
      if (length(table) == 0L) logical(length(x)) else unlist(lapply(unname(x), function(item) any(item == table)))
    },
    is.element = function(el, table) el %in% table,
    isFALSE = function(x) !x,
    ceiling = function(x) -floor(-x),
    trunc = function(x) sign(x) * floor(abs(x)),
    round = function(x, digits = 0) {
      # Halves go to the even neighbour.
      above <- floor(x * 10^digits + 0.5)
      (above - (above - x * 10^digits == 0.5 & above %% 2 == 1)) / 10^digits
    },
    log2 = function(x) log(x, 2),
    # These two keep their digits near zero, which is why people use them.
    expm1 = function(x) tanh(x / 2) * (exp(x) + 1),
    log1p = function(x) ifelse(abs(x) < 1e-4, x * (1 - x * (1 / 2 - x * (1 / 3 - x / 4))), log(1 + x)),
    asin = function(x) 2 * atan(x / (1 + sqrt(1 - x^2))),
    acos = function(x) pi / 2 - asin(x),
    atan2 = function(y, x) ifelse(x == 0, sign(y) * pi / 2, atan(y / x) + ifelse(x < 0, ifelse(y < 0, -pi, pi), 0)),
    asinh = function(x) sign(x) * log1p(abs(x) + x^2 / (1 + sqrt(1 + x^2))),
    acosh = function(x) log(x + sqrt(x^2 - 1)),
    atanh = function(x) log1p(2 * x / (1 - x)) / 2,
    sinpi = function(x) sin(pi * x),
    cospi = function(x) cos(pi * x),
    plogis = function(q, location = 0, scale = 1) 1 / (1 + exp((location - q) / scale)),
    qlogis = function(p, location = 0, scale = 1) location + scale * log(p / (1 - p)),
    dnorm = function(x, mean = 0, sd = 1) exp(-((x - mean) / sd)^2 / 2) / (sd * sqrt(2 * pi)),
    mean = function(x, ...) sum(x) / length(x),
    cumsum = function(x) stats::setNames(unlist(Reduce(`+`, x, accumulate = TRUE)), names(x)),
    cumprod = function(x) stats::setNames(unlist(Reduce(`*`, x, accumulate = TRUE)), names(x)),
    diff = function(x, lag = 1L) utils::tail(x, -lag) - utils::head(x, -lag),
    replace = function(x, list, values) {
      x[list] <- values
      x
    }
  ), derived)
)
