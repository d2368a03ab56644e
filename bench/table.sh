#!/usr/bin/env bash
# Recomputes the paper's table of seven thresholds, in 22 minutes times SCALE on all cores.
# Run again on the same FOLDER, it adds to the results there.
# Usage: bench/table.sh [FOLDER [SCALE]]
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
hkperc=${HKPERC:-$root/build/hkperc}
folder=${1:-$root/build/table}
scale=${2:-1}

# The same absolute error costs more where the threshold is higher.
jobs=(NN:480 2NN:200 2NN+NN:170 3NN:130 3NN+NN:110 3NN+2NN:100 3NN+2NN+NN:130)
files=()
mkdir -p "$folder"
for job in "${jobs[@]}"; do
  files+=("$folder/${job%:*}.csv")
  seconds=$(awk -v seconds="${job#*:}" -v scale="$scale" 'BEGIN { print seconds * scale }')
  "$hkperc" threshold --neighbours "${job%:*}" --time "${seconds}s" -o "${files[-1]}" >&2
done
"$hkperc" estimate "${files[@]}"
