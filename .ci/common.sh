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

# count_junit FILE: the same, from a JUnit report.
count_junit() {
  local total bad skipped
  total=$(grep -o '<testcase ' "$1" | wc -l)
  bad=$({ grep -oE '<(failure|error)[ >]' "$1" || true; } | wc -l)
  skipped=$({ grep -o '<skipped' "$1" || true; } | wc -l)
  count $((total - bad - skipped)) "$bad" "$skipped"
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

has_pictures() {
  ls "$1"/points/part-00000.parquet "$1"/*.png "$1"/*.svg "$1"/report.html >/dev/null
}
