#!/usr/bin/env bash
# smoke.sh COMMAND: a few seconds of each subcommand, for a build that has no tests of its own.
set -euo pipefail
rugose=$(realpath "$1")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

fail() { echo "$1" >&2 && exit 1; }

for name in $("$rugose" list | cut -d ' ' -f 1); do
  "$rugose" show "$name" >shown.toml
  "$rugose" show shown.toml | cmp - shown.toml || fail "$name does not read back as it was written"
done

colony=(colony --set box.width=16 --set box.length=16 --set inoculum.shape=disc --set "inoculum.diameter=0.012 mm"
  --set output.every=0.1 --set output.pictures=false)
"$rugose" run "${colony[@]}" --set time.end=0.2 --out whole
"$rugose" run "${colony[@]}" --set time.end=0.1 --out parts
"$rugose" resume parts --set "time.end=12 min"
cmp whole/series.csv parts/series.csv

sweep=(sweep single-cell --vary cell.food=0.5,0.9 --threads 2 --out swept)
"$rugose" "${sweep[@]}"
"$rugose" "${sweep[@]}" --replicates 2 | grep "4 (2 from before"

"$rugose" fit single-cell --data swept/members/0000_0000/series.csv --observe energy=energy --observe volume=volume \
  --free cell.food --starts 1 --out fitted | grep "cell.food = 0.5 "
