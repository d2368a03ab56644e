#!/usr/bin/env bash
# A sweep on a GPU partition, a rank to a GPU, continued after each time limit. One sample in a
# thousand is recomputed on the CPU.
# Usage: sbatch -p PARTITION [--ntasks GPUS] [SBATCH OPTIONS] slurm/gpu.sbatch [SWEEP OPTIONS]
#SBATCH --job-name=hkperc-gpu
#SBATCH --ntasks=1
#SBATCH --gpus-per-task=1
#SBATCH --time=1:00:00
#SBATCH --signal=B:USR1@30
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail
# Slurm runs a copy of this file, so ask it where the original is.
submitted=$(squeue --noheader --jobs "$SLURM_JOB_ID" --format %o)
# shellcheck source=slurm/common.sh
source "${HKPERC_SLURM:-$(dirname "${submitted%%.sbatch*}")}/common.sh"

sweep_until_done --backend cuda --verify-every 1000 "${papers_job[@]}" \
  -o "hkperc-$SLURM_JOB_ID.csv" "$@"
