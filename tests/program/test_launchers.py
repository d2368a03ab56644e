"""Under Open MPI's and MPICH's launchers, and in task farms. Slurm has its own module."""

import shutil
import subprocess
from pathlib import Path

import pytest
from support import EMULATED, ENVIRONMENT, HKPERC, MPIRUN, ON_MPICH, has_mpi, refused, run

JOB = "sweep -L 6 -p 0.2 -n 200"
OPEN_MPI = (MPIRUN, HKPERC)
MPICH = ("mpiexec.hydra", ON_MPICH)
MPICH_BY_PORT = ("mpiexec.hydra -pmi-port", ON_MPICH)
OWN_NUMBER = "${OMPI_COMM_WORLD_RANK:-${PMI_RANK:-$PMI_ID}}"
each_mpi = pytest.mark.parametrize("mpi", [OPEN_MPI, MPICH, MPICH_BY_PORT], ids=lambda mpi: mpi[0])


def launch(mpi, options, arguments="", shell=None, status=0):
    """In `shell`, $0 is the program."""
    launcher, program = mpi
    if not (has_mpi() and shutil.which(launcher.split()[0]) and program.exists()):
        pytest.skip("that MPI is missing")
    start = ["sh", "-c", shell, program] if shell else [program, *arguments.split()]
    done = subprocess.run(
        [*launcher.split(), *options.split(), *start],
        env={**ENVIRONMENT, "UCX_TLS": "self,sm"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
    )
    assert done.returncode == status, done.stderr
    return done


@each_mpi
def test_two_ranks_do_the_job_once(mpi):
    done = launch(mpi, "-n 2", JOB)
    assert done.stdout == run(JOB).stdout
    assert "ranks 0-1" in done.stderr


@each_mpi
def test_a_single_rank_may_call_the_program_again_and_again(mpi):
    done = launch(mpi, "-n 1", shell=f'"$0" {JOB} && "$0" {JOB}')
    assert done.stdout == 2 * run(JOB).stdout


@each_mpi
def test_commands_that_need_no_ranks_leave_mpi_for_the_one_that_does(mpi):
    script = f'"$0" info >/dev/null && "$0" sweep -h >/dev/null && "$0" {JOB} && "$0" --version >&2'
    assert launch(mpi, "-n 2", shell=script).stdout == run(JOB).stdout


@each_mpi
def test_a_command_that_needs_no_ranks_runs_once_if_all_copies_are_given_it(mpi):
    run(JOB, "-o run.csv")
    assert launch(mpi, "-n 3", "estimate run.csv").stdout == run("estimate run.csv").stdout
    assert "ranks       3\n" in launch(mpi, "-n 3", "info").stdout
    assert launch(mpi, "-n 3", "swep", status=2).stderr.count("hkperc: ") == 1


@each_mpi
def test_in_a_task_farm_each_copy_does_its_own_work(mpi):
    sweep = f'"$0" {JOB} --no-mpi --seed {OWN_NUMBER} -o {OWN_NUMBER}.csv'
    launch(mpi, "-n 2", shell=f'{sweep} && exec "$0" estimate {OWN_NUMBER}.csv -o {OWN_NUMBER}.txt')
    for copy in range(2):
        assert Path(f"{copy}.csv").read_text() == run(JOB, "--seed", copy).stdout
        assert "lattice" in Path(f"{copy}.txt").read_text()


def test_every_copy_verifies_its_own_engines_and_one_reports():
    job = "verify -L 4 -p 0.2"
    assert launch(OPEN_MPI, "-n 2", job).stdout.count("engines agree on") == 1
    faulty = '[ "$OMPI_COMM_WORLD_RANK" = 0 ] || export HKPERC_EMULATOR_CORRUPT_FROM=1; "$0" '
    assert "disagree" in launch((MPIRUN, EMULATED), "-n 2", shell=faulty + job, status=3).stderr


def test_ranks_given_different_commands_each_run_theirs():
    done = launch(OPEN_MPI, "-n 1", f"--version : -n 1 {HKPERC} --help")
    assert "hkperc 0." in done.stdout
    assert "Usage" in done.stdout


@each_mpi
def test_ranks_given_different_jobs_are_refused(mpi):
    done = launch(mpi, "-n 2", shell=f'"$0" {JOB} --seed {OWN_NUMBER}', status=2)
    assert "different jobs; add --no-mpi" in done.stderr
    assert "dim," not in done.stdout


@pytest.mark.parametrize("launcher", [MPICH[0], MPICH_BY_PORT[0]])
def test_the_launcher_of_another_mpi_is_refused(launcher):
    if "Open MPI" not in run("info").stdout:
        pytest.skip("not built with Open MPI")
    done = launch((launcher, HKPERC), "-n 2", JOB, status=1)
    assert done.stdout == ""
    assert done.stderr.count("--no-mpi") == 1


def test_copies_that_cannot_talk_refuse_to_each_do_the_job_unless_told_to():
    copy = {"SLURM_STEP_NUM_TASKS": "2", "SLURM_PROCID": "0"}
    other = {**copy, "SLURM_PROCID": "1"}
    refused("add --no-mpi", JOB, env=copy, status=1)
    assert run(JOB, env=other, status=1).stderr == ""
    refused("outside", JOB, "-p 2 --no-mpi", env=other)
    for words in (f"{JOB} --no-mpi", f"--no-mpi {JOB}", "--help", "sweep --help", "--version"):
        assert run(words, env=other).stdout == run(words).stdout != ""


@pytest.mark.parametrize(
    ("mpi", "binding", "cure"),
    [
        (OPEN_MPI, "--bind-to hwthread", "--bind-to none"),
        (MPICH, "-bind-to hwthread", "-bind-to none"),
    ],
)
def test_cores_that_binding_leaves_idle_are_named_with_the_cure(mpi, binding, cure):
    if "cores       1\n" in run("info").stdout:
        pytest.skip("one core")
    if mpi == OPEN_MPI and "Open MPI" not in run("info").stdout:
        pytest.skip("not built with Open MPI")
    job = f"{JOB} --backend cpu"
    assert f"give it {cure}\n" in launch(mpi, f"-n 1 {binding}", job).stderr
    assert "bound" not in launch(mpi, f"-n 1 {binding}", f"{job} --threads 1").stderr
    cured = launch(mpi, f"-n 1 {cure}", job).stderr
    assert "bound" not in cured
    assert "CPU threads" in cured
