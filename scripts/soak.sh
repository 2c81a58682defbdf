#!/usr/bin/env bash
# The soak test of the desktop, on this machine's QGIS and on conda-forge's 3.44, side by side.
# That one is kept in PRERECRUIT_CONDA for the next run. An argument names another checkout to test.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
prefix=${PRERECRUIT_CONDA:-/var/tmp/prerecruit-qgis344}
"$root/scripts/setup.sh"
"$root/scripts/apt_install.sh" xvfb xauth iproute2
packages=(qgis=3.44 pandas scipy matplotlib-base)
if [ "$(cat "$prefix/.installed" 2>/dev/null)" != "${packages[*]}" ]; then
    micromamba create --yes --quiet --prefix "$prefix" --channel conda-forge "${packages[@]}"
    echo "${packages[*]}" >"$prefix/.installed"
fi
logs=$(mktemp -d)
trap 'rm -rf "$logs"' EXIT

soak() {
    if "$root/scripts/desktop.sh" "$root/tests/desktop/first_report.py" "${@:2}" >"$logs/$1" 2>&1 &&
        "$root/scripts/desktop.sh" "$root/tests/desktop/soak.py" "${@:2}" >"$logs/$1" 2>&1; then
        echo "The soak test passed on $1"
    else
        echo "The soak test failed on $1, at $(grep '^Round' "$logs/$1" | tail -n 1)"
        tail -n 60 "$logs/$1"
        return 1
    fi
}
soak "this machine's QGIS" "$@" &
# xvfb-run may give two that start together the same display.
sleep 5
failed=0
# conda-forge's PROJ would fetch datum grids.
PRERECRUIT_QGIS="micromamba run --prefix $prefix env PROJ_NETWORK=OFF qgis" \
    soak "QGIS 3.44" "$@" || failed=1
wait $! || failed=1
exit $failed
