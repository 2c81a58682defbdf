#!/usr/bin/env bash
# Runs the whole test suite on QGIS 3.40, in a Debian 13 chroot. It needs root, and about 3 GB.
# PRERECRUIT_SUITE chooses another Debian suite, such as sid, for its newer QGIS.
# The chroot is kept in PRERECRUIT_CHROOT for the next run. Arguments go to pytest.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
suite=${PRERECRUIT_SUITE:-trixie}
chroot_dir=${PRERECRUIT_CHROOT:-/var/tmp/prerecruit-${suite/trixie/debian13}}

if [ ! -e "$chroot_dir/.bootstrapped" ]; then
    "$root/scripts/apt_install.sh" debootstrap
    # The mirror that apt already uses, or else debootstrap's default.
    # shellcheck disable=SC2016
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1 || true)
    debootstrap --variant=minbase --include=ca-certificates "$suite" "$chroot_dir" ${mirror:+"$mirror"} >/dev/null
    touch "$chroot_dir/.bootstrapped"
fi
cp /etc/resolv.conf /etc/hosts "$chroot_dir/etc/"
# So that pip trusts what this machine trusts.
cp /etc/ssl/certs/ca-certificates.crt "$chroot_dir/etc/host-certificates.crt"
mkdir -p "$chroot_dir/src/checkout" "$chroot_dir/src/shared"

# The mounts belong to a namespace of their own, and go when the run ends.
# shellcheck disable=SC2016
unshare --mount bash -euc '
    root=$1 chroot_dir=$2
    shift 2
    trusted=/etc/host-certificates.crt
    mount -t proc proc "$chroot_dir/proc"
    mount --rbind /dev "$chroot_dir/dev"
    mount --bind -o ro "$root" "$chroot_dir/src/checkout"
    [ ! -d "$root/../shared" ] || mount --bind -o ro "$root/../shared" "$chroot_dir/src/shared"
    exec chroot "$chroot_dir" env -u TMPDIR PATH=/usr/sbin:/usr/bin HOME=/root LANG=C.UTF-8 LC_ALL=C.UTF-8 \
        PIP_CERT=$trusted REQUESTS_CA_BUNDLE=$trusted CURL_CA_BUNDLE=$trusted SSL_CERT_FILE=$trusted \
        PRERECRUIT_VENV=/opt/venv /src/checkout/scripts/test.sh "$@"
' bash "$root" "$chroot_dir" "$@"
