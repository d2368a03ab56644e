"""Makes the runs of the atlas, each on one core, and skips those that are already there."""

import csv
import io
import sys
from dataclasses import dataclass
from pathlib import Path

from atlas_plan import ARCHIVE_SECONDS, MODELS, Run, seed_of
from measure import ONE_CORE, hkperc, output

Row = dict[str, str]
THRESHOLD = f"threshold {ONE_CORE} --csv --quiet"
NETS_IN_A_BATCH = 50


@dataclass(frozen=True)
class Batch:
    """Some nets of an archive, as the lines of a smaller archive, and the model on them."""

    archive: str
    number: int
    model: str
    text: str

    def seed(self) -> int:
        return seed_of(self.archive, self.number, self.model)


def rows_of(text: str) -> list[Row]:
    return list(csv.DictReader(io.StringIO(text)))


def estimate(file: Path) -> Row:
    [row] = rows_of(output(hkperc("estimate --csv", file)))
    return row


def finish_run(run: Run, folder: Path) -> Row:
    """A file gets its final name once the run has had its time."""
    file = folder / run.file_name()
    if not file.exists():
        print(f"running {file.stem}", file=sys.stderr)
        partial = file.with_suffix(".partial.csv")
        output([*hkperc(f"{THRESHOLD} --time {run.seconds} -o", partial), *run.words()])
        partial.rename(file)
    if run.goal and float(estimate(file)["error"]) > run.goal:
        print(f"taking {file.stem} to an error of {run.goal:.2g}", file=sys.stderr)
        output([*hkperc(f"{THRESHOLD} --error {run.goal} -o", file), *run.words()])
    return estimate(file)


def batches_of(archive: Path) -> list[Batch]:
    """The 3D nets of an archive, whose entries each have a line `key` and a line `id`."""
    lines = [line.split() for line in archive.read_text().splitlines()]
    keys = [" ".join(line[1:]) for line in lines if line[:1] == ["key"]]
    names = [" ".join(line[1:]) for line in lines if line[:1] == ["id"]]
    if not keys or len(keys) != len(names):
        raise SystemExit(f"{archive} is not an archive with a key and an id for each net")
    nets = [
        f"key {key}\nid {name}\n"
        for name, key in sorted(zip(names, keys, strict=True))
        if key.startswith("3 ")
    ]
    return [
        Batch(archive.stem, number, model, "".join(nets[first : first + NETS_IN_A_BATCH]))
        for number, first in enumerate(range(0, len(nets), NETS_IN_A_BATCH))
        for model in MODELS
    ]


def finish_batch(batch: Batch, folder: Path) -> list[Row]:
    """The name of a batch's files holds a hash of its nets, so an edited archive runs anew."""
    stem = f"{batch.archive}-{batch.number}-{batch.model}-{seed_of(batch.text):08x}"
    nets, sums, rows = (folder / (stem + end) for end in (".arc", ".sums.csv", ".csv"))
    if not rows.exists():
        print(f"running {stem}", file=sys.stderr)
        nets.write_text(batch.text)
        job = f"{THRESHOLD} --by growth --time {ARCHIVE_SECONDS} --model {batch.model}"
        partial = rows.with_suffix(".partial")
        partial.write_text(
            output(hkperc(f"{job} --seed {batch.seed()}", "--lattice", nets, "-o", sums))
        )
        partial.rename(rows)
    return rows_of(rows.read_text())
