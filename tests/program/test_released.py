"""Scripts, programs and files of every release keep working."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from released import assert_same, commands, outcome
from support import BUILD, HKPERC, ROOT, call, rows, run

RELEASES = sorted((ROOT / "tests/released").iterdir())
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def each_release_with(name):
    having = [release for release in RELEASES if (release / name).exists()]
    return pytest.mark.parametrize("release", having, ids=lambda path: path.name)


@pytest.mark.parametrize(
    ("release", "how", "command"),
    [
        pytest.param(release, how, command, id=f"{release.name} {command}")
        for release in RELEASES
        for how, command in commands(release)
    ],
)
def test_a_command_does_what_it_did(release, how, command):
    old = json.loads((release / "outcomes.json").read_text())[command]
    assert_same(how, outcome(HKPERC, release, how, command), old)


@each_release
def test_a_threshold_file_is_recomputed_exactly_and_loses_nothing_when_continued(release):
    path = Path(shutil.copy(release / "files/threshold.csv", "run.csv"))
    old = rows(path.read_text())
    run("threshold --dim 3 --time 1s --seed 3 -o", path)
    new = {(row["L"], row["p"]): row for row in rows(path.read_text())}
    assert all(int(new[row["L"], row["p"]]["samples"]) >= int(row["samples"]) for row in old)
    largest = [row for row in old if row["L"] == old[-1]["L"]]
    grid = ",".join(row["p"] for row in largest)
    again = f"sweep --dim 3 --seed 3 -L {old[-1]['L']} -n {old[-1]['samples']} -p {grid}"
    assert rows(run(again).stdout) == largest


@each_release
def test_a_program_built_against_its_header_runs_on_todays_library(release):
    library = BUILD / "libhkperc.so.0"
    build = ["cc", "-std=c11", release / "client.c", library, f"-Wl,-rpath,{BUILD}", "-o", "client"]
    subprocess.run(build, check=True)
    assert b"libhkperc.so.0\0" in Path("client").read_bytes()
    printed = subprocess.run(["./client"], capture_output=True, text=True, check=True).stdout
    assert printed == (release / "client.txt").read_text()


@each_release_with("files/grown-threshold.csv")
def test_a_threshold_file_of_growth_is_recomputed_exactly(release):
    old = rows((release / "files/grown-threshold.csv").read_text())
    last = [row for row in old if row["first_sample"] == old[-1]["first_sample"]]
    again = (
        "grow --dim {dim} --seed {seed} --first-sample {first_sample} -n {samples} --mass {mass}"
    )
    assert rows(run(again.format(**last[-1])).stdout) == last


@each_release_with("client.py")
def test_a_script_written_for_its_package_prints_what_it_did(release):
    printed = call(sys.executable, "-B", release / "client.py", PYTHONPATH=str(BUILD / "python"))
    assert printed == (release / "client_py.txt").read_text()
