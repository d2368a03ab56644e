"""The manual's examples and links. Those of the C library are in test_package.py."""

import re
import subprocess
import sys

import numpy as np
import pytest
import tifffile
from generate import generated
from support import BUILD, ENVIRONMENT, MPIRUN, ROOT, blocks, call, has_mpi, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# The same work, sooner.
SHORTER = {
    "--time 10s": "--time 0.5s",
    "--time 2s": "--time 0.2s",
    "--error 2e-6": "--error 1e-4",
    "-n 1000": "-n 100",
}


def headings(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


def test_the_walk_from_slices_to_connected_porosity():
    script, first, printed, others, sample = blocks("docs/scans.md")
    subprocess.run([sys.executable, "-c", script], check=True)
    assert run(first.removeprefix("hkperc")).stdout == printed
    with_corners = re.search(r"gives (\S+) here", (ROOT / "docs/scans.md").read_text())[1]
    assert with_corners in run(first.removeprefix("hkperc"), "--connectivity 26").stdout
    for line in (others + sample).splitlines():
        run(line.removeprefix("hkperc"))
    assert f"largest   {np.count_nonzero(tifffile.imread('connected.tif'))} " in printed


@pytest.mark.parametrize("page", ["docs/commands.md", "docs/clusters.md", "docs/lattices.md"])
def test_the_commands_of_a_page_run_one_after_the_other(page):
    lines = [line for line in "".join(blocks(page, "sh")).splitlines() if "hkperc " in line]
    assert lines
    if any("mpirun" in line for line in lines) and not has_mpi():
        pytest.skip("no MPI")
    for line in lines:
        for long, short in {**SHORTER, "mpirun": MPIRUN}.items():
            line = line.replace(long, short)
        call("sh", "-c", line, **{**ENVIRONMENT, "PATH": f"{BUILD}:{ENVIRONMENT['PATH']}"})


def test_the_python_page():
    script = "".join(blocks("docs/python.md", "python"))
    printed = call(sys.executable, "-c", script, PYTHONPATH=str(BUILD / "python")).splitlines()
    assert printed[0].startswith("connected porosity 2")
    fcc, cubic, winding, silicon = (float(line.split()[0]) for line in printed[-4:])
    assert silicon == pytest.approx(0.429987, abs=2e-3)
    assert fcc == pytest.approx(0.1992352, abs=1e-3)
    assert cubic == pytest.approx(0.3116077, abs=3e-3)
    assert winding == pytest.approx(0.3516, abs=0.2)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for path, heading in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        assert not heading or heading in headings(target)


def test_the_citation_has_the_programs_version():
    version = run("--version").stdout.split()[1]
    assert f"\nversion: {version}\n" in (ROOT / "docs/CITATION.cff").read_text()


def test_the_manual_and_the_man_page_name_every_option():
    commands = re.findall(r"^  (\w+)  ", run("--help").stdout, re.MULTILINE)
    options = {
        o
        for name in commands
        for o in re.findall(r"^  (-\S+)", run(name, "--help").stdout, re.MULTILINE)
    }
    man_page = (ROOT / "src/package/hkperc.1").read_text().replace("\\-", "-")
    for text in (man_page, (ROOT / "docs/options.md").read_text()):
        assert [word for word in [*commands, *options] if word not in text] == []


def test_the_generated_files_follow_the_table_of_options():
    stale = [path.name for path, text in generated(BUILD).items() if path.read_text() != text]
    assert stale == [], "run ./run generate"
