#!/usr/bin/env bash
# use.sh FLASK: each subcommand of the outside project's program, in the current folder.
set -euo pipefail
flask=$1

fail() { echo "$1" >&2 && exit 1; }

[ "$("$flask" list | cut -d ' ' -f 1 | xargs)" = "logistic cells" ] || fail "it should list its own scenarios alone"
"$flask" --help | grep -q "Usage: .*flask"
"$flask" show logistic --set "growth.rate=12 /d" >mine.toml
"$flask" run mine.toml --out whole
grep -q "Growth rate" whole/report.html

# The logistic curve, at a rate that the model does not have by default.
awk 'BEGIN { print "time,od"; for (t = 0; t <= 20; ++t) printf "%d,%.9f\n", t, 1 / (1 + 99 * exp(-0.3 * t)) }' >od.csv
"$flask" fit logistic --data od.csv --observe density=od --free growth.rate --out fitted | grep "growth.rate = 0.3 "
"$flask" sweep logistic --vary growth.rate=0.1,0.2 --out swept | grep "Members: 2 "

status=0
"$flask" run logistic --set growth.rat=1 --out refused 2>log || status=$?
[ $status = 2 ] && grep -q "nearest is growth.rate" log || fail "a wrong key gave status $status: $(cat log)"

printf 'x,y,z\n0,0,1\n6,0,1\n0,6,1\n' >cells.csv
cells=(cells --set box.width=16 --set box.length=16 --set inoculum.shape=cells --set inoculum.file=cells.csv
  --set output.every=0.1 --set output.pictures=false)
"$flask" run "${cells[@]}" --set time.end=0.2 --out colony
grep -q '^0,3,' colony/series.csv || fail "the colony should start from the three cells of the table"
"$flask" run "${cells[@]}" --set time.end=0.1 --out parts 2>log
if ! grep -q "built without HDF5" log; then
  # The checkpoint holds the cells, so their table is not read again.
  "$flask" resume parts --set time.end=0.2 2>log
  ! grep Read log || fail "resuming has read the seed"
  cmp colony/series.csv parts/series.csv
fi
