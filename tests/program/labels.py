"""What the tests of label share."""

import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage
from support import run

IMAGEJ = Path("/usr/share/java/ij.jar")


def random_mask(shape, p=0.4):
    return np.random.default_rng(1).random(shape) < p


def random_values(shape, top=3, dtype="u1"):
    return np.random.default_rng(1).integers(0, top, shape).astype(dtype)


def needs(*libraries):
    lines = run("info").stdout.splitlines()
    for library in libraries:
        if f"{library:12}yes" not in lines:
            pytest.skip(f"built without {library}")


def in_imagej(statements):
    """Runs Java with ImageJ's classes."""
    if not IMAGEJ.exists() or not shutil.which("javac"):
        pytest.skip("no ImageJ, or no Java compiler")
    source = f"import ij.*; class Job {{ public static void main(String[] a) {{ {statements} }} }}"
    Path("Job.java").write_text(source)
    job = ["java", "-Djava.awt.headless=true", "-cp", IMAGEJ, "Job.java"]
    return subprocess.run(job, capture_output=True, text=True, check=True, timeout=120).stdout


def label(*arguments, **options):
    """The labels, the summary and the warnings."""
    done = run("label --json --quiet -o labels.npy", *arguments, **options)
    return np.load("labels.npy"), json.loads(done.stdout), done.stderr


def assert_labels(mask, *arguments, rank=1, warns=None, **options):
    """`warns` is what a warning must hold, or False if there must be none."""
    labels, summary, warnings = label(*arguments, **options)
    expected, count = ndimage.label(mask, ndimage.generate_binary_structure(mask.ndim, rank))
    assert labels.flags.c_contiguous
    np.testing.assert_array_equal(labels, expected.astype(np.uint32), strict=True)
    sizes = np.bincount(expected.ravel(), minlength=1)
    sizes[0] = 0
    across = [
        np.setdiff1d(np.intersect1d(expected.take(0, axis), expected.take(-1, axis)), [0])
        for axis in range(mask.ndim)
    ]
    assert (
        summary.items()
        >= {
            "shape": list(mask.shape),
            "occupied": sizes.sum(),
            "clusters": count,
            "largest": sizes.max(),
            "sum_squares": (sizes**2).sum(),
            "spanning": [len(found) for found in across],
            "spanning_sites": [sizes[found].sum() for found in across],
        }.items()
    )
    assert warns in warnings if warns else warns is None or warnings == "", warnings
