"""The job scripts where a real one-node Slurm cannot take them: stand-ins for its commands give
the answers of a large array, a busy controller and other sites' MPIs."""

import os
import subprocess
from pathlib import Path

import pytest
from support import ROOT

SCRIPTS = Path(os.environ.get("HKPERC_SLURM", ROOT / "slurm"))
COMMANDS = {
    "squeue": f'case $* in *%o) echo "{SCRIPTS}/cpu.sbatch" ;; *) echo 10:00 ;; esac',
    "srun": '[ "$1" != --mpi=list ] || { echo none pmi2 pmix cray_shasta; exit; }\n'
    'echo "srun $*" >>calls; sh work',
    "mpiexec": 'echo "mpiexec $*" >>calls; sh work',
    "scontrol": 'echo "scontrol $*" >>calls',
    "sleep": "true",
    "hkperc": 'echo "mpi         $MPI_NAME"',
}


def submit(work="true", commands=None, **env):
    """Runs cpu.sbatch, whose ranks do `work`. Returns its exit status and its calls."""
    Path("bin").mkdir()
    for name, body in {**COMMANDS, **(commands or {})}.items():
        Path("bin", name).write_text(f"#!/bin/sh\n{body}\n")
        Path("bin", name).chmod(0o755)
    Path("work").write_text(work)
    Path("calls").touch()
    env = {
        "PATH": f"{Path.cwd()}/bin:{os.environ['PATH']}",
        "SLURM_JOB_ID": "7",
        "SLURM_SUBMIT_DIR": str(Path.cwd()),
        "SLURM_NTASKS": "2",
        "HKPERC_SLURM": str(SCRIPTS),
        "HKPERC": "hkperc",
        "MPI_NAME": "Open MPI v4.1.4",
        **env,
    }
    done = subprocess.run([SCRIPTS / "cpu.sbatch", "-o", "run.csv"], env=env, check=False)
    return done.returncode, Path("calls").read_text()


@pytest.mark.parametrize(
    "squeue",
    [
        f'case $* in *%o) yes "{SCRIPTS}/cpu.sbatch" ;; *) yes 10:00 ;; esac | head -n 100000',
        f"[ -e asked ] || {{ touch asked; exit 1; }}\nrm asked\n{COMMANDS['squeue']}",
    ],
    ids=["large array", "busy controller"],
)
def test_the_job_starts_and_knows_its_time(squeue):
    status, calls = submit(commands={"squeue": squeue})
    assert status == 0
    assert "--max-time 541s" in calls


def test_the_job_starts_without_any_answer_from_the_controller():
    status, calls = submit(commands={"squeue": "exit 1"})
    assert status == 0
    assert calls.startswith("srun ")


@pytest.mark.parametrize(
    ("env", "launcher"),
    [
        ({"MPI_NAME": "Open MPI v5.0.3"}, "srun --kill-on-bad-exit --mpi=pmix /"),
        ({"MPI_NAME": "MPICH Version: 4.0.2"}, "srun --kill-on-bad-exit --mpi=pmi2 /"),
        ({"MPI_NAME": "MPI VERSION : CRAY MPICH version 8.1.25.17"}, "srun --kill-on-bad-exit /"),
        ({"MPI_NAME": "Intel(R) MPI Library 2021.9"}, "mpiexec /"),
        (
            {"MPI_NAME": "Intel(R) MPI Library 2021.9", "I_MPI_PMI_LIBRARY": "/lib/libpmi2.so"},
            "srun --kill-on-bad-exit --mpi=pmi2 /",
        ),
        ({"MPI_NAME": "MPICH Version: 4.2", "SLURM_MPI_TYPE": "pmix"}, "srun --kill-on-bad-exit /"),
    ],
)
def test_each_mpi_gets_the_launcher_that_it_needs(env, launcher):
    assert submit(**env)[1].startswith(launcher)


@pytest.mark.parametrize(
    ("before", "after", "requeued"),
    [
        ("", "", False),
        ("", "header", False),
        ("header 1", "header 1", False),
        ("header 1", "header 2", True),
        ("", "header 1", True),
    ],
)
def test_only_a_job_that_saved_more_is_requeued(before, after, requeued):
    if before:
        Path("run.csv").write_text(before.replace(" ", "\n") + "\n")
    status, calls = submit(f"printf '%s\\n' {after} >run.csv; exit 75" if after else "exit 75")
    assert status == 75
    assert ("scontrol requeue 7" in calls) == requeued
