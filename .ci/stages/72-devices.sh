# shellcheck shell=bash
# Runs the whole of `sweep devices --test` on PoCL, whose attractor map takes too long for the .NET tests.
# apt: pocl-opencl-icd gcc libc6-dev
source .ci/common.sh

SWEEP_CACHE=$work/kernels "$sweep" devices --test | tee "$work/report"
grep -q 'passed: equilibria' "$work/report"
grep -q 'passed: attractor map .* times the CPU' "$work/report"
