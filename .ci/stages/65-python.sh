# shellcheck shell=bash
# Installs and tests the Python package outside the checkout, and runs its example and the manual's Python lines.
# apt: python3-venv python3-numpy python3-pandas python3-scipy python3-matplotlib python3-pytest
source .ci/common.sh
export SWEEP=$sweep MPLBACKEND=agg

cd "$work"
cp -r "$root/src/python" source

# Debian has no pyarrow, and its setuptools is too old for the package's metadata.
from_conda_forge "$work/newest" pyarrow=25 pandas pytest pip 'setuptools>=77'
newest/bin/pip wheel --quiet --no-index --no-deps --no-build-isolation ./source
/usr/bin/python3 -m venv --system-site-packages environment
for place in environment newest; do
  "$place/bin/pip" install --quiet --no-index --root-user-action ignore ./sweepengine-*.whl
done
rm -r source/sweepengine

# The first reads results through `sweep export`, and the second reads the Parquet files itself.
status=0
environment/bin/python -m pytest -q --junitxml tests.xml source/tests -k 'not parquet_reader' || status=$?
newest/bin/python -c 'import pyarrow.parquet'
newest/bin/python -m pytest -q --junitxml arrow.xml source/tests/test_running.py -k 'parquet_reader or tables_keep' || status=$?
count_junit tests.xml arrow.xml
((status == 0))

environment/bin/python source/examples/enrichment.py
has_pictures out/enrichment
run_manual python "$work/environment/bin/python"
