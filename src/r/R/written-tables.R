# A function's tables as functions in its equations, so that this text can be used alone. A study has the tables instead.

# More would pass the engine's limit on the operations of one function.
most_rows_defined <- 10000L

with_definitions <- function(equations, tables) {
  paste(c(unlist(Map(definition, names(tables), tables)), equations), collapse = "\n")
}

# The model without the definitions, and with the tables that it then needs. An edited definition stays.
with_tables <- function(model) {
  tables <- model[["tables"]]
  if (length(tables) == 0L) {
    return(model)
  }
  lines <- unlist(strsplit(model$equations, "\n", fixed = TRUE))
  lines <- lines[!lines %in% unlist(Map(definition, names(tables), tables))]
  is_needed <- function(name) {
    is_defined <- any(grepl(paste0("^\\s*", name, "\\(\\w+\\)\\s*="), lines, perl = TRUE))
    !is_defined && any(grepl(paste0(name, "("), lines, fixed = TRUE))
  }
  model$equations <- paste(lines, collapse = "\n")
  model$tables <- tables[vapply(names(tables), is_needed, TRUE)]
  model
}

# Halves the rows, so that the nesting stays shallow. NULL if they are too many.
definition <- function(name, table) {
  n <- length(table$x)
  if (n > most_rows_defined) {
    return(NULL)
  }
  x <- number_text(table$x)
  y <- number_text(table$y)
  pieces <- y
  if (table$between == "linear") {
    distances <- paste("x", ifelse(table$x < 0, "+", "-"), number_text(abs(table$x)))
    pieces <- paste0(number_text(diff(table$y) / diff(table$x)), "*(", distances[-n], ") + ", y[-n])
  }
  between <- function(first, last) {
    middle <- (first + last) %/% 2L
    if (middle == first) {
      return(pieces[first])
    }
    paste0("if(x < ", x[middle], ", ", between(first, middle), ", ", between(middle, last), ")")
  }
  paste0(name, "(x) = if(x < ", x[1], ", ", y[1], ", if(x >= ", x[n], ", ", y[n], ", ", between(1L, n), "))")
}
