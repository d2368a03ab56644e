"""Makes the atlas of thresholds: docs/atlas.csv, and the tables and the figure of docs/atlas.md.

It skips the runs that are already there, so the same command resumes.
"""

import argparse
import csv
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from atlas_page import draw, fill_page
from atlas_plan import IN_ARCHIVES, Run, named_runs, spanning_runs
from atlas_runs import Batch, Row, batches_of, finish_batch, finish_run, rows_of
from measure import BUILD, ROOT, existing
from published import Lattice, most_precise

ESTIMATE = ("dim", "z", "model", "p_c", "error", "by")
PUBLISHED = ("published", "published_error", "source", "seen")
COLUMNS = ("lattice", *ESTIMATE, "shells", "origin", "seed", *PUBLISHED, "note")
BEST = most_precise()


def atlas_row(found: Row, known: Lattice | None, **rest: object) -> Row:
    """Joins a row of `hkperc estimate --csv` to the published value of `known`, if it has one."""
    row = dict.fromkeys(COLUMNS, "") | {name: found[name] for name in (*ESTIMATE, "note")}
    row["z"] = f"{float(row['z']):.6g}"
    if row["by"] == "growth":
        row["p_c"], row["error"] = f"{float(row['p_c']):.10f}", f"{float(row['error']):.3g}"
    if known in BEST:
        best = BEST[known]
        row.update(zip(PUBLISHED, (best.p_c, best.error, best.source, best.seen), strict=True))
    return row | {name: str(value) for name, value in rest.items()}


def named_row(run: Run, found: Row) -> Row:
    name, shells = run.lattice.name, run.lattice.shells
    return atlas_row(found, run.lattice, lattice=name, shells=shells, origin="named", seed=run.seed)


def archive_row(batch: Batch, found: Row) -> Row:
    """The program puts an apostrophe before a name such as -CHI, for spreadsheets."""
    name = found["lattice"].removeprefix("'")
    known = Lattice(IN_ARCHIVES[name], 3, "1", batch.model) if name in IN_ARCHIVES else None
    return atlas_row(found, known, lattice=name, shells=1, origin=batch.archive, seed=batch.seed())


def compute(archives: list[Path], folder: Path) -> tuple[list[Row], list[Row]]:
    """Returns the rows of the atlas, and those of the checks by spanning."""
    runs, checks = named_runs(), spanning_runs()
    batches = [batch for archive in archives for batch in batches_of(archive)]
    scratch = BUILD / "atlas"
    for path in (folder, scratch):
        path.mkdir(parents=True, exist_ok=True)
    pool = ThreadPoolExecutor(len(os.sched_getaffinity(0)))
    try:
        # The smallest goals take longest, so they start first.
        ordered = sorted(runs + checks, key=lambda run: run.goal or 1)
        found = {run: pool.submit(finish_run, run, folder) for run in ordered}
        tables = {batch: pool.submit(finish_batch, batch, scratch) for batch in batches}
        rows = [named_row(run, found[run].result()) for run in runs]
        nets = [archive_row(batch, row) for batch in batches for row in tables[batch].result()]
        return rows + nets, [named_row(run, found[run].result()) for run in checks]
    finally:
        pool.shutdown(cancel_futures=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run atlas", description=__doc__)
    parser.add_argument(
        "archives",
        nargs="*",
        type=existing,
        metavar="ARCHIVE",
        help="rcsr.arc or zeolites.arc; the rows of one that is not given stay as they are",
    )
    parser.add_argument(
        "--docs", type=Path, default=ROOT / "docs", help="the folder with atlas.md (default docs)"
    )
    options = parser.parse_args()
    file = options.docs / "atlas.csv"
    rows, checks = compute(options.archives, options.docs / "atlas")
    computed = {row["origin"] for row in rows}
    if file.exists():
        rows += [row for row in rows_of(file.read_text()) if row["origin"] not in computed]
    # The named lattices come first, in the order of the plan.
    rows.sort(key=lambda row: () if row["origin"] == "named" else (row["origin"], row["lattice"]))
    with file.open("w") as stream:
        writer = csv.DictWriter(stream, COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    fill_page(options.docs / "atlas.md", rows, checks)
    draw(options.docs / "atlas.png", rows)
    print(f"{file} has {sum(bool(row['p_c']) for row in rows):,} thresholds.")


if __name__ == "__main__":
    main()
