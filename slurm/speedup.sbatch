#!/usr/bin/env bash
# The paper's speed-up S(N) and efficiency E(N), as CSV, for N = 1, 2, 4, ... up to the job's ranks.
# With no arguments it labels 10,000 samples of L = 100 at threshold, as the paper does.
# Usage: sbatch --nodes N [SBATCH OPTIONS] slurm/speedup.sbatch [SWEEP OPTIONS]
#SBATCH --job-name=hkperc-speedup
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --time=2:00:00
set -euo pipefail
# Slurm runs a copy of this file, so ask it where the original is.
submitted=$(squeue --noheader --jobs "$SLURM_JOB_ID" --format %o)
# shellcheck source=slurm/common.sh
source "${HKPERC_SLURM:-$(dirname "${submitted%%.sbatch*}")}/common.sh"

echo "ranks,seconds,speedup,efficiency"
for ((ranks = 1; ; ranks = 2 * ranks < SLURM_NTASKS ? 2 * ranks : SLURM_NTASKS)); do
  start=$(date +%s.%N)
  "${launcher[@]}" -n "$ranks" "$hkperc" sweep --neighbours 3NN+2NN+NN -L 100 -p 0.0319 -n 10000 \
    --backend cpu --method label --threads 1 --quiet "$@" >/dev/null
  seconds=$(awk -v start="$start" -v end="$(date +%s.%N)" 'BEGIN { print end - start }')
  alone=${alone:-$seconds}
  awk -v n="$ranks" -v t="$seconds" -v one="$alone" \
    'BEGIN { printf "%d,%.2f,%.2f,%.3f\n", n, t, one / t, one / t / n }'
  ((ranks < SLURM_NTASKS)) || break
done
