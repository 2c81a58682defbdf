#!/usr/bin/env bash
# Runs the tests in real QGIS, in a throwaway home folder, two files at a time.
# Arguments go to pytest: -n 0 runs them in one process.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
"$root/scripts/setup.sh"
home=$(mktemp -d)
trap 'rm -rf "$home"' EXIT
cd "$root"
env -u XDG_CONFIG_HOME -u XDG_DATA_HOME -u XDG_CACHE_HOME -u PYTHONPATH \
    HOME="$home" XDG_RUNTIME_DIR="$home" QT_QPA_PLATFORM=offscreen \
    "${PRERECRUIT_VENV:-$root/.venv}/bin/python" -m pytest -p no:cacheprovider -n 2 --dist loadfile \
    --max-worker-restart 0 "$@"
