#!/bin/sh
# Installs the last commit as a wheel and from git, with the newest libraries and no QGIS, and
# runs the demo outside the checkout. Then it adds the `fast` extra.
set -eu
checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset PYTHONPATH

/usr/bin/python3 -m venv venv
git clone --quiet "$checkout" clone
venv/bin/pip wheel --quiet --no-deps --wheel-dir wheels ./clone
venv/bin/pip install --quiet wheels/*.whl
venv/bin/transit-designer demo --out from-wheel

venv/bin/pip uninstall --quiet --yes transit-designer
venv/bin/pip install --quiet "git+file://$work/clone"
venv/bin/transit-designer demo --evaluations 100 --out from-git

venv/bin/pip install --quiet "./clone[fast]"
venv/bin/transit-designer demo --evaluations 100 --out with-numba
grep -q '"engine": *"numba"' with-numba/result.json
venv/bin/pip list 2>/dev/null | grep -iE '^(geopandas|jinja2|matplotlib|networkx|numba|numpy|pandas|scipy|shapely) '
