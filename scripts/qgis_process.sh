#!/usr/bin/env bash
# Runs qgis_process in a home folder of its own, so that the user's QGIS profile is never touched.
# The first call for a folder builds the plugin zip and installs it there.
# Usage: qgis_process.sh HOME_FOLDER ARGUMENT...
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "$1"
home=$(cd "$1" && pwd)
shift

# QGIS embeds the system's Python, and is confused by another that comes first on the PATH.
export HOME=$home PATH=/usr/bin:/bin QT_QPA_PLATFORM=offscreen XDG_RUNTIME_DIR=$home
unset XDG_CONFIG_HOME XDG_DATA_HOME XDG_CACHE_HOME QGIS_CUSTOM_CONFIG_PATH QGIS_PLUGINPATH VIRTUAL_ENV
chmod 700 "$home"
# Debian 12's wrapper passes an option that its own binary refuses.
program=$(command -v qgis_process.bin || command -v qgis_process)

plugins=$home/.local/share/QGIS/QGIS3/profiles/default/python/plugins
if [ ! -d "$plugins/prerecruit" ]; then
    python3 "$root/scripts/build_zip.py" "$home/prerecruit.zip" >/dev/null
    python3 -m zipfile --extract "$home/prerecruit.zip" "$plugins"
    "$program" plugins enable prerecruit >/dev/null
fi
exec "$program" "$@"
