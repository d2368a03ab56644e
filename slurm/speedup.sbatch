#!/usr/bin/env bash
# The speed-up S(N) and efficiency E(N), as CSV, for N = 1, 2, 4, ... up to the job's ranks.
# With no arguments it labels 10,000 samples of L = 100 at threshold, as Kotwica et al. do.
# Usage: sbatch --nodes N [SBATCH OPTIONS] slurm/speedup.sbatch [SWEEP OPTIONS]
#SBATCH --job-name=hkperc-speedup
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --time=2:00:00
set -euo pipefail
# Slurm runs a copy of this file, so look for common.sh beside the original, or with the program.
for pause in 1 2 0; do script=$(squeue --noheader --jobs "$SLURM_JOB_ID" --format %o) && break; sleep $pause; done
script=${script%%$'\n'*}
program=$(realpath -m "$(command -v "${HKPERC:-hkperc}" || echo "$SLURM_SUBMIT_DIR/build/hkperc")")
for folder in "${HKPERC_SLURM:-}" "$(cd "$SLURM_SUBMIT_DIR" && realpath -m "$(dirname "${script%%.sbatch*}")")" \
  "${program%/*}"/{slurm,../slurm,../share/doc/hkperc/slurm} "$SLURM_SUBMIT_DIR/slurm"; do
  ! grep -qs HKPERC_LAUNCHER "$folder/common.sh" || break
done
# shellcheck source=slurm/common.sh
source "$folder/common.sh" || { echo "Set HKPERC to the program, or HKPERC_SLURM to its slurm folder." >&2; exit 2; }

((${#launcher[@]})) || fail "$hkperc is built without MPI, so it has no ranks to compare"
most=$(ranks_in_job)
echo "ranks,seconds,speedup,efficiency"
for ((ranks = 1; ; ranks = 2 * ranks < most ? 2 * ranks : most)); do
  start=$(date +%s.%N)
  "${launcher[@]}" -n "$ranks" "$hkperc" sweep --neighbours 3NN+2NN+NN -L 100 -p 0.0319 -n 10000 \
    --backend cpu --method label --threads 1 --quiet "$@" >/dev/null
  seconds=$(awk -v start="$start" -v end="$(date +%s.%N)" 'BEGIN { print end - start }')
  alone=${alone:-$seconds}
  awk -v n="$ranks" -v t="$seconds" -v one="$alone" \
    'BEGIN { printf "%d,%.2f,%.2f,%.3f\n", n, t, one / t, one / t / n }'
  ((ranks < most)) || break
done
