#!/usr/bin/env bash
# ruff on all code, mypy on the source, and flake8-qgis for what Qt 6 would break.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
"$root/scripts/apt_install.sh" python3-venv
# Apart from QGIS's venv, so that mypy sees a numpy with current type stubs.
tools=$root/build/lint-venv
[ -x "$tools/bin/pip" ] || /usr/bin/python3 -m venv "$tools"
"$tools/bin/pip" install --quiet ruff==0.17.8 mypy==2.5.0 numpy==2.4.6 flake8-qgis==2.1.0

cd "$root"
"$tools/bin/ruff" check .
"$tools/bin/ruff" format --check .
"$tools/bin/flake8" --select=QGS101,QGS102,QGS103,QGS104,QGS106,QGS4 __init__.py algorithms core processing_provider

# mypy names a package after its folder, and a checkout may be called anything.
links=$(mktemp -d)
trap 'rm -rf "$links"' EXIT
mkdir "$links/prerecruit"
cp -r __init__.py algorithms core processing_provider "$links/prerecruit"
cp -r scripts "$links/scripts"
cd "$links"
MYPYPATH=scripts "$tools/bin/mypy" --config-file "$root/pyproject.toml" prerecruit scripts/*.py scripts/benchmarks
