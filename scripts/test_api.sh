#!/usr/bin/env bash
# Tests the Python API as its users get it: installed by pip in a plain venv, with current numpy,
# pandas, xarray and geopandas, no QGIS and no GDAL bindings, and run outside the checkout.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
# One test compares the API with the toolbox, which it runs through qgis_process.
"$root/scripts/setup.sh"
"$root/scripts/apt_install.sh" git
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset PYTHONPATH
cp -r "$root/tests/core/api" "$work/api"
cd "$work"

/usr/bin/python3 -m venv venv
pip() { venv/bin/pip --quiet "$@"; }
pytest() { PRERECRUIT_CHECKOUT=$root venv/bin/python -m pytest -p no:cacheprovider "$@"; }
pip install "${root}[dask]" pytest hypothesis compliance-checker netCDF4 cftime rioxarray
pytest -ra api

pip wheel --no-deps --wheel-dir wheels "$root"
for source in wheels/*.whl "git+file://$root"; do
    echo "Installing from $source"
    pip uninstall --yes prerecruit
    pip install --no-deps "$source"
    pytest -q api/test_install.py
done
