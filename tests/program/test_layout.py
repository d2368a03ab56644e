"""The sources keep to the layers that docs/internals.md gives."""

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


ORDER = re.findall(
    r"^\| `((?:src/|cpu/|cuda)[\w/]*)` \|",
    (ROOT / "docs/internals.md").read_text(),
    re.MULTILINE,
)


def layer_of(path):
    """The innermost folder of the manual's table that holds the file."""
    return max((layer for layer in ORDER if path.is_relative_to(ROOT / layer)), key=len)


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
    uses = {(layer_of(path), layer_of(other)) for path in SOURCES for other in included_by(path)}
    assert [(user, used) for user, used in uses if ORDER.index(used) > ORDER.index(user)] == []
    assert [pair for pair in uses if {part.split("/")[0] for part in pair} == {"cpu", "cuda"}] == []
    assert not {used for user, used in uses if user == "src/parallel"} & {
        "src/analysis",
        "src/results",
    }
