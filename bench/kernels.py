"""What can be counted of the CUDA engine without a GPU."""

import csv
import io
import os
import re
import shutil
from argparse import Namespace
from collections import Counter

from measure import ABOVE_THRESHOLD, BUILD, PAPERS_SHELLS, ROOT, figure, output, run, table

COUNTS = BUILD / "tests/emulated_counts"
SAMPLES = 4
PAPERS_GRID = [f"{0.030 + 0.0001 * point:.4f}" for point in range(41)]
COLUMNS = {
    "warp instructions": "instructions",
    "divisions": "divisions",
    "shared atomics": "shared_atomics",
    "global atomics": "global_atomics",
    "sectors": "sectors",
}
GROWTH_COLUMNS = {
    "warp instructions": "instructions",
    "sectors of the table": "atomic_sectors",
    "all sectors": "sectors",
}
LOG2_MASS, CLUSTERS = 17, 32


def resources(architecture: int) -> dict[str, str]:
    """Registers and bytes spilled of each kernel, from ptxas."""
    found = {}
    folders = [f"-I{ROOT / folder}" for folder in ("src", "src/include", "cuda")]
    flags = ["-std=c++17", "-O3", f"-arch=sm_{architecture}", "-cubin", "--resource-usage"]
    for source in sorted((ROOT / "cuda").rglob("*.cu")):
        report = run(["nvcc", *flags, *folders, "-o", os.devnull, source]).stderr
        pattern = r"for _Z\d+(hk_[a-z_]+)\w+\n.*?(\d+) bytes spill stores.*?Used (\d+) registers"
        for name, spills, registers in re.findall(pattern, report, re.DOTALL):
            found[name] = f"{registers} / {spills}"
    return found


def row_of(name: str, counts: Counter[str], sites: int) -> list[object]:
    lanes = f"{counts['lanes'] / counts['instructions']:.1f}" if counts["instructions"] else ""
    each = [figure(counts[key] / sites) if counts[key] else "0" for key in COLUMNS.values()]
    return [name, counts["launches"], lanes, *each]


def count(title: str, side: int, shells: str, work: str, grid: list[str]) -> list[object]:
    """Prints a row for each kernel, and returns that of all."""
    printed = output([COUNTS, str(side), shells, str(SAMPLES), work, *grid])
    by_kernel = {
        row["kernel"]: Counter({key: int(text) for key, text in row.items() if key != "kernel"})
        for row in csv.DictReader(io.StringIO(printed))
    }
    sites = SAMPLES * side**4
    rows = [row_of(name, counts, sites) for name, counts in by_kernel.items()]
    table(f"{title}, for each site", ["kernel", "launches", "active lanes", *COLUMNS], rows)
    return row_of(title, sum(by_kernel.values(), Counter()), sites)


def count_growth(shells: str) -> list[object]:
    """The table's sectors are those of its atomics, and those that clear it."""
    printed = output([COUNTS, str(LOG2_MASS), shells, str(CLUSTERS), "grow", "site"])
    counts: Counter[str] = Counter()
    for row in csv.DictReader(io.StringIO(printed)):
        counts.update({key: int(text) for key, text in row.items() if key != "kernel"})
    each = [counts[key] / (CLUSTERS << LOG2_MASS) for key in GROWTH_COLUMNS.values()]
    return [shells, *map(figure, each), figure(counts["draw_lanes"] / counts["draws"])]


def kernels(_: Namespace) -> None:
    """each CUDA kernel's registers from ptxas, and its work as counted on nvcc's PTX"""
    if not COUNTS.exists() or not shutil.which("nvcc"):
        print("\nNo kernel figures: built without CUDA")
        return
    a100, h100 = resources(80), resources(90)
    table(
        "Registers a thread / bytes spilled",
        ["kernel", "sm_80 (A100)", "sm_90 (H100)"],
        [[f"`{name}`", a100[name], h100[name]] for name in a100],
    )
    rows = [
        count(f"{name}, {shells}, L = 32", 32, shells, work, [str(p)])
        for name, work in [("spanning pass", "label"), ("`clusters`", "clusters")]
        for shells, p in ABOVE_THRESHOLD.items()
    ]
    rows += [
        count(f"the batch job, {method}, L = 80", 80, PAPERS_SHELLS, method, PAPERS_GRID)
        for method in ("label", "invade")
    ]
    table(
        f"All kernels, for each site of {SAMPLES} samples; counts, not times",
        ["work", "launches", "active lanes", *COLUMNS],
        rows,
    )
    table(
        f"Growth in 4D to mass 2^{LOG2_MASS}, for each site taken; counts, not times",
        ["neighbours", *GROWTH_COLUMNS, "active lanes while drawing"],
        [count_growth(shells) for shells in ABOVE_THRESHOLD],
    )
