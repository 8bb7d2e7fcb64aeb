# shellcheck shell=bash
# Installs and tests the Python package outside the checkout, and runs its example and the manual's Python lines.
# apt: python3-venv python3-setuptools python3-wheel python3-numpy python3-pandas python3-scipy python3-matplotlib python3-pytest
source .ci/common.sh
export SWEEP=$sweep MPLBACKEND=agg

cd "$work"
cp -r "$root/src/python" source
/usr/bin/python3 -m venv --system-site-packages environment
environment/bin/pip install --quiet --no-index --no-build-isolation ./source
rm -r source/sweepengine

status=0
environment/bin/python -m pytest -q --junitxml tests.xml source/tests || status=$?
count_junit tests.xml
((status == 0))

environment/bin/python source/examples/enrichment.py
has_pictures out/enrichment
run_manual python "$work/environment/bin/python"
