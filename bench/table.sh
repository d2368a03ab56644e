#!/usr/bin/env bash
# Recomputes the paper's table of seven thresholds by growth and by spanning, each run with its own
# seed, in about 80 minutes times SCALE on two cores. It continues the results in FOLDER.
# Usage: bench/table.sh [FOLDER [SCALE [METHODS]]]
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
hkperc=${HKPERC:-$root/build/hkperc}
folder=${1:-$root/build/table}
scale=${2:-1}
methods=${3:-growth spanning}

lattices=(NN 2NN 2NN+NN 3NN 3NN+NN 3NN+2NN 3NN+2NN+NN)
growth_errors=(2e-6 1.2e-6 9e-7 7e-7 6e-7 5e-7 4.5e-7)
spanning_seconds=(360 180 150 150 120 120 120)
for by in $methods; do
  mkdir -p "$folder/$by"
  for i in "${!lattices[@]}"; do
    if [[ $by == growth ]]; then
      goal=(--seed $((201 + i)) --error "$(awk "BEGIN { print ${growth_errors[i]} / sqrt($scale) }")")
    else
      goal=(--seed $((101 + i)) --time "$(awk "BEGIN { print ${spanning_seconds[i]} * $scale }")s")
    fi
    "$hkperc" threshold --by "$by" --neighbours "${lattices[i]}" "${goal[@]}" \
      -o "$folder/$by/${lattices[i]}.csv" >&2
  done
done
"$hkperc" estimate "$folder"/*/*.csv
