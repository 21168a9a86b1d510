#!/bin/sh
# Runs a command with this checkout, whatever its name, importable as transit_designer.
# The link is kept outside the checkout, where it cannot send a recursive copy round in circles.
set -eu
PACKAGE_PARENT=$(mktemp -d)
trap 'rm -f "$PACKAGE_PARENT/transit_designer"; rmdir "$PACKAGE_PARENT"' EXIT
trap 'exit 130' INT TERM
ln -s "$(cd "$(dirname "$0")/.." && pwd)" "$PACKAGE_PARENT/transit_designer"
export PACKAGE_PARENT PYTHONPATH="$PACKAGE_PARENT"
"$@"
