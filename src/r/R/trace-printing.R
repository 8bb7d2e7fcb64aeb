# Terms as the engine's equations, with brackets only where they are needed.

bindings <- c(`|` = 1, `&` = 2, `<` = 3, `<=` = 3, `==` = 3, `!=` = 3, `+` = 4, `-` = 4, `*` = 5, `/` = 5, neg = 6, `^` = 7)
atom <- 8

# A shared expression gets a name unless it is this short. A long one always does, which also bounds the nesting.
short_text <- 12L
long_text <- 160L

# `head = value` for each, after the expressions that they share.
statements <- function(heads, values, taken, renamed = NULL) {
  lines <- character()
  texts <- texts_of(values, renamed, function(text, uses) {
    if (nchar(text$text) <= if (uses > 1L) short_text else long_text) {
      return(text)
    }
    name <- unname(engine_names_for(paste0("term_", length(lines) + 1L), taken))
    lines[length(lines) + 1L] <<- paste(name, "=", text$text)
    list(text = name, binding = atom)
  })
  paste(c(lines, paste(heads, "=", texts)), collapse = "\n")
}

# For a message.
brief <- function(value) {
  texts_of(value, NULL, function(text, uses) {
    if (nchar(text$text) > long_text) text$text <- paste0(substr(text$text, 1L, long_text), "...")
    text
  })
}

texts_of <- function(values, renamed, shorten) {
  uses <- count_uses(values)
  texts <- vector("list", length(uses))
  text_of <- function(value) if (is_term(value)) texts[[Re(value)]] else constant_text(Re(value))
  for (serial in which(uses > 0L)) {
    made <- term(handle(serial))
    texts[[serial]] <- if (length(made$operands) == 0L) {
      list(text = if (is.null(renamed)) made$operation else renamed[[made$operation]], binding = atom)
    } else {
      shorten(operation_text(made$operation, lapply(made$operands, text_of)), uses[serial])
    }
  }
  vapply(values, function(value) text_of(value)$text, "")
}

# Operands come before their uses, since they were made first.
count_uses <- function(values) {
  uses <- tabulate(Re(as.complex(terms_in(values))), tracer$count)
  for (serial in rev(seq_along(uses))) {
    if (uses[serial] > 0L) for (operand in Re(terms_in(term(handle(serial))$operands))) uses[operand] <- uses[operand] + 1L
  }
  uses
}

constant_text <- function(value) {
  if (is.finite(value)) {
    list(text = number_text(value + 0), binding = if (value < 0) bindings[["neg"]] else atom)
  } else {
    list(text = if (is.na(value)) "log(-1)" else if (value > 0) "(1/0)" else "(-1/0)", binding = atom)
  }
}

operation_text <- function(operation, operands) {
  binding <- if (operation %in% names(bindings)) bindings[[operation]] else atom
  within <- function(operand, least) if (operand$binding >= least) operand$text else paste0("(", operand$text, ")")
  text <- if (binding == atom) {
    paste0(operation, "(", toString(vapply(operands, `[[`, "", "text")), ")")
  } else if (operation == "neg") {
    paste0("-", within(operands[[1]], binding + 1))
  } else {
    chains <- operation %in% c("|", "&", "+", "-", "*", "/")
    sides <- c(within(operands[[1]], binding + !chains), operation, within(operands[[2]], binding + 1))
    paste(sides, collapse = if (binding < bindings[["*"]]) " " else "")
  }
  list(text = text, binding = binding)
}
