# In CI a missing command is a failure.
skip_without_sweep <- function() testthat::skip_if(!sweep_available() && !nzchar(Sys.getenv("CI")), "sweep is not installed")
