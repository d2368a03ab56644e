"""The published thresholds in published.csv."""

import csv
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Lattice:
    """A lattice by its name, with its shells joined by +, and the model on it."""

    name: str
    dim: int
    shells: str
    model: str

    def options(self) -> list[str]:
        """The options that say all but the name."""
        return ["--dim", str(self.dim), "--neighbours", self.shells, "--model", self.model]


@dataclass(frozen=True)
class Published:
    """`p_c` is empty if we have not seen the value. `error` is 0 if exact, and empty if unknown."""

    lattice: Lattice
    p_c: str
    error: str
    source: str
    seen: str


def published() -> list[Published]:
    with Path(__file__).with_name("published.csv").open() as file:
        return [
            Published(
                Lattice(row["lattice"], int(row["dim"]), row["shells"], row["model"]),
                *(row[name] for name in ("p_c", "error", "source", "seen")),
            )
            for row in csv.DictReader(file)
        ]


def most_precise() -> dict[Lattice, Published]:
    """The value with the smallest error for each lattice. One that was not seen comes last."""
    best: dict[Lattice, Published] = {}
    for value in sorted(published(), key=lambda value: (not value.p_c, float(value.error or 1))):
        best.setdefault(value.lattice, value)
    return best


def precise_values() -> dict[Lattice, tuple[float, float]]:
    """The thresholds and errors that are precise enough to test a short run."""
    return {
        lattice: (float(value.p_c), float(value.error))
        for lattice, value in most_precise().items()
        if value.error and float(value.error) <= 5e-6
    }
