# shellcheck shell=bash
# Bare roots of a Debian release, and commands in them. It needs root or sudo, and setup.sh before it.
# shellcheck disable=SC2154  # setup.sh sets $root

install_packages roots

remove_root() {
  as_root rm -rf --one-file-system "$@"
}

# make_root RELEASE FOLDER [MMDEBSTRAP_OPTION...]: it has apt and umount, and no more than they need.
# TENSIO_APT_OPTION adds a line to its apt.conf, for a mirror that needs one.
make_root() {
  local release=$1 folder=$2 mirror proxy=
  # shellcheck disable=SC2016  # apt fills it in
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
  if [[ -z $mirror ]]; then
    echo "tensio: apt knows no mirror of Debian here; add one to its sources, and run 'apt-get update'" >&2
    exit 2
  fi
  eval "$(apt-config shell proxy Acquire::http::Proxy)"
  remove_root "$folder"
  mkdir -p "$(dirname "$folder")"
  as_root mmdebstrap --variant=apt --include=mount --aptopt="Acquire::http::Proxy \"$proxy\"" \
    ${TENSIO_APT_OPTION:+"--aptopt=$TENSIO_APT_OPTION"} "${@:3}" "$release" "$folder" "deb $mirror $release main"
  as_root cp /etc/hosts "$folder/etc"
}

# in_root FOLDER COMMAND...: with mounts and processes of its own, which end with it. This is not a
# chroot, in which the tests could make no namespaces.
in_root() {
  # shellcheck disable=SC2016  # for the inner shell
  as_root unshare --mount --pid --fork --kill-child sh -ec '
    mount --bind "$0" "$0"
    cd "$0"
    mount -t proc proc proc
    mount --rbind /dev dev
    mount --rbind /sys sys
    pivot_root . .
    umount --lazy .
    cd /
    env -i PATH=/usr/sbin:/usr/bin HOME=/root LANG=C.UTF-8 "$@"' "$@"
}

# make_build_root RELEASE FOLDER: with a user who may use sudo, and has the last commit as an archive.
make_build_root() {
  make_root "$1" "$2" --include=sudo,passwd
  in_root "$2" sh -ec 'useradd --create-home user && echo "user ALL=(ALL) NOPASSWD: ALL" > /etc/sudoers.d/user'
  git -C "$root" archive --prefix=tensio/ HEAD | in_root "$2" runuser -u user -- tar -x -C /home/user
}

as_the_user_in() {
  in_root "$1" runuser -u user -- env --chdir=/home/user/tensio "${@:2}"
}

# package_from BUILD_ROOT FOLDER: builds the package, and leaves it in the folder as its only one.
package_from() {
  local package
  package=$(as_the_user_in "$1" tools/package)
  rm -f "$2"/tensio_*.deb
  as_root install -m 644 -o "$EUID" "$1$package" "$2"
}
