# shellcheck shell=bash
# Runs the .NET tests, in which a missing tool is a failure.
# apt: pocl-opencl-icd ocl-icd-opencl-dev chromium firefox-esr slurmctld slurmd slurm-client munge
source .ci/common.sh

counter() {
  grep -o '<Counters [^>]*' "$work/tests.trx" | sed "s/.* $1=\"\([0-9]*\)\".*/\1/"
}

status=0
dotnet test --logger "trx;LogFileName=$work/tests.trx" || status=$?
[[ -f $work/tests.trx ]]
count "$(counter passed)" "$(counter failed)" $(($(counter total) - $(counter executed)))
exit "$status"
