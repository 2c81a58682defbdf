#!/usr/bin/env bash
# Installs what is missing on Debian 12 or 13, or Ubuntu: QGIS from apt, and the test tools in a
# venv. The other scripts call this, and it does nothing once all is there.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
venv=${PRERECRUIT_VENV:-$root/.venv}

"$root/scripts/apt_install.sh" qgis qgis-providers python3-qgis python3-gdal python3-pandas \
    python3-scipy python3-matplotlib python3-venv fonts-dejavu-core poppler-utils ca-certificates

# PyQGIS belongs to the system's Python, whichever python3 is first on the PATH.
qgis=$(/usr/bin/python3 -c 'from qgis.core import Qgis; print(Qgis.QGIS_VERSION_INT)')
pytest_qgis=2.1.0
if [ "$qgis" -ge 33400 ]; then pytest_qgis=3.0.0; fi
# None of these depends on numpy, so pip leaves QGIS's own in place.
tools="pytest==8.4.2 pytest-qgis==$pytest_qgis pytest-xdist==3.8.0 hypothesis==6.177.1"

if [ "$(cat "$venv/tools.txt" 2>/dev/null)" != "$tools" ]; then
    /usr/bin/python3 -m venv --system-site-packages "$venv"
    # shellcheck disable=SC2086
    "$venv/bin/pip" install --quiet $tools
    echo "$tools" >"$venv/tools.txt"
fi
