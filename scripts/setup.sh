#!/bin/sh
# Installs what is missing on Debian 12 or 13.
#   setup.sh python Python alone, with apt
#   setup.sh run    QGIS and the libraries that the plugin needs
#   setup.sh test   those, and the checking tools in the virtual environment $VENV
#   setup.sh wine   Wine and pip, with apt
#   setup.sh conda  nothing: it checks for micromamba, which Debian does not have
set -eu
cd "$(dirname "$0")/.."

# QGIS's bindings belong to the system's Python, whichever python3 is first on PATH.
PYTHON=/usr/bin/python3
VENV=${VENV:-.venv}
RUN="qgis python3-qgis python3-numpy python3-scipy python3-shapely python3-networkx \
python3-matplotlib python3-charset-normalizer python3-jinja2 python3-geopandas fonts-dejavu-core"
# In a virtual environment, Debian's pyproj finds its data by way of proj-bin.
TEST="python3-venv python3-openpyxl proj-bin ca-certificates git make libegl1 libxkbcommon0"
case $1 in
    python) PACKAGES=python3 MODULES=zipfile ;;
    run) PACKAGES=$RUN MODULES="qgis.core, scipy, shapely, networkx, matplotlib, jinja2, charset_normalizer" ;;
    test) PACKAGES="$RUN $TEST" MODULES="qgis.core, scipy, networkx, matplotlib, jinja2, geopandas, openpyxl" ;;
    wine) PACKAGES="wine wine64 python3-pip" MODULES=pip ;;
    conda)
        command -v micromamba >/dev/null && exit
        echo "This needs micromamba on the PATH. Install it, and try again." >&2
        exit 1
        ;;
esac

advise() {
    echo "$1" >&2
    echo "On Debian or Ubuntu, run this and try again:" >&2
    echo "    sudo apt-get install" $2 >&2
    echo "Elsewhere, install QGIS 3.22 or newer with these libraries for $PYTHON." >&2
    exit 1
}

install_packages() {
    if ! command -v dpkg-query >/dev/null; then
        "$PYTHON" -c "import $MODULES" ||
            advise "QGIS or a library is missing, and this system has no apt." "$PACKAGES"
        return
    fi
    missing=
    for package in $PACKAGES; do
        [ "$(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
            missing="$missing $package"
    done
    [ -n "$missing" ] || return 0
    as_root=
    if [ "$(id -u)" != 0 ]; then
        command -v sudo >/dev/null || advise "Packages are missing, and there is no sudo." "$missing"
        as_root=sudo
    fi
    apt="$as_root env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=120"
    # One unreachable source fails the update, though the others have all that is needed.
    $apt update || true
    $apt install -y --no-install-recommends $missing || advise "apt could not install them." "$missing"
}

install_tools() {
    wanted=$("$PYTHON" -V && cat requirements-dev.txt)
    [ "$(cat "$VENV/installed.txt" 2>/dev/null)" != "$wanted" ] || return 0
    "$VENV/bin/python" -c "import pip, qgis" 2>/dev/null ||
        "$PYTHON" -m venv --clear --system-site-packages "$VENV"
    # QGIS, SciPy and shapely were compiled against the system's NumPy, so pip may not replace it.
    "$PYTHON" -c "import numpy; print('numpy==' + numpy.__version__)" >"$VENV/constraints.txt"
    "$VENV/bin/python" -m pip install -q --disable-pip-version-check \
        -c "$VENV/constraints.txt" -r requirements-dev.txt || {
        echo "pip could not install the tools in requirements-dev.txt into $VENV." >&2
        echo "Check that it can reach a package index, and try again." >&2
        exit 1
    }
    echo "$wanted" >"$VENV/installed.txt"
}

# PyQt6 goes in a folder that Python does not search, as Matplotlib or pytest-qt would otherwise
# load it beside QGIS's PyQt5. Only the test of the dock on Qt 6 puts that folder on its path.
install_pyqt6() {
    wanted=$("$PYTHON" -V && cat requirements-qt6.txt)
    [ "$(cat "$VENV/pyqt6/installed.txt" 2>/dev/null)" != "$wanted" ] || return 0
    if "$VENV/bin/python" -m pip install -q --disable-pip-version-check --upgrade \
        --only-binary :all: --target "$VENV/pyqt6" -r requirements-qt6.txt; then
        echo "$wanted" >"$VENV/pyqt6/installed.txt"
    else
        echo "pip could not install PyQt6, so the test of the dock on Qt 6 will be skipped." >&2
    fi
}

install_packages
if [ "$1" = test ]; then
    install_tools
    install_pyqt6
fi
