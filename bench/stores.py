"""A volume in Zarr that is far larger than the memory that labels it."""

import sys
import tempfile
import time
from argparse import Namespace
from pathlib import Path

import numpy as np
import zarr
from measure import figure, table, with_peak
from scipy import ndimage

SIDE, CHUNK = 1280, 128
CALLS = {
    "only the imports": "pass",
    "`summary`": "hkperc.summary(scan, below=100)",
    "`label`, into another Zarr": "hkperc.label(scan, below=100, output=zarr.open("
    "sys.argv[2], mode='w', shape=scan.shape, chunks=scan.chunks, dtype='u4'))",
}


def write_scan(path: Path) -> None:
    """One periodic block of smooth noise is repeated."""
    noise = np.random.default_rng(1).normal(size=(CHUNK, 2 * CHUNK, 2 * CHUNK))
    rock = ndimage.gaussian_filter(noise, 3, mode="wrap")
    block = np.clip(128 + 40 * rock / rock.std(), 0, 255).astype(np.uint8)
    scan = zarr.open_array(path, mode="w", shape=(SIDE,) * 3, chunks=(CHUNK,) * 3, dtype="u1")
    for first in range(0, SIDE, CHUNK):
        scan[first : first + CHUNK] = np.tile(block, (1, *[SIDE // len(block[0])] * 2))


def stores(_: Namespace) -> None:
    """time and memory for 2.1 GB in Zarr, from Python"""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, "scan.zarr"), Path(folder, "labels.zarr")]
        write_scan(paths[0])
        for name, call in CALLS.items():
            script = f"import sys, hkperc, zarr; scan = zarr.open(sys.argv[1]); {call}"
            start = time.perf_counter()
            peak = with_peak([sys.executable, "-c", script, *paths])[1]
            rows.append([name, figure(time.perf_counter() - start), figure(peak)])
    table(f"{SIDE}³ bytes in chunks of {CHUNK}³", ["call", "seconds", "peak MB"], rows)
