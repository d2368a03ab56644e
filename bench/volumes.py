"""Users' volumes, on one core, beside cc3d and SciPy."""

import itertools
import json
import tempfile
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, Literal

import cc3d
import numpy as np
import tifffile
from measure import (
    ONE_CORE,
    Timer,
    figure,
    hkperc,
    medians,
    ratio,
    seconds_of,
    table,
    timer,
    with_peak,
)
from numpy.typing import NDArray
from scipy import ndimage

Array = NDArray[Any]
Labeller = Callable[[Array, str], Array]
THRESHOLDS = {"NN": 0.3116, "moore": 0.0976}


def by_cc3d(sites: Array, shells: str) -> Array:
    links: Literal[6, 26] = 6 if shells == "NN" else 26
    return np.asarray(cc3d.connected_components(sites, connectivity=links, out_dtype=np.uint32))


def by_scipy(sites: Array, shells: str) -> Array:
    links = ndimage.generate_binary_structure(3, 1 if shells == "NN" else 3)
    return np.asarray(ndimage.label(sites, links)[0])


def random_volume(p: float) -> Array:
    return np.random.default_rng(1).random((384,) * 3, np.float32) < p


def load(path: Path) -> Array:
    return np.asarray(np.load(path) if path.suffix == ".npy" else tifffile.imread(path))


def label_file(labeller: Labeller, path: Path, value: int, shells: str) -> Array:
    return labeller(load(path) == value, shells)


def summarise(labels: Callable[[], Array]) -> tuple[int, int, list[int]]:
    """What `hkperc label` prints: sizes, and the clusters that span each axis."""
    found = labels()
    sizes = np.bincount(found.ravel())[1:]
    ends = [(found.take(0, axis), found.take(-1, axis)) for axis in range(found.ndim)]
    spanning = [int(np.count_nonzero(np.intersect1d(*pair))) for pair in ends]
    return int(sizes.max()), int(sizes @ sizes), spanning


def save(labels: Callable[[], Array], path: Path) -> None:
    np.save(path, labels())


def writing(path: Path, measure: Timer) -> float:
    """Freeing the last round's file is not part of the job."""
    path.unlink(missing_ok=True)
    return measure()


def compare(path: Path, value: int, shells: str, folder: Path, rounds: int) -> list[str]:
    ours, theirs = folder / "ours.npy", folder / "theirs.npy"
    command = f"label {ONE_CORE} --neighbours {shells} --value {value}"
    timers: dict[str, Timer] = {
        "summary": timer(hkperc(command, path)),
        "file": partial(writing, ours, timer(hkperc(command, path, "-o", ours))),
    }
    for name, labeller in [("cc3d", by_cc3d), ("SciPy", by_scipy)]:
        labels = partial(label_file, labeller, path, value, shells)
        timers[f"{name} summary"] = partial(seconds_of, partial(summarise, labels))
        saving = partial(seconds_of, partial(save, labels, theirs))
        timers[f"{name} file"] = partial(writing, theirs, saving)
    seconds = medians(timers, rounds)
    if not np.array_equal(np.load(ours), np.load(theirs)):
        raise SystemExit(f"the labels of {path} differ from SciPy's")
    cells = []
    for work in ("summary", "file"):
        rival = min(seconds[f"cc3d {work}"], seconds[f"SciPy {work}"])
        cells += [figure(1e3 * seconds[work]), ratio(rival, seconds[work])]
    return cells


def by_cc3d_from(path: Path, shells: str) -> Array:
    return by_cc3d(np.load(path), shells)


def phases(scan: Array | None, folder: Path, rounds: int) -> None:
    path, ours, theirs = folder / "phases.npy", folder / "ours.npy", folder / "theirs.npy"
    random = np.random.default_rng(1)
    field = ndimage.gaussian_filter(random.standard_normal((256,) * 3, np.float32), 3)
    grains = np.digitize(field / field.std(), [-0.7, 0, 0.7])
    cases = {
        "4 random phases, 256³": random.integers(0, 4, field.shape, np.uint8),
        "4 smooth phases, 256³": grains.astype(np.uint8),
        "their labels, as `uint32`": by_cc3d(grains, "NN"),
    }
    if scan is not None:
        cases["the scan, both phases"] = (scan > scan.min()).astype(np.uint8) + 1
    rows = []
    for (title, volume), shells in itertools.product(cases.items(), THRESHOLDS):
        np.save(path, volume)
        command = hkperc(f"label {ONE_CORE} --phases --neighbours {shells}", path, "-o", ours)
        saving = partial(seconds_of, partial(save, partial(by_cc3d_from, path, shells), theirs))
        timers: dict[str, Timer] = {
            "ours": partial(writing, ours, timer(command)),
            "cc3d": partial(writing, theirs, saving),
        }
        seconds = medians(timers, rounds)
        if not np.array_equal(np.load(ours), np.load(theirs)):
            raise SystemExit(f"the labels of {title} differ from cc3d's")
        ms = figure(1e3 * seconds["ours"])
        rows.append([title, shells, ms, ratio(seconds["cc3d"], seconds["ours"])])
    header = ["volume", "neighbours", "labels to a file, ms", "faster"]
    table("`--phases`, against cc3d; all labels equal its own", header, rows)


def long_pipe(folder: Path) -> None:
    piece, repeats, depth = folder / "piece.raw", 300, 64
    sites = np.random.default_rng(1).random((depth, 1024, 1024), np.float32) < THRESHOLDS["NN"]
    sites.tofile(piece)
    label = hkperc(f"label - --shape {repeats * depth}x1024x1024 {ONE_CORE} --json")
    pipe = f'for _ in $(seq {repeats}); do cat "$0"; done | "$@"'
    printed, mb = with_peak(["sh", "-c", pipe, piece, *label])
    if json.loads(printed)["occupied"] != repeats * int(sites.sum()):
        raise SystemExit("the pipe was not read whole")
    table(
        "A summary from a pipe: NN at threshold, slices of 1024²",
        ["GB", "peak MB"],
        [[figure(repeats * sites.size / 1e9), figure(mb)]],
    )


def volumes(options: Namespace) -> None:
    """`label` on random volumes and on --volume, also by phases, and its memory on a long pipe"""
    with tempfile.TemporaryDirectory() as name:
        folder, rows = Path(name), []
        for shells, p in THRESHOLDS.items():
            np.save(folder / "random.npy", random_volume(p).view(np.uint8))
            cases = {f"random 384³, p = {p}": (folder / "random.npy", 1)}
            if options.volume:
                cases[options.volume.name] = (options.volume, options.value)
            for title, (path, value) in cases.items():
                rows.append([title, shells, *compare(path, value, shells, folder, options.rounds)])
        table(
            "From a file, against the faster of cc3d and SciPy; all labels equal SciPy's",
            ["volume", "neighbours", "summary, ms", "faster", "labels to a file, ms", "faster"],
            rows,
        )
        phases(load(options.volume) if options.volume else None, folder, options.rounds)
        long_pipe(folder)
