library(testthat)
library(sweepengine)

# CI counts the tests from a report.
report <- Sys.getenv("JUNIT_FILE")
reporters <- c(CheckReporter$new(), if (nzchar(report)) JunitReporter$new(file = report))
test_check("sweepengine", reporter = MultiReporter$new(reporters))
