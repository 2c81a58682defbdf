#!/usr/bin/env bash
# Runs the core's tests on the oldest stack that we promise: Python 3.9, numpy 1.20 and pandas 1.3.
# GDAL's bindings are compiled once, and the venv is kept in PRERECRUIT_OLDEST_VENV.
# Python 3.9 is PYTHON39, or else found on the PATH or through pyenv. Arguments go to pytest.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
venv=${PRERECRUIT_OLDEST_VENV:-/var/tmp/prerecruit-oldest}

python39() {
    if [ -n "${PYTHON39:-}" ]; then
        "$PYTHON39" "$@"
    elif python3.9 -c '' 2>/dev/null; then
        python3.9 "$@"
    elif version=$(pyenv versions --bare 2>/dev/null | grep '^3\.9\.' | tail -n 1); then
        PYENV_VERSION=$version pyenv exec python "$@"
    else
        echo "No Python 3.9 was found. Install one, and give its path as PYTHON39." >&2
        return 1
    fi
}

"$root/scripts/apt_install.sh" libgdal-dev g++
stack="numpy==1.20.3 pandas==1.3.5 scipy==1.7.3 matplotlib==3.5.3 pytest==8.4.2 hypothesis==6.100.1"
gdal="gdal==$(gdal-config --version)"
if [ "$(cat "$venv/stack.txt" 2>/dev/null)" != "$stack $gdal" ]; then
    python39 -m venv --clear "$venv"
    # shellcheck disable=SC2086
    "$venv/bin/pip" install --quiet $stack wheel
    # Without isolation, so that the bindings are built against this numpy.
    CFLAGS=-O0 "$venv/bin/pip" install --quiet --no-build-isolation --no-cache-dir "$gdal"
    echo "$stack $gdal" >"$venv/stack.txt"
fi
cd "$root"
env -u PYTHONPATH "$venv/bin/python" -m pytest -p no:cacheprovider --disable-warnings tests/core "$@"
