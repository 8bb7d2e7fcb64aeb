# The errors and warnings of the package.

fail <- function(..., class = NULL) {
  stop(errorCondition(paste0(...), class = c(class, "sweep_error")))
}

refuse <- function(...) fail(..., class = "sweep_study_error")

refuse_translation <- function(...) fail(..., class = c("sweep_translation_error", "sweep_study_error"))

warn <- function(...) warning(warningCondition(paste0(...), class = "sweep_warning"))

`%||%` <- function(value, otherwise) if (is.null(value)) otherwise else value
