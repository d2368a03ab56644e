"""Runs the built program as a user would."""

import csv
import functools
import io
import os
import re
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("HKPERC_BUILD", ROOT / "build")).resolve()
HKPERC = BUILD / "hkperc"
EMULATED = BUILD / "tests" / "hkperc-emulated"
ON_MPICH = BUILD / "tests" / "hkperc-mpich"
ENVIRONMENT = {
    **os.environ,
    "TERM": "xterm",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    # All ranks are on this machine.
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
}
MPIRUN = os.environ.get("HKPERC_MPIRUN", "mpirun")


def words(arguments):
    """Strings are split at spaces; paths and lists are taken as they are."""
    for argument in arguments:
        if isinstance(argument, str):
            yield from argument.split()
        else:
            yield from map(str, argument if isinstance(argument, list) else [argument])


def command(*arguments, ranks=0, program=HKPERC):
    if ranks and not has_mpi():
        pytest.skip("no MPI")
    if not program.exists():
        pytest.skip(f"{program.name} is not built")
    return [*([MPIRUN, "-n", str(ranks)] if ranks else []), str(program), *words(arguments)]


def run(*arguments, ranks=0, program=HKPERC, status=0, env=None, **options):
    done = subprocess.run(
        command(*arguments, ranks=ranks, program=program),
        capture_output=True,
        timeout=300,
        env={**ENVIRONMENT, **(env or {})},
        check=False,
        **options,
    )
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
    assert done.returncode == status, done.stderr
    return done


def start(*arguments, ranks=0, env=None, **options):
    options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, **options}
    return subprocess.Popen(
        command(*arguments, ranks=ranks), env={**ENVIRONMENT, **(env or {})}, **options
    )


def call(*words, **env):
    """Any other program, which must succeed."""
    done = subprocess.run(
        list(map(str, words)),
        env={**os.environ, **env},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def committed_copy(source):
    """The tree as it is now, as a git repository."""
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build*"))
    git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for words in ("init -b main", "add .", "commit -m copy"):
        call(*git, *words.split())
    return source


def refused(cause, *arguments, status=2, **options):
    """One line that names the cause, and no results."""
    done = run(*arguments, status=status, **options)
    assert done.stdout == ""
    assert done.stderr.startswith("hkperc: ")
    assert done.stderr.count("\n") == 1, done.stderr
    assert cause in done.stderr


@functools.cache
def has_mpi():
    return shutil.which(MPIRUN) and "mpi         built without" not in run("info").stdout


def blocks(page, language=r"\w+"):
    """The fenced code of a page of the manual."""
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def samples_saved(path):
    if not path.exists():
        return 0
    ranges = {(r["L"], r["first_sample"]): int(r["samples"]) for r in rows(path.read_text())}
    return sum(ranges.values())


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.005)


def descendants(pid):
    found = []
    for children in Path(f"/proc/{pid}/task").glob("*/children"):
        for child in map(int, children.read_text().split()):
            found += [child, *descendants(child)]
    return found


def ranks_of(launcher):
    pids = descendants(launcher.pid)
    return [pid for pid in pids if Path(f"/proc/{pid}/comm").read_text() == "hkperc\n"]


def preloaded(source):
    """The environment in which C functions of the test's own replace the system's."""
    library = Path(tempfile.mkdtemp(dir=Path.cwd().parent), "preload.so")
    subprocess.run(
        ["cc", "-shared", "-fPIC", "-xc", "-", "-o", library], input=source, text=True, check=True
    )
    return {"LD_PRELOAD": str(library)}
