# shellcheck shell=bash
# Shared by the jobs here. From the environment:
#   HKPERC           the program (default: build/hkperc beside this folder or where the job was
#                    submitted, else hkperc on the PATH)
#   HKPERC_LAUNCHER  what starts the ranks (default: what suits the program's MPI)
#   HKPERC_RESTARTS  how often a job may requeue itself (default: 100)

fail() {
  echo "hkperc: $*" >&2
  exit 2
}

find_program() {
  local place
  [[ -z ${HKPERC:-} || $HKPERC == /* || $HKPERC != */* || -x $HKPERC ]] || HKPERC=$SLURM_SUBMIT_DIR/$HKPERC
  [[ -z ${HKPERC:-} ]] || { command -v "$HKPERC"; return; }
  for place in "$(dirname "${BASH_SOURCE[0]}")"/{../build,..,../../../../bin} "$SLURM_SUBMIT_DIR/build"; do
    [[ ! -f $place/hkperc || ! -x $place/hkperc ]] || { echo "$place/hkperc"; return; }
  done
  command -v hkperc
}

# Open MPI speaks PMIx, and MPICH and its kin PMI-2.
choose_launcher() {
  local plugin=pmi2 own=mpiexec
  case $("$hkperc" info --no-mpi | grep '^mpi ') in
  *"built without"*) return ;;
  *"Open MPI"*) plugin=pmix own=mpirun ;;
  *MPICH*) ! command -v mpiexec.hydra >/dev/null || own=mpiexec.hydra ;;
  esac
  if [[ $(srun --mpi=list 2>&1) == *$plugin* ]]; then
    # Without the first flag, the other ranks would wait for a dead one until the time limit.
    echo "srun --kill-on-bad-exit --mpi=$plugin${SLURM_CPUS_PER_TASK:+ --cpus-per-task=$SLURM_CPUS_PER_TASK}"
  else
    echo "$own --bind-to none"
  fi
}

hkperc=$(find_program) || fail "cannot find the program${HKPERC:+ $HKPERC}; set HKPERC to its path"
read -ra launcher <<<"${HKPERC_LAUNCHER:-$(choose_launcher)}"

# SLURM_JOB_ID of an array's last task is also the number of the whole array.
job=${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}

# The paper's batch job. Later arguments override earlier ones.
papers_job=(--neighbours 3NN+2NN+NN -L 80 -p 0.030:0.034:0.0001 -n 10000)

# SLURM_NTASKS is set only if --ntasks was given. The list is as 24(x3),8.
ranks_in_job() {
  awk -v RS=, -F '[(x)]+' '{ total += $1 * (NF > 2 ? $2 : 1) } END { print total }' <<<"$SLURM_TASKS_PER_NODE"
}

# Prints nothing if the job has no time limit.
seconds_left() {
  squeue --noheader --jobs "$job" --format %L |
    awk -F '[-:]' '/^[0-9]/ { split("1 60 3600 86400", unit, " ")
                              for (i = 0; i < NF; i++) total += $(NF - i) * unit[i + 1]
                              print total }'
}

# last_value 'FLAG|ALIAS' ARGUMENTS: the value that counts, or nothing.
last_value() {
  local flags="^($1)(=(.*))?$" value=
  shift
  for (( ; $# > 0; )); do
    [[ ! $1 =~ $flags ]] || value=${BASH_REMATCH[3]:-${2:-}}
    shift
  done
  echo "$value"
}

# Sets `own` to the options that give this job its file, and a task of an array its own file and seed:
# task 3 of -o run.csv --seed 5 writes run_3.csv with seed 50000003.
own_options() {
  local output seed name
  output=$(last_value '-o|--output' "$@")
  seed=$(last_value --seed "$@")
  own=(-o "${output:-hkperc-$job.csv}")
  [[ -n ${SLURM_ARRAY_TASK_ID:-} ]] || return 0
  [[ ${seed:=1} =~ ^[0-9]{1,12}$ ]] || fail "in an array, --seed takes up to 12 plain digits, not $seed"
  name=${output%.csv}
  [[ -z $output ]] || own=(-o "${name}_$SLURM_ARRAY_TASK_ID${output#"$name"}")
  own+=(--seed "$seed$(printf %07d "$SLURM_ARRAY_TASK_ID")")
}

# run_until_done 'DEFAULT OPTIONS' [COMMAND] [OPTIONS]
# Requeues the job if the command had to stop with its progress saved. --max-time is the safety; the
# signal before the limit does not reach the ranks under every launcher.
run_until_done() {
  local words own left limit=() cancelled=false status=0 child
  read -ra words <<<"$1"
  shift
  case ${1:-} in
  sweep | grow | threshold) words=("$1" "${words[@]}" "${@:2}") ;;
  *) words=(sweep "${words[@]}" "${papers_job[@]}" "$@") ;;
  esac
  # Each restart would have its whole --time again, so only --error says when a threshold is done.
  [[ ${words[0]} != threshold || -n $(last_value --error "$@") ]] || HKPERC_RESTARTS=0
  own_options "$@"
  left=$(seconds_left)
  [[ -z $left ]] || limit=(--max-time "$((left > 600 ? left - 60 : left * 9 / 10 + 1))s")
  "${launcher[@]}" "$hkperc" "${words[0]}" "${limit[@]}" "${words[@]:1}" "${own[@]}" &
  child=$!
  trap 'kill -USR1 "$child" 2>/dev/null || true' USR1
  trap 'cancelled=true' TERM
  # A trapped signal ends a wait early.
  while kill -0 "$child" 2>/dev/null; do wait "$child" || true; done
  wait "$child" || status=$?
  if ((status == 75 && ${SLURM_RESTART_COUNT:-0} < ${HKPERC_RESTARTS:-100})) && ! $cancelled; then
    scontrol requeue "$job"
  fi
  return "$status"
}
