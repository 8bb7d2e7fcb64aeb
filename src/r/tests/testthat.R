library(testthat)
library(sweepengine)

test_check("sweepengine")
