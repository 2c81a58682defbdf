#!/usr/bin/env bash
# Runs the main job on the synthetic example through qgis_process, and draws a map of it.
# Usage: example.sh [FOLDER]     (default: build/example)
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
"$root/scripts/setup.sh"
mkdir -p "${1:-$root/build/example}"
out=$(cd "${1:-$root/build/example}" && pwd)
home=$(mktemp -d)
trap 'rm -rf "$home"' EXIT

run() {
    echo "Running $1"
    "$root/scripts/qgis_process.sh" "$home" run "prerecruit:$1" -- "${@:2}" >"$out/$1.log"
}
data=$out/inputs/synthetic
run exampledata OUTPUT="$out/inputs"
run eggdevelopment TEMPERATURE="${data}_temperature.nc" SPECIES=herring DISTRIBUTION=surveys_by_year \
    OUTPUT="$out/herring_egg_days.tif"
run consumption TEMPERATURE="${data}_temperature.nc" ASSESSMENT="${data}_assessments.csv" \
    DISTRIBUTION=surveys_by_year LANDINGS_SHARE="${data}_landings_share.csv" \
    OUTPUT="$out/consumption.tif" OUTPUT_TOTALS="$out/totals.csv"

HOME=$home /usr/bin/python3 "$root/scripts/draw_map.py" "$out/map.png" 14 \
    "$out/herring_egg_days.tif" "$out/consumption.tif"
echo "Rasters, totals.csv and map.png are in $out"
