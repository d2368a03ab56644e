#!/usr/bin/env bash
# A job on a GPU partition, a rank to a GPU, continued after each time limit. One sample in a
# thousand is recomputed on the CPU. The commands are those of cpu.sbatch.
# Usage: sbatch -p PARTITION [--ntasks GPUS] [SBATCH OPTIONS] slurm/gpu.sbatch [COMMAND] [OPTIONS]
#SBATCH --job-name=hkperc-gpu
#SBATCH --ntasks=1
#SBATCH --gpus-per-task=1
#SBATCH --time=1:00:00
#SBATCH --signal=B:USR1@30
#SBATCH --requeue
#SBATCH --open-mode=append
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

run_until_done "--backend cuda --verify-every 1000" "$@"
