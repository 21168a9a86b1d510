#!/bin/sh
# Runs pytest, with these arguments, on conda-forge's QGIS 3.44, which is kept in $QGIS_ROOT.
set -eu
cd "$(dirname "$0")/.."

QGIS_ROOT=${QGIS_ROOT:-/var/tmp/transit-designer-qgis-3.44}
PACKAGES="qgis=3.44 numpy scipy networkx shapely matplotlib-base jinja2 charset-normalizer geopandas \
openpyxl pip"
TOOLS="pytest pytest-qgis pytest-qt pytest-xdist gtfs-guru build setuptools"

scripts/setup.sh conda
if [ "$(cat "$QGIS_ROOT/installed.txt" 2>/dev/null)" != "$PACKAGES $TOOLS" ]; then
    micromamba create -q -y -p "$QGIS_ROOT" -c conda-forge $PACKAGES
    "$QGIS_ROOT/bin/python" -m pip install -q -c requirements-dev.txt $TOOLS
    # The environment finds QGIS's bindings by PYTHONPATH, which some tests set anew.
    site=$("$QGIS_ROOT/bin/python" -c "import site; print(site.getsitepackages()[0])")
    printf '%s\n' "$QGIS_ROOT/share/qgis/python" "$QGIS_ROOT/share/qgis/python/plugins" \
        >"$site/qgis-bindings.pth"
    echo "$PACKAGES $TOOLS" >"$QGIS_ROOT/installed.txt"
fi

# The environment turns on PROJ's downloads of datum grids, which no test should wait for.
exec micromamba run -p "$QGIS_ROOT" env PROJ_NETWORK=OFF QT_QPA_PLATFORM=offscreen \
    python -m pytest -p no:cacheprovider -n 2 --dist loadfile "$@"
