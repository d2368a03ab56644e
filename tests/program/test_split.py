"""One lattice or volume on threads, ranks and emulated GPUs gives the bytes of one thread."""

import gzip
import os
import random
import re
import resource
import signal
import subprocess
from pathlib import Path

import nrrd
import numpy as np
import pytest
import tifffile
from labels import assert_labels, needs, random_mask, random_values
from PIL import Image
from support import (
    BUILD,
    EMULATED,
    ON_MPICH,
    command,
    ranks_of,
    refused,
    run,
    samples_saved,
    start,
    wait_until,
)

ALONE = "--backend cpu --threads 1 --split samples"
RELAY = BUILD / "tests/relay"
LONG = "-L 300 --neighbours 3NN+2NN+NN -p 0.04"


def everything(job, *arguments, **options):
    done = run(job, "--labels labels.npy --sizes sizes.csv", *arguments, **options)
    return done.stdout, Path("labels.npy").read_bytes(), Path("sizes.csv").read_text()


def random_lattice(seed):
    """Links reach up to three slices, which is more than most segments have."""
    pick = random.Random(seed).choice
    neighbours, p = pick([("NN", 0.3), ("moore", 0.1), ("9NN+NN", 0.06), ("4NN", 0.3)])
    model = ["site", "bond"][seed % 2]
    boundary = ["open", "cylinder", "torus"][seed % 3]
    p *= 0.7 if model == "bond" else 1
    links = f"--neighbours {neighbours} --model {model} --boundary {boundary} --seed {seed}"
    return pick([7, 9, 12, 33]), links, p


@pytest.mark.parametrize("seed", range(14))
@pytest.mark.parametrize("over", ["threads", "ranks"])
def test_1_to_7_workers_give_the_same_bytes(over, seed):
    side, links, p = random_lattice(seed)
    workers = 1 + seed % 7
    shared = f"--split lattice --threads {workers if over == 'threads' else 1}"
    ranks = workers if over == "ranks" else 0
    job = f"clusters --shape {side}x11x35 -p {p} -n 2 {links}"
    assert everything(job, shared, ranks=ranks) == everything(job, ALONE)
    job = f"sweep --dim 3 -L 5,{side} -p {p / 2:.3f}:{p * 2:.3f}:0.001 -n 3 {links}"
    assert run(job, shared, ranks=ranks).stdout == run(job, ALONE).stdout


@pytest.mark.parametrize("seed", range(6))
def test_gpus_and_cpus_share_a_lattice_across_ranks(seed):
    side, links, p = random_lattice(seed)
    job = f"clusters --shape {side}x6x35 -p {p} {links}"
    mixed = {"program": EMULATED, "ranks": 3, "env": {"HKPERC_EMULATOR_DEVICES": "2"}}
    assert everything(job, "--split lattice --threads 1", **mixed) == everything(job, ALONE)


def test_mpich_shares_a_lattice_too():
    job = "clusters -L 30 -p 0.197 --boundary torus"
    split = ["mpiexec.mpich", "-n", "3", *command(job, "--split lattice", program=ON_MPICH)]
    done = subprocess.run(split, capture_output=True, text=True, check=True, timeout=300)
    assert "share the lattice" in done.stderr
    assert done.stdout == run(job, ALONE).stdout


@pytest.mark.parametrize(
    ("job", "splits"),
    [
        ("clusters -L 50 -p 0.197 -n 3", True),
        ("clusters -L 50 -p 0.197 -n 4", False),
        ("clusters -L 9 -p 0.197", False),
        ("clusters --shape 2x1500x1500 -p 0.3", False),
        ("clusters -L 50 -p 0.197 --verify-every 1", False),
        ("sweep -L 20,50 -p 0.18:0.22:0.005 -n 1 --method label", True),
        ("sweep -L 50 -p 0.18:0.22:0.005 -n 3 --boundary torus", True),
        ("sweep -L 50 -p 0.18:0.22:0.005 -n 1", False),
    ],
)
def test_threads_split_by_themselves_for_a_few_large_samples(job, splits):
    done = run(job, "--backend cpu --threads 4")
    assert ("workers share" in done.stderr) == splits
    assert done.stdout == run(job, ALONE).stdout


def test_threads_write_labels_to_a_pipe_in_order():
    job = command("clusters --shape 20x9x9 -p 0.3 -n 2 -o rows.csv --labels -")
    written = [
        subprocess.run([*job, *more.split()], capture_output=True, check=True).stdout
        for more in (ALONE, "--split lattice --threads 5")
    ]
    assert written[0] == written[1]


