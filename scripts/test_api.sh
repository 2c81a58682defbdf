#!/usr/bin/env bash
# Tests the Python API as its users get it: installed by pip in a plain venv, with current numpy,
# pandas, xarray and geopandas, no QGIS and no GDAL bindings, and run outside the checkout.
# They run on this machine's Python, and then on Debian 13's version, which takes newer libraries.
# That one comes from conda-forge through micromamba, and is kept in PRERECRUIT_NEWEST_PYTHON.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
# One test compares the API with the toolbox, which it runs through qgis_process.
"$root/scripts/setup.sh"
"$root/scripts/apt_install.sh" git
newest=${PRERECRUIT_NEWEST_PYTHON:-/var/tmp/prerecruit-python313}
if [ ! -x "$newest/bin/python" ]; then
    micromamba create --yes --quiet --prefix "$newest" --channel conda-forge python=3.13 pip
fi
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset PYTHONPATH
# setuptools would pack whatever an earlier build left here.
rm -rf "$root/build/lib"
cp -r "$root/tests/core/api" "$work/api"
cd "$work"

pip() { venv/bin/pip --quiet "$@"; }
pytest() { PRERECRUIT_CHECKOUT=$root venv/bin/python -m pytest -p no:cacheprovider "$@"; }
for python in /usr/bin/python3 "$newest/bin/python"; do
    "$python" -m venv --clear venv
    pip install "${root}[dask]" pytest pytest-xdist hypothesis compliance-checker netCDF4 cftime rioxarray
    venv/bin/python --version
    venv/bin/pip list 2>/dev/null | grep -E '^(numpy|pandas|xarray) '
    pytest -ra -n 2 --dist loadfile api
done

pip wheel --no-deps --wheel-dir wheels "$root"
for source in wheels/*.whl "git+file://$root"; do
    echo "Installing from $source"
    pip uninstall --yes prerecruit
    pip install --no-deps "$source"
    pytest -q api/test_install.py
done
