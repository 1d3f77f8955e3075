#!/usr/bin/env bash
# Installs the missing Debian packages of the given groups of packages.txt. Elsewhere it names what is missing.
set -euo pipefail
list="$(dirname "$0")/packages.txt"

found_elsewhere() {
  case $1 in
    -) return 0 ;;
    */* | *.h | *.hpp) ;;
    *) command -v "$1" >/dev/null && return 0 || return 1 ;;
  esac
  local prefix
  for prefix in ${CMAKE_PREFIX_PATH:+${CMAKE_PREFIX_PATH//:/ }} ${CONDA_PREFIX:-} /usr /usr/local /opt/homebrew; do
    [ -e "$prefix/include/$1" ] && return 0
  done
  return 1
}

debian=$(command -v apt-get >/dev/null && command -v dpkg-query || true)
missing=()
while read -r group package evidence; do
  [[ " $* " == *" $group "* ]] || continue
  if [ -n "$debian" ]; then
    [[ $(dpkg-query -W -f='${Status}' "$package" 2>/dev/null) == *"ok installed"* ]] || missing+=("$package")
  else
    found_elsewhere "$evidence" || missing+=("$package")
  fi
done < <(grep -vE '^(#|$)' "$list")
[ ${#missing[@]} -gt 0 ] || exit 0

if [ -z "$debian" ]; then
  echo "These seem to be missing, by their Debian names; install your system's equivalents: ${missing[*]}" >&2
  exit 0 # They may lie where only CMake looks, and it stops if they do not.
fi
as_root=(env DEBIAN_FRONTEND=noninteractive)
if [ "$(id -u)" -ne 0 ]; then
  if ! command -v sudo >/dev/null; then
    echo "Ask an administrator to run: apt-get install ${missing[*]}" >&2
    exit 1
  fi
  as_root=(sudo "${as_root[@]}")
fi
echo "Installing ${missing[*]}"
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}"
