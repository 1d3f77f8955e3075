#!/usr/bin/env bash
# Installs what is missing, builds build/bin/rugose, and then runs the demo, the tests or nothing.
set -euo pipefail
cd "$(dirname "$0")/.."

mode=${1:-}
case $mode in
  build | demo) groups=(build) targets=(--target rugose_command) tests=OFF ;;
  test) groups=(build test) targets=(--target all) tests=ON ;;
  *)
    echo "usage: cmake/quickstart.sh demo | test | build" >&2
    exit 2
    ;;
esac

cmake/install-packages.sh "${groups[@]}"

options=(-DCMAKE_BUILD_TYPE=Release -DRUGOSE_NATIVE=ON "-DRUGOSE_TESTS=$tests")
if [ ! -f build/CMakeCache.txt ] && command -v ninja >/dev/null; then options+=(-G Ninja); fi
cores=$(getconf _NPROCESSORS_ONLN)
cmake -S . -B build "${options[@]}" --log-level=WARNING
cmake --build build --parallel "$cores" "${targets[@]}"

case $mode in
  # A late checkpoint of the demo is several times the size of all its results.
  demo) build/bin/rugose run biofilm --out out/demo --force --checkpoint-every '10 min' ;;
  # Tests run side by side, so their threads must not spin.
  test) OMP_WAIT_POLICY=passive ctest --test-dir build --output-on-failure --no-tests=error --parallel "$cores" ;;
esac
