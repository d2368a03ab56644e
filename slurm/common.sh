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

# A busy controller lets commands time out.
patiently() {
  local pause
  for pause in 1 2; do
    "$@" && return
    sleep "$pause"
  done
  "$@"
}

# Follows Slurm's guide to MPI. Open MPI speaks PMIx, and MPICH and MVAPICH PMI-2. Intel MPI works
# under srun only with the PMI library that I_MPI_PMI_LIBRARY names. Cray's MPI and any other get
# the site's default plugin, and SLURM_MPI_TYPE overrides all of that.
choose_launcher() {
  local plugin='' own='mpiexec --bind-to none'
  case $("$hkperc" info --no-mpi | grep '^mpi ') in
  *"built without"*) return ;;
  *"Open MPI"*) plugin=pmix own='mpirun --bind-to none' ;;
  *CRAY* | *Cray*) ;;
  *Intel*)
    own=mpiexec
    case ${I_MPI_PMI_LIBRARY:-} in
    '') [[ -n ${SLURM_MPI_TYPE:-} ]] || { echo "$own"; return; } ;;
    *pmix*) plugin=pmix ;;
    *pmi2*) plugin=pmi2 ;;
    esac
    ;;
  *MPICH* | *MVAPICH*)
    plugin=pmi2
    ! command -v mpiexec.hydra >/dev/null || own='mpiexec.hydra --bind-to none'
    ;;
  esac
  [[ -z ${SLURM_MPI_TYPE:-} ]] || plugin=''
  if [[ -z $plugin || $(srun --mpi=list 2>&1) == *$plugin* ]]; then
    # Without the first flag, the other ranks would wait for a dead one until the time limit.
    echo "srun --kill-on-bad-exit${plugin:+ --mpi=$plugin}${SLURM_CPUS_PER_TASK:+ --cpus-per-task=$SLURM_CPUS_PER_TASK}"
  else
    echo "$own"
  fi
}

hkperc=$(find_program) || fail "cannot find the program${HKPERC:+ $HKPERC}; set HKPERC to its path"
read -ra launcher <<<"${HKPERC_LAUNCHER:-$(choose_launcher)}"

# SLURM_JOB_ID of an array's last task is also the number of the whole array.
job=${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}

# The batch job of Kotwica et al. (2019). Later arguments override earlier ones.
papers_job=(--neighbours 3NN+2NN+NN -L 80 -p 0.030:0.034:0.0001 -n 10000)

# SLURM_NTASKS is set only if --ntasks was given. The list is as 24(x3),8.
ranks_in_job() {
  awk -v RS=, -F '[(x)]+' '{ total += $1 * (NF > 2 ? $2 : 1) } END { print total }' <<<"$SLURM_TASKS_PER_NODE"
}

# Prints nothing if the job has no time limit, or if the controller does not answer. From version
# 23.02 on, Slurm tells the end without being asked.
seconds_left() {
  local left
  if [[ -n ${SLURM_JOB_END_TIME:-} ]]; then
    echo $((SLURM_JOB_END_TIME - $(date +%s)))
  elif left=$(patiently squeue --noheader --jobs "$job" --format %L); then
    awk -F '[-:]' 'NR == 1 && /^[0-9]/ { split("1 60 3600 86400", unit, " ")
                                         for (i = 0; i < NF; i++) total += $(NF - i) * unit[i + 1]
                                         print total }' <<<"$left"
  else
    echo "hkperc: squeue does not give the time left, so only the signal before the limit stops the job" >&2
  fi
}

# A checksum of the rows of a results file; the same for a missing file as for one without rows.
rows_in() {
  { [[ ! -f $1 ]] || tail -n +2 -- "$1"; } | cksum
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
# Requeues the job if the command had to stop, and has saved more than it found. --max-time is the
# safety; the signal before the limit does not reach the ranks under every launcher.
run_until_done() {
  local words own left limit=() cancelled=false status=0 child before
  read -ra words <<<"$1"
  shift
  case ${1:-} in
  sweep | grow | threshold | curves | exponents) words=("$1" "${words[@]}" "${@:2}") ;;
  *) words=(sweep "${words[@]}" "${papers_job[@]}" "$@") ;;
  esac
  # Each restart would have its whole --time again, so only --error says when a threshold is done.
  [[ ! ${words[0]} =~ threshold|exponents || -n $(last_value --error "$@") ]] || HKPERC_RESTARTS=0
  own_options "$@"
  before=$(rows_in "${own[1]}")
  left=$(seconds_left)
  [[ -z $left ]] || limit=(--max-time "$((left > 600 ? left - 60 : left > 0 ? left * 9 / 10 + 1 : 1))s")
  "${launcher[@]}" "$hkperc" "${words[0]}" "${limit[@]}" "${words[@]:1}" "${own[@]}" &
  child=$!
  trap 'kill -USR1 "$child" 2>/dev/null || true' USR1
  trap 'cancelled=true' TERM
  # A trapped signal ends a wait early.
  while kill -0 "$child" 2>/dev/null; do wait "$child" || true; done
  wait "$child" || status=$?
  if ((status == 75 && ${SLURM_RESTART_COUNT:-0} < ${HKPERC_RESTARTS:-100})) && ! $cancelled; then
    if [[ $(rows_in "${own[1]}") != "$before" ]]; then
      patiently scontrol requeue "$job"
    else
      echo "hkperc: no sample was finished, so the job is not requeued; give it more time" >&2
    fi
  fi
  return "$status"
}
