# shellcheck shell=bash
# What the stages for other platforms share. Each sets the array `foreign` to the command that starts its build of sweep.
source .ci/common.sh
foreign=()

# same_tables FOLDER FOLDER: the parts of every table are equal, byte for byte. Curves are followed with the system's own
# exp and acos, so there the rows and words must be equal, and the numbers to 11 digits.
same_tables() {
  local table
  diff <(cd "$1" && ls -- */*.parquet) <(cd "$2" && ls -- */*.parquet)
  for table in "$2"/*/; do
    table=$(basename "$table")
    if [[ $table == bifurcations || $table == contours ]]; then
      "$sweep" export "$1" one.csv --table "$table" --force >/dev/null
      "$sweep" export "$2" other.csv --table "$table" --force >/dev/null
      numdiff --brief --separators=',\n' --relative-tolerance=1e-11 --absolute-tolerance=1e-13 one.csv other.csv
    else
      diff --recursive "$1/$table" "$2/$table"
    fi
  done
}

# check_platform SIGNAL: runs a study of each analysis, and one that the signal interrupts, against this machine's build.
check_platform() {
  local here="études de l'étang" there="résultats à part" study process
  mkdir "$work/$here" && cd "$work/$here" && cp "$root"/.ci/platform/*.toml . || return
  mv equilibrium.toml "équilibre du lac.toml"

  # Drawing is slow in an emulator, so one map stands for all pictures.
  for study in "équilibre du lac" attractor trajectory optimum evaluate; do
    local options=(--backend cpu --quiet)
    [[ $study == équilibre* ]] || options+=(--points-only)
    "${foreign[@]}" run "$study.toml" --out "$there/$study" "${options[@]}"
    "$sweep" run "$study.toml" --out "native/$study" "${options[@]}" >/dev/null
    same_tables "$there/$study" "native/$study"
  done
  has_pictures "$there/équilibre du lac"
  "${foreign[@]}" export "$there/trajectory" "séries.csv" --table samples
  "$sweep" export native/trajectory native.csv --table samples >/dev/null
  cmp "séries.csv" native.csv

  local long=(run long.toml --points-only --quiet --out)
  env --default-signal "${foreign[@]}" "${long[@]}" "$there/long" &
  process=$!
  until compgen -G "$there/long/points/*.parquet" >/dev/null; do
    kill -0 "$process"
    sleep 0.02
  done
  kill "-$1" "$process"
  wait "$process" && { echo "The run ended before it was interrupted." >&2; return 1; }
  "${foreign[@]}" "${long[@]}" "$there/long" | tee summary
  grep -q 'resumed with' summary
  "${foreign[@]}" verify "$there/long"
  "$sweep" "${long[@]}" native/long >/dev/null
  same_tables "$there/long" native/long
}
