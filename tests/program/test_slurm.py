"""The job scripts, on a real one-node Slurm of our own on loopback."""

import os
import pty
import select
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest
from support import (
    EMULATED,
    ENVIRONMENT,
    HKPERC,
    MPIRUN,
    ON_MPICH,
    ROOT,
    has_mpi,
    rows,
    run,
    samples_saved,
    wait_until,
)

CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=root
AuthInfo=socket={home}/munge.socket,cred_expire=5
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/controller.pid
SlurmdPidFile={home}/node.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
MailProg=/bin/true
NodeName={host} NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=ALL Default=YES MaxTime=INFINITE
"""
PATH = ENVIRONMENT["PATH"] + ":/usr/sbin"


def free_ports():
    with socket.create_server(("127.0.0.1", 0)) as a, socket.create_server(("127.0.0.1", 0)) as b:
        return a.getsockname()[1], b.getsockname()[1]


class Slurm:
    def __init__(self, home):
        self.env = {
            **ENVIRONMENT,
            "PATH": PATH,
            "SLURM_CONF": f"{home}/slurm.conf",
            "HKPERC": str(HKPERC),
            "UCX_TLS": "self,sm",
        }

    def call(self, line, *paths, **env):
        done = subprocess.run(
            [*line.split(), *map(str, paths)],
            env={**self.env, **env},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=120,
            check=False,
        )
        self.errors = done.stderr
        return done.stdout.strip()

    def submit(self, options, script, arguments, **env):
        return self.call(
            f"sbatch --parsable -o job.log {options}",
            ROOT / "slurm" / script if isinstance(script, str) else script,
            *arguments.split(),
            **env,
        )

    def state(self, job):
        return self.call(f"squeue -h -t all -j {job} -o %T")

    def assert_completes(self, job):
        wait_until(lambda: self.state(job) in ("COMPLETED", "FAILED"))
        assert self.state(job) == "COMPLETED", Path("job.log").read_text()


@pytest.fixture(scope="module")
def slurm():
    if (
        os.geteuid() != 0
        or not has_mpi()
        or not all(shutil.which(n, path=PATH) for n in ("munged", "slurmctld", "slurmd"))
    ):
        pytest.skip("needs root, MPI, Slurm and munge")
    with tempfile.TemporaryDirectory() as home, Path(home, "log").open("w") as log:
        Path(home).chmod(0o755)
        Path(home, "munge.key").touch(0o600)
        Path(home, "munge.key").write_bytes(os.urandom(128))
        host = socket.gethostname().split(".")[0]
        Path(home, "slurm.conf").write_text(
            CONFIGURATION.format(host=host, home=home, ports=free_ports())
        )
        cluster, daemons = Slurm(home), []
        munge = (
            f"munged -F -f -S {home}/munge.socket --key-file {home}/munge.key "
            f"--pid-file {home}/munge.pid --seed-file {home}/seed"
        )
        try:
            for line in (munge, "slurmctld -D", "slurmd -D"):
                daemons.append(
                    subprocess.Popen(line.split(), env=cluster.env, stdout=log, stderr=log)
                )
                wait_until(Path(home, "munge.socket").exists)
            wait_until(
                lambda: (
                    cluster.call("sinfo -h -o %T") == "idle"
                    or any(d.poll() is not None for d in daemons)
                )
            )
            assert all(d.poll() is None for d in daemons), Path(home, "log").read_text()
            yield cluster
            cluster.call("scancel --user root")
        finally:
            for daemon in reversed(daemons):
                daemon.terminate()
                daemon.wait()


def test_the_cpu_job_continues_after_a_signal(slurm):
    sweep, path = "-L 14 -p 0.03:0.04:0.001 -n 30000", Path("run.csv")
    job = slurm.submit(
        "--ntasks-per-node 2", "cpu.sbatch", f"{sweep} --checkpoint-every 50ms -o run.csv"
    )
    wait_until(lambda: samples_saved(path) > 0)
    slurm.call(f"scancel --batch --signal USR1 {job}")
    wait_until(lambda: slurm.state(job) in ("PENDING", "COMPLETED", "FAILED"))
    assert slurm.state(job) == "PENDING", Path("job.log").read_text()
    assert 0 < samples_saved(path) < 30000
    slurm.assert_completes(job)
    assert "ranks 0-1" in Path("job.log").read_text()
    assert "continuing run.csv" in Path("job.log").read_text()
    assert path.read_text() == run("sweep --neighbours 3NN+2NN+NN", sweep).stdout


def test_the_speedup_job_prints_a_row_for_each_rank_count(slurm):
    options = "--nodes 1 --ntasks-per-node 2 -e errors.log"
    Path("unset.sh").write_text("unset SLURM_NTASKS")
    slurm.assert_completes(
        slurm.submit(
            options, "speedup.sbatch", "-L 8 -n 100", HKPERC_LAUNCHER=MPIRUN, BASH_ENV="unset.sh"
        )
    )
    assert [row["ranks"] for row in rows(Path("job.log").read_text())] == ["1", "2"]


@pytest.mark.skipif(not EMULATED.exists(), reason="no emulator")
@pytest.mark.parametrize("script", ["gpu.sbatch", "verify.sbatch"])
def test_the_gpu_jobs_run_on_the_emulator(slurm, script):
    job = slurm.submit("--gpus-per-task 0", script, "-L 6 -n 20", HKPERC=str(EMULATED))
    slurm.assert_completes(job)
    expected = run("sweep --neighbours 3NN+2NN+NN -L 6 -n 20 -p 0.030:0.034:0.0001").stdout
    assert {path.read_text() for path in Path().glob("hkperc-*.csv")} == {expected}


@pytest.mark.skipif(not EMULATED.exists(), reason="no emulator")
@pytest.mark.parametrize("job", ["grow --dim 3 --mass 64 -n 9", "curves -L 4 -p 0.2,0.3 -n 9"])
def test_the_gpu_job_takes_other_commands(slurm, job):
    submitted = slurm.submit("--gpus-per-task 0", "gpu.sbatch", job, HKPERC=str(EMULATED))
    slurm.assert_completes(submitted)
    assert {path.read_text() for path in Path().glob("hkperc-*.csv")} == {run(job).stdout}


JOB = "sweep -L 6 -p 0.2 -n 200 --neighbours NN"
SWEEP_OPTIONS = JOB.removeprefix("sweep")


def test_each_task_of_an_array_has_its_own_file_samples_and_requeue(slurm):
    sweep = "-L 14 -p 0.03:0.04:0.001 -n 15000"
    options = "--ntasks-per-node 1 --array 3,4 --time 1-00:00:00"
    job = slurm.submit(
        options, "cpu.sbatch", f"{sweep} --threads 1 --seed 5 --checkpoint-every 50ms -o run.csv"
    )
    files = {task: Path(f"run_{task}.csv") for task in (3, 4)}
    wait_until(lambda: all(map(samples_saved, files.values())))
    # The last task has the number of the whole array.
    slurm.call(f"scancel --batch --signal USR1 {job}_4")
    wait_until(lambda: "progress is saved in run_4.csv" in Path("job.log").read_text())
    for task, path in files.items():
        slurm.assert_completes(f"{job}_{task}")
        expected = run("sweep --neighbours 3NN+2NN+NN", sweep, f"--seed 5000000{task}")
        assert path.read_text() == expected.stdout
    log = Path("job.log").read_text()
    assert "continuing run_4.csv" in log
    assert "continuing run_3.csv" not in log
    assert "syntax error" not in log
    run("estimate", *files.values())


def test_a_job_runs_in_another_folder_from_a_relative_path(slurm):
    shutil.copytree(ROOT / "slurm", "jobs")
    Path("bin").mkdir()
    shutil.copy(HKPERC, "bin")
    Path("elsewhere").mkdir()
    options = f"--ntasks-per-node 1 -D elsewhere -o {Path('job.log').resolve()}"
    job = slurm.submit(options, Path("jobs/cpu.sbatch"), SWEEP_OPTIONS, HKPERC="bin/hkperc")
    slurm.assert_completes(job)
    assert Path(f"elsewhere/hkperc-{job}.csv").read_text() == run(JOB).stdout


def test_a_job_copied_alone_finds_the_rest_with_the_program_or_says_what_to_set(slurm):
    script = Path(shutil.copy(ROOT / "slurm/cpu.sbatch", "mine.sh"))
    slurm.assert_completes(slurm.submit("--ntasks-per-node 1", script, f"{SWEEP_OPTIONS} -o a.csv"))
    assert Path("a.csv").read_text() == run(JOB).stdout
    job = slurm.submit("--ntasks-per-node 1", script, SWEEP_OPTIONS, HKPERC="/no/such/hkperc")
    wait_until(lambda: slurm.state(job) == "FAILED")
    assert "Set HKPERC" in Path("job.log").read_text()


@pytest.mark.skipif(not ON_MPICH.exists(), reason="no MPICH")
def test_a_build_with_mpich_gets_a_launcher_that_connects_it(slurm):
    job = slurm.submit(
        "--ntasks-per-node 2", "cpu.sbatch", f"{SWEEP_OPTIONS} -o a.csv", HKPERC=str(ON_MPICH)
    )
    slurm.assert_completes(job)
    assert "ranks 0-1" in Path("job.log").read_text()
    assert Path("a.csv").read_text() == run(JOB).stdout


@pytest.mark.parametrize("plugin", ["none", "pmi2", "pmix"])
def test_under_any_plugin_one_task_and_a_farm_work_without_mpi(slurm, plugin):
    twice = f"$HKPERC {JOB} && $HKPERC {JOB}"
    assert slurm.call(f"srun -n 1 --mpi={plugin} sh -c", twice) == (2 * run(JOB).stdout).strip()
    farm = f"i=$SLURM_PROCID; $HKPERC --help >$i.txt && $HKPERC {JOB} --no-mpi --seed $i -o $i.csv"
    slurm.call(f"srun -n 2 --mpi={plugin} sh -c", farm)
    for task in range(2):
        assert Path(f"{task}.txt").read_text() == run("--help").stdout
        assert Path(f"{task}.csv").read_text() == run(JOB, "--seed", task).stdout
    assert (
        slurm.call(f"srun -n 2 --mpi={plugin} {HKPERC} --version")
        == run("--version").stdout.strip()
    )


@pytest.mark.parametrize("plugin", ["none", "pmix"])
def test_in_an_interactive_shell_of_two_tasks(slurm, plugin):
    terminal, other_end = pty.openpty()
    shell = f"srun -n 2 --mpi={plugin} --pty bash --norc".split()
    ends = dict.fromkeys(("stdin", "stdout", "stderr"), other_end)
    with subprocess.Popen(shell, env=slurm.env, start_new_session=True, **ends) as srun:
        select.select([terminal], [], [], 60)
        typed = (
            f"$HKPERC info >info; $HKPERC {JOB} 2>refusal; $HKPERC {JOB} --no-mpi -o a.csv; exit\n"
        )
        os.write(terminal, typed.encode())
        try:
            srun.wait(60)
        finally:
            srun.kill()
    assert "cores" in Path("info").read_text()
    assert "--no-mpi" in Path("refusal").read_text()
    assert Path("a.csv").read_text() == run(JOB).stdout


def test_the_cpu_job_takes_growth(slurm):
    grow = "grow --dim 3 --mass 1024 -n 50"
    slurm.assert_completes(slurm.submit("--ntasks-per-node 2", "cpu.sbatch", f"{grow} -o a.csv"))
    assert Path("a.csv").read_text() == run(grow).stdout
    search = "threshold --by growth --dim 3 --error 1e-3"
    slurm.assert_completes(slurm.submit("--ntasks-per-node 2", "cpu.sbatch", search))
    assert "growth          0.31" in Path("job.log").read_text()
