"""The atlas of thresholds in docs/, and the command that makes it."""

import math
import shutil
import sys
from pathlib import Path

import pytest
from support import BUILD, ROOT, call, rows

ATLAS = rows((ROOT / "docs/atlas.csv").read_text())
# The diamond net under two names, and a planar net, which the atlas leaves out.
ARCHIVE = """
key 3 1 2 0 0 0 1 2 0 0 1 1 2 0 1 0 1 2 1 0 0
id dia
key 3 1 2 0 0 0 1 2 0 0 1 1 2 0 1 0 1 2 1 0 0
id -DIA
key 2 1 1 0 1 1 1 1 0
id sql
"""


def name_of(row):
    return tuple(row[column] for column in ("origin", "lattice", "dim", "shells"))


def errors_above(row, other):
    error = math.hypot(float(row["error"]), float(other["error"]))
    return (float(row["p_c"]) - float(other["p_c"])) / error


def test_sites_never_percolate_before_bonds():
    """This is Hammersley's inequality. Equality holds for no net of the atlas."""
    bonds = {name_of(row): row for row in ATLAS if row["model"] == "bond"}
    sites = [row for row in ATLAS if row["model"] == "site"]
    assert len(sites) == len(bonds) > 3000
    assert [row for row in sites if errors_above(row, bonds[name_of(row)]) < 0] == []


def test_a_net_of_an_archive_agrees_with_the_named_lattice():
    named = {(row["published"], row["model"]): row for row in ATLAS if row["origin"] == "named"}
    nets = [row for row in ATLAS if row["origin"] != "named" and row["published"]]
    assert len(nets) > 20
    for row in nets:
        assert abs(errors_above(row, named[row["published"], row["model"]])) < 4


def test_the_command_rebuilds_the_atlas_from_its_raw_files_and_resumes():
    shutil.copytree(ROOT / "docs", "docs")
    Path("build").mkdir()
    Path("build/hkperc").symlink_to(BUILD / "hkperc")
    Path("mine.arc").write_text(ARCHIVE)

    def make():
        script = [sys.executable, "-B", ROOT / "bench/atlas.py", "--docs", "docs", "mine.arc"]
        call("timeout", 300, *script, HKPERC_BUILD=str(Path("build").resolve()))
        return rows(Path("docs/atlas.csv").read_text())

    made = make()
    assert Path("docs/atlas.md").read_text() == (ROOT / "docs/atlas.md").read_text()
    for row, stored in zip((row for row in made if row["origin"] != "mine"), ATLAS, strict=True):
        assert abs(errors_above(row, stored)) < 0.05
        assert {**row, "p_c": "", "error": ""} == {**stored, "p_c": "", "error": ""}
    mine = [row for row in made if row["origin"] == "mine"]
    assert [row["lattice"] for row in mine] == ["-DIA", "-DIA", "dia", "dia"]
    assert [float(row["p_c"]) for row in mine] == pytest.approx([0.43, 0.3896] * 2, abs=2e-3)
    assert make() == made
