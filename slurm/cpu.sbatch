#!/usr/bin/env bash
# A job on CPU-only nodes of 2 x 12 cores, continued after each time limit. Without a command it is
# the batch job of Kotwica et al. (2019), which the options change.
# Usage: sbatch [SBATCH OPTIONS] slurm/cpu.sbatch [COMMAND] [OPTIONS]
# COMMAND is sweep, grow, threshold, curves or exponents.
#SBATCH --job-name=hkperc-cpu
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=24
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

run_until_done "--backend cpu" "$@"
