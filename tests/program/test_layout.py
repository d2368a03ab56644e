"""The sources keep to the layers that docs/architecture.md gives."""

import graphlib
import re

from support import ROOT

SOURCES = [
    path
    for top in ("src", "cpu", "cuda")
    for path in (ROOT / top).rglob("*")
    if path.suffix in (".c", ".h", ".cu", ".cuh")
]


def included_by(path):
    for name in re.findall(r'#include "(.*)"', path.read_text()):
        folders = (path.parent, *(ROOT / top for top in ("src", "src/include", "cpu", "cuda")))
        yield next(folder / name for folder in folders if (folder / name).exists())


def layer_of(path):
    parts = path.relative_to(ROOT).parts
    return "cuda" if parts[0] == "cuda" else "/".join(parts[:2])


def test_no_files_need_each_other_in_a_circle():
    """A source and its header count as one."""
    needs = {}
    for path in SOURCES:
        own = path.with_suffix("")
        needs.setdefault(own, set()).update(
            {other.with_suffix("") for other in included_by(path)} - {own}
        )
    assert len(list(graphlib.TopologicalSorter(needs).static_order())) == len(needs)


def test_a_folder_uses_only_those_above_it_in_the_manuals_table():
    text = (ROOT / "docs/architecture.md").read_text()
    order = re.findall(r"^\| `((?:src/|cpu/|cuda)\w*)` \|", text, re.MULTILINE)
    uses = {(layer_of(path), layer_of(other)) for path in SOURCES for other in included_by(path)}
    assert [(user, used) for user, used in uses if order.index(used) > order.index(user)] == []
    assert [pair for pair in uses if {part.split("/")[0] for part in pair} == {"cpu", "cuda"}] == []
    assert not {used for user, used in uses if user == "src/campaign"} & {
        "src/analysis",
        "src/results",
    }
