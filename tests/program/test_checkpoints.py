"""No finished work is lost or counted twice."""

import contextlib
import os
import random
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from support import (
    has_mpi,
    preloaded,
    ranks_of,
    refused,
    rows,
    run,
    samples_saved,
    start,
    wait_until,
)

JOB = "sweep -L 8,10 -p 0.18:0.24:0.01"
ENDLESS = f"{JOB} -n 1e9 --checkpoint-every 10ms -o run.csv"
PATH = Path("run.csv")


def assert_ends_as_an_unbroken_run():
    """The endless job has not got past its first size, so a little more of that ends it."""
    reached = [int(r["first_sample"]) + int(r["samples"]) for r in rows(PATH.read_text())]
    job = f"{JOB} -L 8 -n {max(reached, default=0) + 100}"
    run(job, "-o", PATH)
    assert PATH.read_text() == run(job).stdout
    assert [path.name for path in Path().iterdir()] == ["run.csv"]


def wait_for_progress():
    before = samples_saved(PATH)
    wait_until(lambda: samples_saved(PATH) > before)


def is_alive(pid):
    with contextlib.suppress(OSError):
        return Path(f"/proc/{pid}/fd/0").exists()
    return False


def test_twenty_kills_with_changing_ranks_and_threads():
    chance = random.Random(1)
    for _ in range(20):
        ranks = chance.choice([0, 0, 2, 3]) if has_mpi() else 0
        before = samples_saved(PATH)
        with start(ENDLESS, f"--threads {chance.randint(1, 4)}", ranks=ranks) as job:
            if ranks or chance.random() < 0.8:
                wait_for_progress()
            time.sleep(chance.uniform(0, 0.1))
            victims = ranks_of(job)
            for pid in victims or [job.pid]:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
        wait_until(lambda pids=victims: not any(map(is_alive, pids)))
        assert samples_saved(PATH) >= before
    assert_ends_as_an_unbroken_run()


def test_one_rank_killed():
    with start(ENDLESS, ranks=3) as job:
        wait_for_progress()
        os.kill(max(ranks_of(job)), signal.SIGKILL)
        assert job.wait() != 0
    assert_ends_as_an_unbroken_run()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1])
def test_a_signal_saves_and_exits_75(number):
    with start(ENDLESS, "--checkpoint-every 1h --threads 3") as job:
        job.stderr.readline()
        time.sleep(0.2)
        job.send_signal(number)
        assert job.wait() == 75
        assert b"progress is saved in run.csv" in job.stderr.read()
    assert samples_saved(PATH) > 0
    assert_ends_as_an_unbroken_run()


def test_a_signal_to_any_one_rank_stops_the_job():
    with start(ENDLESS, ranks=2) as job:
        wait_for_progress()
        os.kill(max(ranks_of(job)), signal.SIGUSR1)
        assert job.wait() == 75
    assert_ends_as_an_unbroken_run()


def test_max_time_saves_and_exits_75():
    run(ENDLESS, "--max-time 0.3s", status=75)
    assert samples_saved(PATH) > 0
    assert_ends_as_an_unbroken_run()


@pytest.mark.parametrize("method", ["label", "invade"])
def test_max_time_interrupts_a_sample_that_would_take_hours(method):
    job = f"sweep --dim 2 -L 4000000 -p 0.5927 -n 1 --max-time 0.2s --method {method}"
    assert rows(run(job, "--backend cpu", status=75).stdout) == []


def test_a_full_disk_leaves_the_last_checkpoint():
    Path("disk").mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=64k", "tmpfs", "disk"]
    if subprocess.run(mount, capture_output=True, check=False).returncode != 0:
        pytest.skip("cannot mount a small disk")
    try:
        with start(ENDLESS, "-o disk/run.csv") as job:
            wait_until(lambda: samples_saved(Path("disk/run.csv")) > 0)
            with Path("disk/filler").open("wb", buffering=0) as filler:
                while job.poll() is None:
                    with contextlib.suppress(OSError):
                        filler.write(bytes(4096))
            assert job.returncode == 1
            assert b"No space left" in job.stderr.read()
        shutil.copy("disk/run.csv", PATH)
    finally:
        subprocess.run(["umount", "disk"], check=True)
    Path("disk").rmdir()
    assert samples_saved(PATH) > 0
    assert_ends_as_an_unbroken_run()


