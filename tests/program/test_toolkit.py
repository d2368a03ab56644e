"""CUDA toolkits that are laid out otherwise than NVIDIA's installer does it."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from support import ROOT

NVCC = shutil.which("nvcc") or shutil.which("nvcc", path="/usr/local/cuda/bin")
pytestmark = pytest.mark.skipif(not NVCC, reason="no CUDA toolkit")


def real_toolkit():
    """The folder of the toolkit, as nvcc reports it: the nvcc on the path may be only a script."""
    line = [Path(NVCC).resolve(), "--dryrun", "-E", "-x", "cu", os.devnull]
    report = subprocess.run(line, capture_output=True, text=True, check=True).stderr
    folder = Path(re.search(r"^#\$ _HERE_=(.*)$", report, re.MULTILINE)[1]).resolve().parent
    if not (folder / "include/curand.h").exists():
        pytest.skip("the toolkit keeps its headers outside its own folder")
    return folder


def toolkit_without(headers, folder):
    """A tree of links to the real toolkit. nvcc finds the rest from its own place, so is copied."""
    real = real_toolkit()
    ignore = shutil.ignore_patterns(headers, "nsight*", "extras", "compute-sanitizer")
    shutil.copytree(real, folder, symlinks=True, ignore=ignore, copy_function=os.symlink)
    (folder / "bin/nvcc").unlink()
    shutil.copy(real / "bin/nvcc", folder / "bin")
    return real


def configure(toolkit, *options):
    env = {**os.environ, "PATH": f"{toolkit}/bin:{os.environ['PATH']}", "CPATH": ""}
    off = [f"-DHKPERC_{part}=OFF" for part in ("MPI", "TIFF", "PNG", "ZLIB")]
    off.append("-DCMAKE_IGNORE_PATH=/usr/include;/usr/local/include")
    line = ["cmake", "-S", ROOT, "-B", "out", "-DCMAKE_CUDA_ARCHITECTURES=80", *off, *options]
    done = subprocess.run(line, env=env, capture_output=True, text=True, check=False)
    return done.returncode, " ".join(done.stderr.split())


@pytest.mark.parametrize(("headers", "name"), [("curand*", "cuRAND"), ("nvtx3", "NVTX")])
def test_without_a_header_auto_leaves_cuda_out_and_says_so(tmp_path, headers, name):
    toolkit_without(headers, tmp_path / "toolkit")
    status, said = configure(tmp_path / "toolkit")
    assert status == 0
    assert "Building without CUDA" in said
    assert f"lacks {name}'s headers" in said
    assert configure(tmp_path / "toolkit", "-DHKPERC_CUDA=ON")[0] != 0


def test_curand_is_found_where_the_hpc_sdk_keeps_it(tmp_path):
    toolkit, include = tmp_path / "sdk/cuda/version", tmp_path / "sdk/math_libs/include"
    real = toolkit_without("curand*", toolkit)
    include.mkdir(parents=True)
    for header in real.glob("include/curand*"):
        (include / header.name).symlink_to(header)
    assert configure(toolkit) == (0, "")
    assert f"HKPERC_CURAND_INCLUDE_DIR:PATH={include}" in Path("out/CMakeCache.txt").read_text()
    subprocess.run(["make", "-C", "out/cuda", "hoshen_kopelman/fill.o"], check=True)


def test_a_script_named_nvcc_leads_to_the_toolkit_that_it_starts(tmp_path):
    toolkit_without("none", tmp_path / "toolkit")
    script = tmp_path / "scripts/bin/nvcc"
    script.parent.mkdir(parents=True)
    script.write_text(f'#!/bin/sh\nexec "{tmp_path}/toolkit/bin/nvcc" "$@"\n')
    script.chmod(0o755)
    assert configure(tmp_path / "scripts") == (0, "")
    cache = Path("out/CMakeCache.txt").read_text()
    assert re.search(r"^CMAKE_CUDA_COMPILER:\w+=(.*)$", cache, re.MULTILINE)[1] == str(script)
    assert f"HKPERC_CURAND_INCLUDE_DIR:PATH={tmp_path}/toolkit/" in cache
