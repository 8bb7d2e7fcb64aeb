# R values as the text of a study.

sweep_range <- function(from, to, count = NULL, step = NULL, scale = NULL) {
  structure(lapply(given(list(from = from, to = to, count = count, step = step, scale = scale)), unname), class = "sweep_range")
}

toml_document <- function(parts) {
  top <- sections <- character()
  for (name in names(given(parts))) {
    part <- parts[[name]]
    if (is_table(part)) {
      sections <- c(sections, "", paste0("[", toml_key(name), "]"), toml_pairs(part))
    } else if (is.list(part) && all(vapply(part, is_table, TRUE))) {
      for (item in part) sections <- c(sections, "", paste0("[[", toml_key(name), "]]"), toml_pairs(item))
    } else if (name == "equations") {
      top <- c(top, 'equations = """', escaped(unlist(strsplit(as_utf8(part), "\r?\n"))), '"""')
    } else {
      top <- c(top, toml_pairs(parts[name]))
    }
  }
  c(top, sections)
}

given <- function(values) Filter(Negate(is.null), values)

is_table <- function(value) length(value) > 0L && !is.null(names(value)) && !is.data.frame(value)

toml_pairs <- function(table) {
  table <- given(as.list(table))
  vapply(seq_along(table), function(i) paste(toml_key(names(table)[i]), "=", toml_value(table[[i]], names(table)[i])), "")
}

toml_key <- function(name) if (grepl("^[A-Za-z0-9_-]+\\z", name, perl = TRUE)) name else toml_value(name, name)

toml_value <- function(value, name) {
  if (is.data.frame(value) || is.matrix(value)) {
    value <- apply(unname(as.matrix(value)), 1L, I, simplify = FALSE)
  }
  if (is_table(value)) {
    return(paste("{", paste(toml_pairs(value), collapse = ", "), "}"))
  }
  items <- if (is.list(value)) vapply(value, toml_value, "", name) else toml_items(value, name)
  if (length(items) == 1L && !is.list(value) && !inherits(value, "AsIs")) items else paste0("[", toString(items), "]")
}

toml_items <- function(values, name) {
  if (!is.atomic(values) || is.complex(values) || anyNA(values)) {
    refuse(name, " cannot be ", deparse(values)[1], ". Give numbers, texts, a list or a sweep_range(), with nothing missing.")
  }
  if (is.numeric(values)) {
    tolower(number_text(values))
  } else if (is.logical(values)) {
    tolower(values)
  } else {
    sprintf('"%s"', escaped(as_utf8(as.character(values))))
  }
}

# Short where that gives back the same double.
number_text <- function(values) {
  values <- as.double(values)
  short <- sprintf("%.15g", values)
  inexact <- which(suppressWarnings(as.double(short)) != values)
  short[inexact] <- sprintf("%.17g", values[inexact])
  short
}

escaped <- function(texts) {
  texts <- gsub('(["\\\\])', "\\\\\\1", texts)
  for (code in c(1:31, 127L)) texts <- gsub(intToUtf8(code), sprintf("\\u%04x", code), texts, fixed = TRUE)
  texts
}

# In the C locale, as on many clusters, R knows nothing of the bytes beyond ASCII that a script holds.
as_utf8 <- function(texts) {
  unmarked <- Encoding(texts) == "unknown" & validUTF8(texts) & !l10n_info()[["Latin-1"]]
  if (any(unmarked)) Encoding(texts[unmarked]) <- "UTF-8"
  enc2utf8(texts)
}

write_utf8 <- function(lines, path) {
  connection <- file(path, "wb")
  on.exit(close(connection))
  writeLines(as_utf8(lines), connection, useBytes = TRUE)
}

csv_quoted <- function(texts) paste0('"', gsub('"', '""', as_utf8(as.character(texts)), fixed = TRUE), '"')

# write.csv() would round to 15 digits.
csv_lines <- function(frame) {
  cells <- lapply(unname(frame), function(column) {
    ifelse(is.na(column), "", if (is.numeric(column) || is.logical(column)) number_text(column) else csv_quoted(column))
  })
  c(paste(csv_quoted(names(frame)), collapse = ","), do.call(paste, c(cells, sep = ",")))
}
