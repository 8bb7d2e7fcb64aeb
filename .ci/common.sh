# shellcheck shell=bash disable=SC2034
# What the stages share. Each starts with: source .ci/common.sh

root=$PWD

# An empty folder of the stage's own, outside the checkout.
work=$CI_WORK

# Made by the build stage.
sweep=$root/src/SweepEngine.Cli/bin/Release/net10.0/sweep

# count PASSED FAILED SKIPPED: puts the stage's tests into the closing line.
count() {
  echo "$1 $2 $3" >"$CI_COUNTS"
}

has_pictures() {
  ls "$1"/points/part-00000.parquet "$1"/*.png "$1"/*.svg "$1"/report.html >/dev/null
}
