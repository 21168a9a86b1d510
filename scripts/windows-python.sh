#!/bin/bash
# Runs pytest, with these arguments, on Windows Python under Wine, which is kept in $WINDOWS_ROOT.
# There is no QGIS in it, so it leaves out the tests of the plugin and of its packaging.
set -euo pipefail
cd "$(dirname "$0")/.."

WINDOWS_ROOT=${WINDOWS_ROOT:-/var/tmp/transit-designer-windows}
VERSION=3.12
# NumPy 1, as in QGIS 3's Windows installers, has 32-bit default integers there.
# pip judges "only on Windows" by the system that it runs on, so colorama and tzdata are named.
PACKAGES="numpy<2 scipy shapely geopandas pyproj networkx matplotlib jinja2 charset-normalizer openpyxl \
pytest pytest-xdist colorama tzdata"

export WINEPREFIX="$WINDOWS_ROOT/wine" WINEDEBUG=-all
export WINEDLLOVERRIDES="mscoree,mshtml=;ucrtbase=n,b"
windows_path() { printf 'Z:%s' "$(realpath "$1")" | tr / '\\'; }

scripts/setup.sh wine
if [ "$(cat "$WINDOWS_ROOT/installed.txt" 2>/dev/null)" != "$VERSION $PACKAGES" ]; then
    scripts/setup.sh conda
    rm -rf "$WINDOWS_ROOT/python"
    micromamba create -q -y --platform win-64 -p "$WINDOWS_ROOT/python" -c conda-forge \
        "python=$VERSION"
    # Python does without this module, which crashes Wine 8.
    rm "$WINDOWS_ROOT/python/DLLs/_wmi.pyd"
    /usr/bin/python3 -m pip install -q --target "$WINDOWS_ROOT/python/Lib/site-packages" --upgrade \
        --platform win_amd64 --python-version "$VERSION" --only-binary :all: --no-compile \
        -c requirements-dev.txt $PACKAGES
    # Wine 8 has no CopyFile2, which shutil uses only if Python offers it.
    echo 'import _winapi; del _winapi.CopyFile2' >"$WINDOWS_ROOT/python/Lib/site-packages/wine.pth"
    wine winecfg -v win10
    echo "$VERSION $PACKAGES" >"$WINDOWS_ROOT/installed.txt"
fi

WINEPATH=$(windows_path "$WINDOWS_ROOT/python/Library/bin")
DATA=${DATA:+$(windows_path "$DATA")}
export WINEPATH DATA
# Python under Wine fails to start if its output is a file, so that goes through a pipe.
wine "$WINDOWS_ROOT/python/python.exe" -m pytest -p no:cacheprovider -n 2 --dist loadfile \
    --ignore tests/ui --ignore tests/packaging --ignore tests/scripts \
    --ignore tests/test_layout.py "$@" </dev/null 2>&1 | cat
