"""The Python package as pip installs it, in a clean environment away from the checkout."""

import os
import re
import shutil
import sys
from pathlib import Path

from support import ROOT, call, committed_copy, rows, run

USE = """
import hkperc, numpy
labels, count = hkperc.label(numpy.eye(3), connectivity=4)
assert count == 3 and labels.tolist() == [[1, 0, 0], [0, 2, 0], [0, 0, 3]]
found = hkperc.threshold(dim=3, time=1)
assert abs(found.p_c - 0.3116077) < 5 * found.error < 0.01, found
found = hkperc.threshold(lattice="diamond.txt", time=1)
assert abs(found.p_c - 0.429987) < 5 * found.error < 0.01, found
print(hkperc.__file__, hkperc.__version__)
"""
PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
# Optimising takes most of a build's time, and no part in packaging.
QUICKLY = ["-Ccmake.define.CMAKE_C_FLAGS_RELEASE=-O1"]


def install(*what, **env):
    """Returns what the installed program says of its build."""
    call(sys.executable, "-m", "venv", "--without-pip", "clean")
    call(*PIP, "--python", "clean/bin/python", "install", "--no-compile", *what, **env)
    Path("diamond.txt").write_text("a b 0 0 0\na b 1 0 0\na b 0 1 0\na b 0 0 1\n")
    path, version = call("clean/bin/python", "-I", "-c", USE).split()
    assert Path(path).is_relative_to(Path("clean").resolve())
    assert Path(path).with_name("py.typed").exists()
    assert run("--version").stdout.split()[1] == version
    installed = call(*PIP, "--python", "clean/bin/python", "freeze")
    assert re.findall(r"^\w+", installed, re.MULTILINE) == ["hkperc", "numpy"]
    program, job = Path("clean/bin/hkperc"), "sweep -L 8 -p 0.2,0.25 -n 50"
    assert run(job, program=program).stdout == run(job).stdout
    [found] = rows(run("threshold --lattice diamond.txt --time 1s --csv", program=program).stdout)
    assert abs(float(found["p_c"]) - 0.429987) < 5 * float(found["error"]) < 0.01
    return run("info", program=program).stdout


def has_cuda(info):
    return "built without CUDA" not in info


def test_a_wheel_built_here_has_cuda_where_there_is_a_toolkit():
    call(*PIP, "wheel", "--no-deps", *QUICKLY, ROOT, CUDAARCHS="80-virtual")
    [wheel] = Path().glob("hkperc-*-py3-none-linux_*.whl")
    assert has_cuda(install(wheel)) == has_cuda(run("info").stdout)


def test_a_git_url_needs_only_a_c_compiler(tmp_path):
    source, tools = committed_copy(tmp_path / "source"), tmp_path / "tools"
    tools.mkdir()
    for name in ("cc", "as", "ld", "git", "sh", "uname"):
        (tools / name).symlink_to(os.path.realpath(shutil.which(name)))
    assert not has_cuda(install(*QUICKLY, f"git+file://{source}", PATH=str(tools)))
