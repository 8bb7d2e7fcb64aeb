# shellcheck shell=bash
# Builds, checks and tests the R package outside the checkout, and runs its example and the manual's R lines.
# apt: r-base-core r-cran-jsonlite r-cran-processx r-cran-png r-cran-testthat r-cran-desolve r-cran-xml2 r-cran-codetools
source .ci/common.sh
export SWEEP=$sweep

cd "$work"
from_conda_forge "$work/newest" r-arrow=25 r-jsonlite r-processx r-testthat r-xml2 &
installing=$!
R CMD build "$root/src/r"

# Without an index of packages, the check has nothing to ask the network for.
mkdir -p index/src/contrib && touch index/src/contrib/PACKAGES
echo "options(repos = c(CRAN = 'file://$work/index'))" >profile.R
status=0
R_PROFILE_USER=$work/profile.R JUNIT_FILE=$work/tests.xml R CMD check --no-manual sweepengine_*.tar.gz || status=$?
((status == 0)) || cat sweepengine.Rcheck/tests/*.fail
count_junit tests.xml
wait "$installing"
((status == 0))

# Debian's R has no Parquet reader, so the test of one is left to this R.
sed -i '/<testcase .*a_Parquet_reader/,/<\/testcase>/d' tests.xml
PATH=$work/newest/bin:$PATH R CMD INSTALL --no-docs --no-byte-compile sweepengine_*.tar.gz
PATH=$work/newest/bin:$PATH Rscript - <<'END' || status=$?
library(testthat)
invisible(loadNamespace("arrow"))
reporters <- c(CheckReporter$new(), JunitReporter$new(file = file.path(getwd(), "arrow.xml")))
test_file(
  "sweepengine.Rcheck/tests/testthat/test-running.R", MultiReporter$new(reporters), stop_on_failure = TRUE,
  desc = "a Parquet reader gives the same table", package = "sweepengine", load_package = "installed"
)
END
count_junit tests.xml arrow.xml
((status == 0))

# The one note that is allowed says that Debian has no Parquet reader for R.
grep -x 'Status: \(OK\|1 NOTE\)' sweepengine.Rcheck/00check.log
if grep NOTE sweepengine.Rcheck/00check.log | grep -v -e '^Status' -e 'checking package dependencies'; then
  exit 1
fi

export R_LIBS=$work/sweepengine.Rcheck
Rscript -e 'demo("enrichment", package = "sweepengine", echo = FALSE)'
run_manual r Rscript -e 'options(warn = 2); source(commandArgs(TRUE))'
