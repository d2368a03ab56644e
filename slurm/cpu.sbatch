#!/usr/bin/env bash
# A sweep on CPU-only nodes of 2 x 12 cores, continued after each time limit. With no arguments it is
# the paper's batch job.
# Usage: sbatch [SBATCH OPTIONS] slurm/cpu.sbatch [SWEEP OPTIONS]
#SBATCH --job-name=hkperc-cpu
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=24
#SBATCH --time=1:00:00
#SBATCH --signal=B:USR1@30
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail
# Slurm runs a copy of this file, so ask it where the original is.
submitted=$(squeue --noheader --jobs "$SLURM_JOB_ID" --format %o)
# shellcheck source=slurm/common.sh
source "${HKPERC_SLURM:-$(dirname "${submitted%%.sbatch*}")}/common.sh"

sweep_until_done --backend cpu "${papers_job[@]}" -o "hkperc-$SLURM_JOB_ID.csv" "$@"
