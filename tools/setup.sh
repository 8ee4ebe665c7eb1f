# shellcheck shell=bash
# What the scripts in this folder share. All of its output goes to standard error, which
# leaves standard output to the results.

root=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.." && pwd)
build=$root/build

# install_packages SECTION...: installs what is missing from those sections of packages.txt.
install_packages() {
  local missing=() package as_root=()
  if ! command -v apt-get > /dev/null; then
    echo "tensio: no apt-get here, so the libraries in tools/packages.txt are taken to be installed" >&2
    return
  fi
  while read -r package; do
    if [[ $(dpkg-query --show --showformat '${db:Status-Status}' "$package" 2> /dev/null) != installed* ]]; then
      missing+=("$package")
    fi
  done < <(awk -v wanted=" $* " '/^\[/ { on = index(wanted, " " substr($0, 2, length($0) - 2) " "); next }
                                 on && /^[a-z]/' "$root/tools/packages.txt")
  ((${#missing[@]} > 0)) || return 0

  echo "tensio: installing ${missing[*]}" >&2
  if ((EUID != 0)); then
    if ! command -v sudo > /dev/null; then
      echo "tensio: that needs root, and there is no sudo; run 'apt-get install' on them as root" >&2
      exit 2
    fi
    as_root=(sudo)
  fi
  "${as_root[@]}" apt-get -qq update >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get -qq install --no-install-recommends "${missing[@]}" >&2 < /dev/null
}

# configure CMAKE_OPTION...
configure() {
  cmake -S "$root" -B "$build" -G Ninja --log-level=WARNING "$@" >&2
}

# compile TARGET: says nothing if it is up to date.
compile() {
  ninja -C "$build" -j "$(nproc)" "$1" | { grep --line-buffered -v '^ninja: \(Entering\|no work\)\|Re-checking globbed' >&2 || true; }
}

# run_tests CTEST_OPTION...
run_tests() {
  ctest --test-dir "$build" --parallel "$(nproc)" --output-on-failure --no-tests=error "$@"
}
