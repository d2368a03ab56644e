#!/usr/bin/env bash
# Holds the back ends against each other: every engine on every rank, then one sweep on the GPUs and
# on the CPUs, which must give the same bytes.
# Usage: sbatch -p PARTITION [SBATCH OPTIONS] slurm/verify.sbatch [SWEEP OPTIONS]
#SBATCH --job-name=hkperc-verify
#SBATCH --ntasks=1
#SBATCH --gpus-per-task=1
#SBATCH --time=0:20:00
set -euo pipefail
# Slurm runs a copy of this file, so ask it where the original is.
submitted=$(squeue --noheader --jobs "$SLURM_JOB_ID" --format %o)
# shellcheck source=slurm/common.sh
source "${HKPERC_SLURM:-$(dirname "${submitted%%.sbatch*}")}/common.sh"

"${launcher[@]}" "$hkperc" verify --backend cuda
for backend in cuda cpu; do
  "${launcher[@]}" "$hkperc" sweep "${papers_job[@]}" -n 200 "$@" --backend "$backend" \
    -o "hkperc-$SLURM_JOB_ID-$backend.csv"
done
cmp "hkperc-$SLURM_JOB_ID-"{cuda,cpu}.csv || exit 3
echo "The GPUs and the CPUs give the same bytes."
