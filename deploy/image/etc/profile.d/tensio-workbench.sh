# shellcheck shell=sh
# Under WSL, opening the distribution opens the workbench. A shell is left once that has been quit.
case $- in
  *i*) if [ -n "${WSL_DISTRO_NAME:-}" ] && [ "$(id -u)" = 1000 ]; then /usr/lib/tensio/start-under-wsl; fi ;;
esac