def test_what_cannot_be_split_is_refused():
    job = "sweep -L 9 -p 0.2 --split lattice"
    refused("--method label", job, "--method invade")
    refused("--verify-every", job, "--verify-every 2")
    refused("lattice", "sweep -L 9 -p 0.2 --split latice")


def test_too_little_memory_for_segments_is_refused_only_if_they_are_asked_for():
    job = "clusters --shape 8x120x120x120 -p 0.2 --backend cpu --threads 2 --memory 24M -o rows.csv"
    refused("--memory", job, "--split lattice --labels labels.npy")
    assert not list(Path().iterdir())
    assert "workers share" not in run(job).stderr


def relay(ranks, parcel_bytes, slices):
    done = run([parcel_bytes, slices], program=RELAY, ranks=ranks)
    return map(int, done.stdout.split())


def test_a_fast_rank_takes_more_segments_and_holds_only_a_few():
    parcel = 33 << 20  # malloc keeps smaller ones after they are freed
    *_, bare = relay(7, 64, 7)
    own, segments, depth, peak = relay(7, parcel, 7000)
    assert own > 3500
    assert segments > 10
    assert depth < segments - 1
    assert peak - bare < 4.5 * parcel


def test_a_step_that_stops_by_itself_stops_the_line():
    done = run("0 1", program=RELAY, ranks=2, status=1)
    assert done.stdout == ""
    assert "stopped" in done.stderr


def test_a_segment_of_more_than_2_gb_arrives_whole():
    free = re.search(r"MemAvailable: *(\d+)", Path("/proc/meminfo").read_text())
    if int(free[1]) < 12 << 20:
        pytest.skip("it needs 12 GB")
    _, segments, depth, _ = relay(2, 2**31 + 2**20, 2)
    assert (segments, depth) == (2, 1)


def progress_of(*arguments):
    """The first line of a terminal's bar that tells the time left."""
    reader, terminal = os.openpty()
    with start(*arguments, stderr=terminal) as job:
        shown = ""
        while not (found := re.search(r"\] +\d+% ([^\r]* left)", shown)):
            shown += os.read(reader, 4096).decode()
        job.kill()
    os.close(reader)
    os.close(terminal)
    return found[1]


@pytest.mark.parametrize("how", ["--threads 2", "--threads 1", "--threads 2 -n 5"])
@pytest.mark.parametrize("job", ["clusters", "sweep --method label -n 1"])
def test_progress_within_one_lattice(job, how):
    job = job.removesuffix(" -n 1") if "-n" in how else job
    assert re.search(r"\d+/300 slices", progress_of(job, LONG, "--backend cpu", how))


@pytest.mark.parametrize("ranks", [0, 2])
def test_a_time_limit_within_a_lattice_leaves_no_row_and_no_labels(ranks):
    job = f"clusters {LONG} --split lattice --max-time 1s -o rows.csv --sizes sizes.csv"
    done = run(job, "--backend cpu --threads 2", ranks=ranks, status=75)
    assert "--first-sample 0" in done.stderr
    assert [Path(name).read_text().count("\n") for name in ("rows.csv", "sizes.csv")] == [1, 1]


def test_threads_stopped_while_they_write_labels_leave_none():
    job = "clusters --shape 400x60x60x60 -p 0.2 --split lattice --threads 3 --labels labels.npy"
    with start(job) as painting:
        wait_until(Path(".labels.npy.partial").exists)
        painting.send_signal(signal.SIGTERM)
        assert painting.wait() == 1
    assert not list(Path().iterdir())


def test_a_dead_rank_leaves_a_checkpoint_that_continues_rightly():
    job, path = "sweep -L 40 -p 0.19:0.21:0.002 -n 60 --method label", Path("run.csv")
    with start(job, "--split lattice --checkpoint-every 10ms -o", path, ranks=3) as launcher:
        wait_until(lambda: samples_saved(path) > 1)
        os.kill(max(ranks_of(launcher)), signal.SIGKILL)
        assert launcher.wait() != 0
    saved = samples_saved(path)
    assert path.read_text() == run(job.replace("-n 60", f"-n {saved}"), ALONE).stdout
    run(job, "-o", path)
    assert path.read_text() == run(job, ALONE).stdout


MASK = random_mask((23, 14, 19), 0.3)
SHARED = "--split lattice --threads 5"


def as_slices(save, suffix):
    Path("in").mkdir()
    for z, page in enumerate(MASK.astype("u1")):
        save(f"in/scan{z}.{suffix}", page)


def as_channel(name, axes, **options):
    values = np.stack([~MASK, MASK], axes.index("C")).astype("u1")
    tifffile.imwrite(name, values, metadata={"axes": axes}, photometric="minisblack", **options)