def test_a_write_that_fails_half_way_leaves_the_file_whole():
    run(JOB, "-L 8 -n 50 -o", PATH)
    before = PATH.read_bytes()

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) + 100, len(before) + 100))

    refused("File too large", JOB, "-n 50 -q -o", PATH, preexec_fn=limit, status=1)
    assert PATH.read_bytes() == before
    assert_ends_as_an_unbroken_run()


def test_more_samples_and_sizes_extend_a_file_and_fewer_take_nothing_away():
    run(JOB, "-L 10 -n 30 -o", PATH)
    run(JOB, "-n 80 -o", PATH)
    whole = run(JOB, "-n 80").stdout
    assert PATH.read_text() == whole
    assert "keeps them all" in run(JOB, "-L 8 -n 10 -o", PATH).stderr
    assert PATH.read_text() == whole


def test_only_the_gaps_between_saved_ranges_are_computed():
    parts = [run(JOB, f"-n 10 --first-sample {first}").stdout for first in (0, 25, 60)]
    PATH.write_text("".join(parts))
    run(JOB, "-n 80 -o", PATH)
    assert PATH.read_text() == run(JOB, "-n 80").stdout


@pytest.mark.parametrize(
    "change",
    [
        "--seed 2",
        "--dim 3",
        "--neighbours 2NN",
        "--boundary cylinder",
        "-p 0.2",
        "--first-sample 5",
    ],
)
def test_another_jobs_file_is_refused_and_left_alone(change):
    run(JOB, "-n 10 -o", PATH)
    before = PATH.read_bytes()
    refused("another job", JOB, "-n 10 -o", PATH, change)
    assert PATH.read_bytes() == before


def test_files_with_anything_to_lose_are_refused_and_left_alone():
    ours = run(JOB, "-n 10").stdout
    for text in [
        "my thesis\n",
        "\0\1\2",
        "Title\n" + ours,
        ours.replace("\n", ",note\n"),
        ours[:-30],
    ]:
        PATH.write_text(text)
        refused("run.csv", JOB, "-n 20 -o", PATH)
        assert PATH.read_text() == text


def test_a_file_that_a_live_run_is_writing_is_refused():
    with start(ENDLESS) as job:
        wait_for_progress()
        refused("another run", ENDLESS)
        refused("another run", ENDLESS, "-o", PATH.resolve())
        job.terminate()
    assert_ends_as_an_unbroken_run()


def processor_seconds(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()
    return int(fields[11]) / os.sysconf("SC_CLK_TCK")


def test_work_goes_on_while_a_checkpoint_hangs():
    hanging = preloaded("""#include <unistd.h>
        int fsync(int file) {
          if (unlink("hang") == 0)
            while (unlink("go") != 0)
              usleep(1000);
          return 0;
        }""")
    with start(ENDLESS, "--threads 1", env=hanging) as job:
        try:
            wait_for_progress()
            Path("hang").touch()
            wait_until(lambda: not Path("hang").exists())
            before = processor_seconds(job.pid)
            # That is many chunks, each of which had to be handed out.
            wait_until(lambda: processor_seconds(job.pid) > before + 1.5, seconds=60)
        finally:
            Path("go").touch()
            job.terminate()
        assert job.wait() == 75
    assert_ends_as_an_unbroken_run()


def test_a_file_system_without_locks_gets_one_warning():
    no_locks = preloaded(
        "#include <errno.h>\nint flock(int a, int b) { errno = ENOSYS; return -1; }"
    )
    assert run(JOB, "-n 10 -q -o", PATH, env=no_locks).stderr.count("has no locks") == 1
    assert run(JOB, "-n 20 -q -o", PATH).stderr == ""


@pytest.mark.skipif(os.geteuid() != 0, reason="needs root to choose a group")
@pytest.mark.parametrize("job", [JOB, "clusters -L 4 -p 0.5"])
def test_a_rewritten_file_keeps_its_owner_group_and_attributes(job):
    PATH.touch(0o640)
    os.chown(PATH, 12, 34)
    with contextlib.suppress(OSError):
        os.setxattr(PATH, "user.project", b"ours")
    attributes = os.listxattr(PATH)
    run(job, "-o", PATH)
    kept = PATH.stat()
    assert (kept.st_uid, kept.st_gid, kept.st_mode & 0o777) == (12, 34, 0o640)
    assert os.listxattr(PATH) == attributes
    refusing = preloaded(
        "#include <errno.h>\nint fchown(int a, int b, int c) { errno = EPERM; return -1; }"
    )
    assert run(job, "-o", PATH, env=refusing).stderr.count("cannot keep its group") == 1
