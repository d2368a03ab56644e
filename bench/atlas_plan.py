"""What the atlas holds, and the seed and the time of each of its runs."""

import itertools
import zlib
from dataclasses import dataclass
from pathlib import Path

from measure import hkperc, output
from published import Lattice, most_precise

MODELS = ("site", "bond")
MORE_NETS = Path(__file__).with_name("atlas.cgd")
FAMILIES = {"diamond": 10, "kagome": 10, "bcc": 10, "fcc": 10, "hypercubic": 13}
KOTWICA_SHELLS = ("1", "2", "1+2", "3", "1+3", "2+3", "1+2+3")
KOTWICA = [Lattice("hypercubic", 4, shells, "site") for shells in KOTWICA_SHELLS]
# The catalogue has these lattices under other names too.
REPEATED = ("square-dual", "triangular-dual", "honeycomb-dual")
# The names in the archives of the nets that have published thresholds.
IN_ARCHIVES = {
    "pcu": "cubic",
    "bcu": "bcc",
    "fcu": "fcc",
    "dia": "diamond",
    "lon": "lonsdaleite",
    "crs": "pyrochlore",
    "hex": "triangular-stack",
    "bnn": "honeycomb-stack",
    "kag": "kagome-stack",
    "flu": "fcc-dual",
    "hcp-d": "hcp-dual",
    "sod": "bcc-dual",
    "SOD": "bcc-dual",
    **{name: name for name in ("hcp", "srs", "ths", "eta")},
}
SEEDS = {lattice: 201 + i for i, lattice in enumerate(KOTWICA)}
SEEDS[Lattice("cubic", 3, "1", "site")] = 208
GOALS = dict(zip(KOTWICA, (2e-6, 1.2e-6, 9e-7, 7e-7, 6e-7, 5e-7, 1.5e-7), strict=True))
SPANNING_SECONDS = dict(zip(KOTWICA, (720, 360, 300, 300, 240, 240, 240), strict=True))
ARCHIVE_SECONDS = 1


@dataclass(frozen=True)
class Run:
    """`threshold` runs on one core for `seconds`, and then on until its error is at most `goal`."""

    lattice: Lattice
    by: str
    seed: int
    seconds: float
    goal: float | None = None

    def words(self) -> list[str]:
        name = self.lattice.name
        net = f"{MORE_NETS}:{name}" if name in more_nets() else name
        method = ["--by", self.by, "--seed", str(self.seed)]
        return ["--lattice", net, *self.lattice.options(), *method]

    def file_name(self) -> str:
        shells = "" if self.lattice.shells == "1" else f"-{self.lattice.shells}"
        check = "-spanning" if self.by == "spanning" else ""
        return f"{self.lattice.dim}D-{self.lattice.name}{shells}-{self.lattice.model}{check}.csv"


def seed_of(*names: object) -> int:
    """A seed follows from the names of its run, so nobody chooses it."""
    return zlib.crc32(" ".join(map(str, names)).encode())


def more_nets() -> list[str]:
    return [line.split()[1] for line in MORE_NETS.read_text().splitlines() if "NAME" in line]


def catalogue() -> list[tuple[str, int]]:
    rows = [line.replace(",", " ").split() for line in output(hkperc("lattices")).splitlines()[1:]]
    return [(name, int(dim)) for name, dim, *_ in rows if dim != "any" and name not in REPEATED]


def seconds_by_lattice() -> dict[tuple[str, int, str], float]:
    """The time for each model, by name, dimension and shells, in the order of the atlas."""
    seconds: dict[tuple[str, int, str], float] = {
        (name, dim, "1"): 30 if dim == 2 else 20 for name, dim in catalogue()
    }
    seconds |= {(name, 3, "1"): 10 for name in more_nets()}
    for count in (1, 2, 3, 4):
        for shells in itertools.combinations("1234", count):
            seconds.setdefault(("cubic", 3, "+".join(shells)), 12)
    seconds |= {("hypercubic", 4, shells): 15 for shells in KOTWICA_SHELLS}
    for name, highest in FAMILIES.items():
        for dim in range(4, highest + 1):
            seconds.setdefault((name, dim, "1"), 8)
    for lattice in most_precise():
        if lattice.shells != "1":
            seconds.setdefault((lattice.name, lattice.dim, lattice.shells), 4)
    return seconds


def named_runs() -> list[Run]:
    """A run for each named lattice. A published error above 1e-5 is to be beaten tenfold."""
    errors = {lattice: float(value.error or 0) for lattice, value in most_precise().items()}
    goals = {lattice: error / 10 for lattice, error in errors.items() if error > 1e-5} | GOALS
    runs = []
    for ((name, dim, shells), seconds), model in itertools.product(
        seconds_by_lattice().items(), MODELS
    ):
        lattice = Lattice(name, dim, shells, model)
        by = "transfer" if (dim, shells) == (2, "1") else "growth"
        seed = SEEDS.get(lattice, seed_of(name, dim, shells, model))
        runs.append(Run(lattice, by, seed, seconds, goals.get(lattice)))
    return runs


def spanning_runs() -> list[Run]:
    """An independent check of growth on the lattices of Kotwica et al."""
    return [
        Run(lattice, "spanning", 101 + i, SPANNING_SECONDS[lattice])
        for i, lattice in enumerate(KOTWICA)
    ]