def nrrd_of(mask):
    nrrd.write("whole.nrrd", mask.astype("u1"), {"encoding": "raw"}, index_order="C")
    return Path("whole.nrrd").read_bytes()


def as_stacks():
    Path("in").mkdir()
    for number, part in enumerate(np.split(MASK.astype("u1"), [9, 14])):
        tifffile.imwrite(f"in/part{number}.tif", part, compression="zlib" if number else None)


GREY = np.stack([MASK.astype("u1")] * 3, 1)
IN_PARTS = {
    "in.npy": lambda: np.save("in.npy", MASK.astype(">f4")),
    "in.raw --shape 23x14x19 --skip 3": lambda: Path("in.raw").write_bytes(b"abc" + MASK.tobytes()),
    "plain.tif": lambda: tifffile.imwrite("plain.tif", MASK.astype("u2")),
    "tiled.tif": lambda: tifffile.imwrite(
        "tiled.tif", MASK.astype("u1"), tile=(16, 16), compression="zlib"
    ),
    "grey.tif": lambda: tifffile.imwrite(
        "grey.tif",
        GREY,
        metadata=None,
        photometric="rgb",
        planarconfig="separate",
        compression="zlib",
    ),
    "zc.ome.tif --channel 1": lambda: as_channel("zc.ome.tif", "ZCYX", compression="zlib"),
    "cz.ome.tif --channel 1": lambda: as_channel("cz.ome.tif", "CZYX"),
    "in": lambda: as_slices(lambda name, page: Image.fromarray(page).save(name), "png"),
    "in/": as_stacks,
}


@pytest.mark.parametrize("volume", IN_PARTS)
def test_threads_read_a_volume_in_parts(volume):
    needs("tiff", "png")
    IN_PARTS[volume]()
    assert_labels(MASK, volume, SHARED)
    assert "5 CPU threads" in run("label", volume, SHARED, "--backend cpu").stderr
    ring = ["label", volume, "--wrap 0 --connectivity 18 --json"]
    assert run(*ring, SHARED).stdout == run(*ring, ALONE).stdout


@pytest.mark.parametrize("question", ["", "--phases", "--keep largest:3", "--keep spanning:1"])
def test_threads_write_the_same_files(question):
    np.save("in.npy", random_values((23, 14, 19), 3) * MASK)
    files = []
    for how in (ALONE, SHARED):
        done = run("label in.npy -q -o out.tif --table t.csv --sizes s.csv", question, how)
        written = [Path(name).read_bytes() for name in ("out.tif", "t.csv", "s.csv")]
        files.append([done.stdout, done.stderr, *written])
    assert files[0] == files[1]


def test_threads_are_not_held_to_the_soft_limit_on_open_files():
    def few_files():
        resource.setrlimit(
            resource.RLIMIT_NOFILE, (12, resource.getrlimit(resource.RLIMIT_NOFILE)[1])
        )

    np.save("in.npy", MASK)
    assert_labels(MASK, "in.npy --split lattice --threads 23", preexec_fn=few_files)


def test_threads_give_each_hint_and_fault_as_one_does():
    needs("png")
    np.save("grey.npy", np.arange(23 * 4).reshape(23, 2, 2))
    Path("long.nrrd").write_bytes(nrrd_of(MASK) + b"more")
    as_slices(lambda name, page: Image.fromarray(np.dstack([page, page])).save(name), "png")
    for job in ("grey.npy", "grey.npy --value 999", "long.nrrd", "in"):
        said = run("label -q", job, ALONE).stderr
        assert "warning" in said
        assert run("label -q", job, SHARED).stderr == said
    broken = Path("in/scan17.png")
    broken.write_bytes(broken.read_bytes()[:-40])
    refused("scan17.png", "label -q in --channel 0 -o out.npy", SHARED)
    assert not Path("out.npy").exists()


LARGE = random_mask((40, 256, 256), 0.3)


def test_threads_read_ahead_what_cannot_be_read_in_parts():
    needs("zlib")
    whole = nrrd_of(LARGE)
    np.save("fortran.npy", np.asfortranarray(LARGE))
    assert_labels(LARGE, "fortran.npy", SHARED, warns=False)
    assert_labels(LARGE, "- --threads 2", input=gzip.compress(whole + b"x", 1), warns="holds more")
    refused("cut short", "label -q - --threads 2", input=whole[:-1])


def test_threads_that_wait_for_a_pipe_stop_on_a_signal():
    with start("label - --shape 40x256x256 --threads 2 -o out.npy", stdin=subprocess.PIPE) as job:
        job.stdin.write(LARGE[:30].tobytes())
        job.stdin.flush()
        job.send_signal(signal.SIGINT)
        assert job.wait(60) == 1
    assert not list(Path().iterdir())
