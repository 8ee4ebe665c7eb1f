# shellcheck shell=bash
# What the scripts in this folder share. All of its output goes to standard error, which
# leaves standard output to the results.

root=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.." && pwd)
build=$root/build

is_installed() {
  [[ $(dpkg-query --show --showformat '${db:Status-Status}' "$1" 2> /dev/null) == installed* ]]
}

# missing_packages SECTION...: a line of alternatives for each entry of packages.txt that is not met.
missing_packages() {
  local alternatives package
  awk -v wanted=" $* " '/^\[/ { on = index(wanted, " " substr($0, 2, length($0) - 2) " "); next }
                        on && /^[a-z]/ { gsub(/ \|/, ""); print }' "$root/tools/packages.txt" |
    while read -r alternatives; do
      for package in $alternatives; do
        if is_installed "$package"; then continue 2; fi
      done
      echo "$alternatives"
    done
}

can_be_root() {
  ((EUID == 0)) || command -v sudo > /dev/null
}

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# install_packages SECTION...: installs what is missing from those sections. What cannot be installed
# is named, and the script goes on, since it may be there by another way. CMake then checks for it.
install_packages() {
  local missing offered alternatives package log chosen=()
  missing=$(missing_packages "$@")
  [[ -n $missing ]] || return 0
  if ! command -v apt-get > /dev/null; then
    echo "tensio: this system has no apt-get, so install its own packages for these of Debian:" \
      "$(cut -d ' ' -f 1 <<< "$missing" | xargs)" >&2
    return
  fi
  if ! can_be_root; then
    echo "tensio: there is no sudo here, so run this as root:" \
      "apt-get install $(cut -d ' ' -f 1 <<< "$missing" | xargs)" >&2
    return
  fi

  echo "tensio: looking for $(wc -l <<< "$missing") packages to install" >&2
  # A source that has nothing to do with tensio may fail.
  as_root apt-get -qq update >&2 || true
  offered=$(xargs env LC_ALL=C apt-cache policy <<< "$missing" |
    awk '/^[^ ]/ { name = $1 } $1 == "Candidate:" && $2 != "(none)" { print name }')
  while read -r alternatives; do
    for package in $alternatives; do
      if grep -qxF "$package:" <<< "$offered"; then
        chosen+=("$package")
        continue 2
      fi
    done
    echo "tensio: apt has no package ${alternatives// / or } here; going on without it" >&2
  done <<< "$missing"
  ((${#chosen[@]} > 0)) || return 0

  echo "tensio: installing ${chosen[*]}" >&2
  if ! log=$(as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get -qq install --no-install-recommends "${chosen[@]}" 2>&1 < /dev/null); then
    tail -n 30 <<< "$log" >&2
    echo "tensio: apt-get could not install those packages, for the cause above" >&2
    exit 2
  fi
}

# prepare_the_build SECTION...: for a user, without the tests. The optional packages are offered only once,
# and looked for again whenever a package has been installed or removed.
prepare_the_build() {
  if [[ ! -f $build/build.ninja ]]; then
    install_packages optional "$@"
    configure -DTENSIO_TESTS=OFF
    return
  fi
  if command -v apt-get > /dev/null; then install_packages "$@"; fi
  if [[ /var/lib/dpkg/status -nt $build/build.ninja ]]; then configure; fi
}

# configure CMAKE_OPTION...
configure() {
  if ! command -v cmake > /dev/null || ! command -v ninja > /dev/null; then
    echo "tensio: the build needs cmake, ninja and a C++ compiler; install the packages named above" >&2
    exit 2
  fi
  cmake -S "$root" -B "$build" -G Ninja --log-level=WARNING "$@" >&2
}

# compile TARGET: says nothing if it is up to date.
compile() {
  ninja -C "$build" -j "$(nproc)" "$1" |
    { grep --line-buffered -v '^ninja: \(Entering\|no work\)\|Re-checking globbed\|Reading the commit' >&2 || true; }
}

# run_tests CTEST_OPTION...: the service's tests mostly wait in real time, so each core takes two.
run_tests() {
  ctest --test-dir "$build" --parallel "$((2 * $(nproc)))" --output-on-failure --no-tests=error "$@"
}
