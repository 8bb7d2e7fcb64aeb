# Terms as the engine's equations, with brackets only where they are needed.

bindings <- c(`|` = 1, `&` = 2, `<` = 3, `<=` = 3, `==` = 3, `!=` = 3, `+` = 4, `-` = 4, `*` = 5, `/` = 5, neg = 6, `^` = 7)
atom <- 8

# A shared expression gets a name unless it is this short. A long one always does, which also bounds the nesting.
short_text <- 12L
long_text <- 160L

# `head = value` for each, after the expressions that they share.
statements <- function(heads, values, taken, renamed = NULL) {
  lines <- character()
  taken <- taken[startsWith(taken, "term_")]
  texts <- texts_of(values, renamed, short_text, function(text) {
    name <- paste0("term_", length(lines) + 1L)
    while (name %in% taken) name <- paste0(name, "_")
    lines[length(lines) + 1L] <<- paste(name, "=", text)
    name
  })
  paste(c(lines, paste(heads, "=", texts)), collapse = "\n")
}

# For a message.
brief <- function(value) texts_of(value, NULL, long_text, function(text) paste0(substr(text, 1L, long_text), "..."))

# `shortened` gives what stands for a text that is too long, which for a shared one is beyond `longest_shared`.
texts_of <- function(values, renamed, longest_shared, shortened) {
  uses <- count_uses(values)
  operations <- tracer$operations
  arities <- tracer$arities
  count <- length(uses)

  # The texts of the constants follow those of the terms, so that one number tells where any operand's is.
  operands <- c(tracer$first, tracer$second, tracer$third, as.complex(values))
  constants <- unique(Re(operands[!is_term(operands)]))
  places <- ifelse(is_term(operands), Re(operands), count + match(Re(operands), constants))
  texts <- c(operations, constant_texts(constants))
  if (!is.null(renamed)) texts[which(arities == 0L)] <- renamed[operations[arities == 0L]]
  is_negative <- is.finite(constants) & constants < 0
  binds <- c(ifelse(arities > 0L, unname(bindings[operations]), NA), ifelse(is_negative, bindings[["neg"]], NA))
  binds[is.na(binds)] <- atom

  longest <- ifelse(uses > 1L, longest_shared, long_text)
  for (serial in which(uses > 0L & arities > 0L)) {
    at <- places[serial + count * (seq_len(arities[serial]) - 1L)]
    text <- operation_text(operations[serial], binds[serial], texts[at], binds[at])
    if (nchar(text) > longest[serial]) {
      text <- shortened(text)
      binds[serial] <- atom
    }
    texts[serial] <- text
  }
  texts[places[3L * count + seq_along(values)]]
}

constant_texts <- function(values) {
  ifelse(is.finite(values), number_text(values + 0), ifelse(is.na(values), "log(-1)", ifelse(values > 0, "(1/0)", "(-1/0)")))
}

operation_text <- function(operation, binding, texts, binds) {
  if (binding == atom) {
    return(paste0(operation, "(", paste(texts, collapse = ", "), ")"))
  }
  chains <- switch(operation, `|` = , `&` = , `+` = , `-` = , `*` = , `/` = TRUE, FALSE)
  loose <- binds < binding + c(!chains, 1)[seq_along(binds)]
  if (any(loose)) texts[loose] <- paste0("(", texts[loose], ")")
  gap <- if (binding < bindings[["*"]]) " " else ""
  if (operation == "neg") paste0("-", texts) else paste(texts[1], operation, texts[2], sep = gap)
}
