#!/bin/sh
# Opens QGIS in a profile of its own with the plugin enabled. Run it through as-package.sh.
set -eu
profiles=$(cd "$(dirname "$0")/.." && pwd)/build/qgis
settings=$profiles/profiles/default/QGIS
if [ ! -d "$settings" ]; then
    mkdir -p "$settings"
    for version in 3 4; do
        printf '[PythonPlugins]\ntransit_designer=true\n' >"$settings/QGIS$version.ini"
    done
fi
# QGIS takes its standard library from the first python3 on PATH.
PATH=/usr/bin:$PATH QGIS_PLUGINPATH=$PACKAGE_PARENT exec qgis --profiles-path "$profiles" "$@"
