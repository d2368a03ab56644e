#!/usr/bin/env bash
# Recomputes the paper's table of seven thresholds by growth and by spanning, each run with its own
# seed, in 49 minutes times SCALE on all cores. Run again on the same FOLDER, it adds to the results.
# Usage: bench/table.sh [FOLDER [SCALE [METHODS]]]
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
hkperc=${HKPERC:-$root/build/hkperc}
folder=${1:-$root/build/table}
scale=${2:-1}
methods=${3:-growth spanning}

lattices=(NN 2NN 2NN+NN 3NN 3NN+NN 3NN+2NN 3NN+2NN+NN)
for by in $methods; do
  case $by in
  growth) seed=201 times=(240 240 240 240 240 240 300) ;;
  *) seed=101 times=(360 180 150 150 120 120 120) ;;
  esac
  mkdir -p "$folder/$by"
  for i in "${!lattices[@]}"; do
    seconds=$(awk -v seconds="${times[i]}" -v scale="$scale" 'BEGIN { print seconds * scale }')
    "$hkperc" threshold --by "$by" --neighbours "${lattices[i]}" --seed $((seed + i)) \
      --time "${seconds}s" -o "$folder/$by/${lattices[i]}.csv" >&2
  done
done
"$hkperc" estimate "$folder"/*/*.csv
