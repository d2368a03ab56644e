"""The manual's examples and links. Those of the C library are in test_package.py."""

import re
import subprocess
import sys
from pathlib import Path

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
    "--error 5e-5": "--error 3e-4",
    "0.0001 -n 1000": "0.0001 -n 100",
}
DIAMOND = 0.429987
KAGOME_BONDS = 0.524404999


def shell(script):
    for long, short in {**SHORTER, "mpirun": MPIRUN}.items():
        script = script.replace(long, short)
    return call("sh", "-ec", script, **{**ENVIRONMENT, "PATH": f"{BUILD}:{ENVIRONMENT['PATH']}"})


def python(script):
    return call(sys.executable, "-c", script, PYTHONPATH=str(BUILD / "python")).splitlines()


def threshold_in(printed):
    """The value and the error on the line p_c."""
    value, decimals, error = re.search(r"p_c +(0\.(\d+))\((\d+)\)", printed).groups()
    return float(value), int(error) / 10 ** len(decimals)


def replay(page):
    """Runs each command that the page shows with its output, and returns those commands.

    The clock chooses the samples of a threshold, so only its layout and its value are compared.
    """
    examples = re.findall(r"\$ (.*)\n([^$]*)", "".join(blocks(page, "console")))
    for command, shown in examples:
        printed = shell(command)
        if "threshold" not in command:
            assert printed == shown
            continue
        assert printed.splitlines()[0] == shown.splitlines()[0]
        assert re.findall(r"(?m)^\S+", printed) == re.findall(r"(?m)^\S+", shown)
        (ours, our_error), (theirs, their_error) = threshold_in(printed), threshold_in(shown)
        assert ours == pytest.approx(theirs, abs=5 * (our_error + their_error))
    return [command for command, _ in examples]


def assert_solves_the_tutorials_lattice(p):
    assert 2 * p + p**2 - p**4 == pytest.approx(1, abs=1e-13)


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


@pytest.mark.parametrize("page", ["commands", "running-on-a-cluster", "lattices"])
def test_the_commands_of_a_page_run_one_after_the_other(page):
    script = "".join(blocks(f"docs/{page}.md", "sh"))
    assert "hkperc " in script
    if "mpirun" in script and not has_mpi():
        pytest.skip("no MPI")
    shell(script)


def test_the_readme_shows_the_demo_and_its_output():
    demo = re.findall(r"^  show (.*)", (ROOT / "run").read_text(), re.MULTILINE)
    assert replay("README.md") == [f"hkperc {words}" for words in demo]
    assert Path("sample.png").stat().st_size > 0
    [script] = blocks("README.md", "python")
    assert float(python(script)[0]) == pytest.approx(KAGOME_BONDS, abs=1e-6)


def test_the_tutorial_at_the_command_line():
    assert len(replay("docs/tutorial.md")) == 2
    printed = shell("".join(blocks("docs/tutorial.md", "sh")))
    *diamond, mine = re.findall(r"^p_c .*", printed, re.MULTILINE)[:3]
    assert [threshold_in(line)[0] for line in diamond] == pytest.approx([DIAMOND] * 2, abs=5e-3)
    assert_solves_the_tutorials_lattice(threshold_in(mine)[0])
    assert_solves_the_tutorials_lattice(
        float(re.search(r"matrix gives (\S+)", (ROOT / "docs/tutorial.md").read_text())[1])
    )
    assert all(Path(name).stat().st_size for name in ("mine.png", "curves.png", "diamond.pdf"))


def test_the_tutorial_in_python():
    [script] = blocks("docs/tutorial.md", "python")
    diamond, mine, d_f = (float(line.split()[0]) for line in python(script))
    assert diamond == pytest.approx(DIAMOND, abs=2e-3)
    assert_solves_the_tutorials_lattice(mine)
    assert d_f == pytest.approx(91 / 48, abs=0.05)
    assert Path("strength.pdf").stat().st_size > 0


def test_the_python_page():
    printed = python("".join(blocks("docs/python.md", "python")))
    assert printed[0].startswith("connected porosity 2")
    fcc, cubic, winding, silicon = (float(line.split()[0]) for line in printed[-4:])
    assert silicon == pytest.approx(DIAMOND, abs=2e-3)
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
