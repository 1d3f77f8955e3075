#!/usr/bin/env bash
# Redraws docs/gallery with build/bin/rugose and ImageMagick. Name figures to redraw only those.
set -euo pipefail
cd "$(dirname "$0")/../.."
rugose=$PWD/build/bin/rugose gallery=$PWD/docs/gallery
[ -x "$rugose" ] || { echo "Build the command first: cmake/quickstart.sh build" >&2 && exit 1; }
command -v montage >/dev/null || { echo "The gallery needs ImageMagick." >&2 && exit 1; }
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# simulate FOLDER SCENARIO [OPTION]...
simulate() { "$rugose" run "$2" --out "$1" --set output.fields=false "${@:3}" >/dev/null; }

# moment FOLDER PICTURE PERCENT: the file nearest to that share of the run.
moment() {
  local files=("$1/pictures/$2"_[0-9]*.png)
  echo "${files[(($3 * (${#files[@]} - 1) + 50) / 100)]}"
}

# sheet COLUMNS PICTURE...: the present figure, with few enough colours to keep it small.
sheet() {
  montage "${@:2}" -tile "$1x" -geometry "$((1260 / $1))x+4+4" -gravity north png:- |
    convert - +dither -colors 96 -strip "png8:$gallery/$figure.png"
}

colony() {
  simulate run colony
  sheet 3 $(for share in 25 50 100; do moment run phenotype $share; done) \
    "$(moment run nutrient 100)" "$(moment run waste 100)" "$(moment run top 100)"
}

undulations() {
  simulate run undulations
  sheet 3 $(for share in 20 60 100; do moment run relief $share; done)
}

spreading() {
  local equation share pictures=()
  for equation in seminara simplified full; do
    simulate $equation spreading --set film.equation=$equation
    for share in 14 86 100; do pictures+=("$(moment $equation height $share)"); done
  done
  sheet 3 "${pictures[@]}"
}

wrinkle-onset() {
  simulate run wrinkle-onset
  sheet 3 $(for share in 83 92 100; do moment run deflection $share; done)
}

wrinkles() {
  simulate run wrinkles
  sheet 3 $(for share in 29 57 100; do moment run relief $share; done)
}

necrosis() {
  simulate run necrosis
  sheet 3 $(for share in 0 100; do for part in fluid dead undifferentiated; do moment run $part $share; done; done)
}

hybrid() {
  simulate run hybrid-large --set time.end=4
  sheet 3 $(for share in 25 50 100; do moment run relief $share; done)
}

biofilm() {
  simulate run biofilm
  sheet 3 $(for share in 33 67 100; do moment run relief $share; done)
}

folds() {
  simulate run folds --set output.every=10
  sheet 3 $(for share in 50 75 100; do moment run relief $share; done)
}

communities() {
  local scenario
  for scenario in sectors cross-feeding treatment; do simulate $scenario $scenario; done
  sheet 3 "$(moment sectors top 100)" "$(moment treatment top 60)" "$(moment treatment top 100)" \
    "$(moment cross-feeding phenotype 100)" "$(moment treatment phenotype 60)" "$(moment treatment phenotype 100)"
  mogrify -trim +repage -strip "$gallery/$figure.png" # The slices are lower than the row that montage gives them.
}

figures=(biofilm folds communities hybrid colony undulations spreading wrinkle-onset wrinkles necrosis)
[ $# -gt 0 ] || set -- "${figures[@]}"
for figure in "$@"; do
  [[ " ${figures[*]} " == *" $figure "* ]] || { echo "The figures are: ${figures[*]}" >&2 && exit 2; }
  rm -rf run
  "$figure"
  echo "Drew docs/gallery/$figure.png"
done
