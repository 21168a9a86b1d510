#!/bin/sh
# Runs pytest, with these arguments, on the other Debian's QGIS: 13 from 12, and 12 from 13.
# That system is kept in $OTHER_ROOT for the next run, and sees the checkout read-only.
set -eu
cd "$(dirname "$0")/.."

. /etc/os-release
case ${VERSION_CODENAME:-} in
    bookworm) suite=trixie ;;
    trixie) suite=bookworm ;;
    *) echo "This needs Debian 12 or 13." >&2 && exit 1 ;;
esac
OTHER_ROOT=${OTHER_ROOT:-/var/tmp/$suite}
DATA=${DATA:-}
export OTHER_ROOT DATA
[ "$(id -u)" = 0 ] || exec sudo env OTHER_ROOT="$OTHER_ROOT" DATA="$DATA" scripts/other-debian.sh "$@"

if [ ! -x "$OTHER_ROOT/usr/bin/apt-get" ] || [ -d "$OTHER_ROOT/debootstrap" ]; then
    apt-get -q update || true
    command -v debootstrap >/dev/null || apt-get -q install -y debootstrap
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)
    debootstrap --variant=minbase "$suite" "$OTHER_ROOT" $mirror
fi

# It reaches the mirror and the package index in the way that this machine does.
mkdir -p "$OTHER_ROOT/checkout" "$OTHER_ROOT/data" "$OTHER_ROOT/usr/local/share"
for path in /etc/resolv.conf /etc/hosts /etc/pip.conf /usr/local/share/ca-certificates; do
    [ ! -e "$path" ] || cp -RL "$path" "$OTHER_ROOT$(dirname "$path")"
done

# The mounts are private to this run, so none is left behind when it ends.
exec unshare --mount sh -euc '
    mount -t proc proc "$OTHER_ROOT/proc"
    mount --rbind /dev "$OTHER_ROOT/dev"
    mount --bind -o ro . "$OTHER_ROOT/checkout"
    [ -z "$DATA" ] || mount --bind -o ro "$DATA" "$OTHER_ROOT/data"
    export PATH=/usr/sbin:/usr/bin:/sbin:/bin HOME=/root TMPDIR=/tmp LC_ALL=C.UTF-8 DATA=/data
    export VENV=/opt/venv PYTHONPYCACHEPREFIX=/var/cache/python NUMBA_CACHE_DIR=/var/cache/numba
    chroot "$OTHER_ROOT" /checkout/scripts/setup.sh test
    exec chroot "$OTHER_ROOT" env -C /checkout "$VENV/bin/python" -m pytest -p no:cacheprovider "$@"
' other-debian "$@"
