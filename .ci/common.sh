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

# count_junit FILE...: the same, from JUnit reports.
count_junit() {
  local total bad skipped
  total=$(grep -o '<testcase ' "$@" | wc -l)
  bad=$({ grep -oE '<(failure|error)[ >]' "$@" || true; } | wc -l)
  skipped=$({ grep -o '<skipped' "$@" || true; } | wc -l)
  count $((total - bad - skipped)) "$bad" "$skipped"
}

# from_conda_forge FOLDER PACKAGE...: installs what Debian lacks, with its programs in FOLDER/bin.
from_conda_forge() {
  command -v micromamba >/dev/null || { echo "Put micromamba on the PATH, to install ${*:2}."; return 1; }
  micromamba create --yes --quiet --no-pyc --prefix "$1" --channel conda-forge "${@:2}" >/dev/null
}

# run_manual LANGUAGE COMMAND...: runs the blocks of that language on each page of the manual as one program, in a
# folder that holds only the page's blocks with a title.
run_manual() {
  local fence='```' pages page folder
  pages=$(git -C "$root" grep -l "^$fence$1\$" -- '*.md')
  for page in $pages; do
    echo "The $1 lines of $page"
    folder=$(mktemp -d -p "$work")
    sed -n "/^$fence$1\$/,/^$fence\$/{/^$fence/!p}" "$root/$page" >"$folder/program"
    awk -F '"' -v to="$folder/" '/^```/ { file = /title=/ ? to $2 : ""; next } file { print >file }' "$root/$page"
    (cd "$folder" && "${@:2}" program)
  done
}

# has_notices FOLDER: a published sweep has the notices of every library in its list of dependencies, and of every
# third-party file that is built into ours.
has_notices() {
  local library libraries vendored
  libraries=$(jq -r '.targets[] | to_entries[] | select(.value | .runtime or .native or .runtimeTargets) | .key' "$1/sweep.deps.json")
  vendored=$(git -C "$root" ls-files '*/ThirdParty/*' ':!*/README.md' | sed 's:.*/::; s/[-.].*//')
  for library in $libraries $vendored; do
    library=${library%/*} && library=${library#runtimepack.}
    [[ $library == sweep || $library == SweepEngine* || -s $1/ThirdParty/$library.LICENSE.txt ]] ||
      { echo "$1 lacks the licence of $library."; return 1; }
  done
}

has_pictures() {
  ls "$1"/points/part-00000.parquet "$1"/*.png "$1"/*.svg "$1"/report.html >/dev/null
}
