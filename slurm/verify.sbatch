#!/usr/bin/env bash
# Holds the back ends against each other: every engine on every rank, then one sweep on the GPUs and
# on the CPUs, which must give the same bytes.
# Usage: sbatch -p PARTITION [SBATCH OPTIONS] slurm/verify.sbatch [SWEEP OPTIONS]
#SBATCH --job-name=hkperc-verify
#SBATCH --ntasks=1
#SBATCH --gpus-per-task=1
#SBATCH --time=0:20:00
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

"${launcher[@]}" "$hkperc" verify --backend cuda
own_options "$@"
for backend in cuda cpu; do
  "${launcher[@]}" "$hkperc" sweep "${papers_job[@]}" -n 200 "$@" "${own[@]}" --backend "$backend" \
    -o "hkperc-$job-$backend.csv"
done
cmp "hkperc-$job-"{cuda,cpu}.csv || exit 3
echo "The GPUs and the CPUs give the same bytes."
