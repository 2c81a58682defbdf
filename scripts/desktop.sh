#!/usr/bin/env bash
# Runs a script in the real QGIS desktop, under Xvfb, with the plugin's zip in a throwaway profile.
# Usage: desktop.sh SCRIPT [CHECKOUT]     CHECKOUT is the plugin to install (default: this one).
# PRERECRUIT_QGIS is the command that starts QGIS (default: the system's).
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
script=$(realpath "$1")
"$root/scripts/setup.sh"
"$root/scripts/apt_install.sh" xvfb xauth iproute2
home=$(mktemp -d)
trap 'rm -rf "$home"' EXIT

profile=$home/profiles/default
/usr/bin/python3 "${2:-$root}/scripts/build_zip.py" "$home/prerecruit.zip" >/dev/null
/usr/bin/python3 -m zipfile --extract "$home/prerecruit.zip" "$profile/python/plugins"
mkdir -p "$profile/QGIS"
# With no news feed, font download or check for updates, nothing reaches for the network.
cat >"$profile/QGIS/QGIS3.ini" <<'INI'
[PythonPlugins]
prerecruit=true
processing=true
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
[fonts]
downloadMissingFonts=false
[projections]
promptWhenMultipleTransformsExist=true
INI

read -ra qgis <<<"${PRERECRUIT_QGIS:-$(command -v qgis.bin || command -v qgis)}"
qgis[0]=$(command -v "${qgis[0]}")
# A network of its own, with only the loopback address.
offline=(unshare --net sh -c 'ip link set lo up && exec "$@"' sh)
"${offline[@]}" true 2>/dev/null || offline=()
cd "$home"
"${offline[@]}" env -u XDG_CONFIG_HOME -u XDG_DATA_HOME -u XDG_CACHE_HOME -u QT_QPA_PLATFORM -u VIRTUAL_ENV \
    HOME="$home" XDG_RUNTIME_DIR="$home" PATH=/usr/bin:/bin PYTHONPATH="$root/tests" \
    PYTHONDONTWRITEBYTECODE=1 xvfb-run --auto-servernum --server-args="-screen 0 1500x950x24" \
    timeout 1500 "${qgis[@]}" --nologo --noversioncheck --profiles-path "$home" --code "$script"
