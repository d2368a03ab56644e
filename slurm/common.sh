# shellcheck shell=bash
# Shared by the jobs here. From the environment:
#   HKPERC           the program (default: build/hkperc beside this folder, else hkperc on the PATH)
#   HKPERC_LAUNCHER  what starts the ranks (default: srun --mpi=pmix if Slurm has it, else mpirun)
#   HKPERC_RESTARTS  how often a job may requeue itself (default: 100)

hkperc=${HKPERC:-$(dirname "${BASH_SOURCE[0]}")/../build/hkperc}
[[ -n ${HKPERC:-} || -x $hkperc ]] || hkperc=hkperc

if [[ -n ${HKPERC_LAUNCHER:-} ]]; then
  read -ra launcher <<<"$HKPERC_LAUNCHER"
elif srun --mpi=list 2>&1 | grep -q pmix; then
  # Without the first flag, the other ranks would wait for a dead one until the time limit.
  launcher=(srun --kill-on-bad-exit --mpi=pmix)
else
  launcher=(mpirun)
fi

# The paper's batch job. Later arguments override earlier ones.
# shellcheck disable=SC2034
papers_job=(--neighbours 3NN+2NN+NN -L 80 -p 0.030:0.034:0.0001 -n 10000)

# Prints nothing if the job has no time limit.
seconds_left() {
  squeue --noheader --jobs "$SLURM_JOB_ID" --format %L |
    awk -F '[-:]' '/^[0-9]/ { split("1 60 3600 86400", unit, " ")
                              for (i = 0; i < NF; i++) total += $(NF - i) * unit[i + 1]
                              print total }'
}

# Runs a sweep, and requeues the job if it had to stop with its progress saved. --max-time is the
# safety; the signal before the limit does not reach the ranks under every launcher.
sweep_until_done() {
  local left limit=() cancelled=false status=0 child
  left=$(seconds_left)
  [[ -z $left ]] || limit=(--max-time "$((left > 600 ? left - 60 : left * 9 / 10 + 1))s")
  "${launcher[@]}" "$hkperc" sweep "${limit[@]}" "$@" &
  child=$!
  trap 'kill -USR1 "$child" 2>/dev/null || true' USR1
  trap 'cancelled=true' TERM
  # A trapped signal ends a wait early.
  while kill -0 "$child" 2>/dev/null; do wait "$child" || true; done
  wait "$child" || status=$?
  if ((status == 75 && ${SLURM_RESTART_COUNT:-0} < ${HKPERC_RESTARTS:-100})) && ! $cancelled; then
    scontrol requeue "$SLURM_JOB_ID"
  fi
  return "$status"
}
