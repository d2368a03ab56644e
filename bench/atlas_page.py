"""Writes the tables of docs/atlas.md, and draws its figure."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from pathlib import Path

from atlas_plan import KOTWICA, MODELS
from atlas_runs import Row
from known import with_error
from matplotlib.figure import Figure
from measure import markdown
from published import Lattice, Published, most_precise, published

Atlas = dict[Lattice, Row]
SOLVED = 1e-14
PUBLISHED = published()
BEST = most_precise()
# The neighbourhood 2NN in 4D is the lattice fcc, which has a value that we have not seen.
UNSEEN = {value.lattice for value in PUBLISHED if not value.p_c}
UNSEEN.add(Lattice("hypercubic", 4, "2", "site"))


def author_of(value: Published) -> str:
    """A source without its remark in brackets, and with † if we have not read it ourselves."""
    return value.source.split(" (")[0] + (" †" if value.seen == "secondary" else "")


SOURCES = sorted({author_of(value) for value in PUBLISHED if value.p_c})


def by_lattice(rows: Iterable[Row]) -> Atlas:
    return {
        Lattice(row["lattice"], int(row["dim"]), row["shells"], row["model"]): row
        for row in rows
        if row["origin"] == "named"
    }


def error_of(value: Published) -> float:
    """An exact value, or one without an error, is good to its last digit."""
    return float(value.error or 0) or 10.0 ** -len(value.p_c.partition(".")[2])


def errors_apart(row: Row, value: Published) -> float:
    difference = float(Decimal(row["p_c"]) - Decimal(value.p_c))
    return difference / math.hypot(float(row["error"]), error_of(value))


def ours(row: Row, best: Published | None = None) -> str:
    """Bold marks an error below the smallest published one, unless some value was not seen."""
    p_c, error = float(row["p_c"]), float(row["error"])
    text = f"{p_c:.12g}" if error < SOLVED else with_error(p_c, error)
    if best is None or best.lattice in UNSEEN or error >= float(best.error or 0):
        return text
    return f"**{text}**"


def theirs(value: Published | None) -> str:
    if value is None or not value.p_c:
        return "" if value is None else "not seen"
    digits = Decimal(value.error or 0).scaleb(len(value.p_c.partition(".")[2]))
    text = f"{value.p_c}({digits:.0f})" if digits else value.p_c.rstrip("0")
    return f"{text}<sup>{SOURCES.index(author_of(value)) + 1}</sup>"


def sites_and_bonds(atlas: Atlas, heading: str, name: Callable[[Lattice], str | None]) -> str:
    """A row for each lattice to which `name` gives a name."""
    rows = []
    for lattice, row in atlas.items():
        if lattice.model == "site" and name(lattice):
            both = [Lattice(lattice.name, lattice.dim, lattice.shells, model) for model in MODELS]
            cells = [(ours(atlas[one], BEST.get(one)), theirs(BEST.get(one))) for one in both]
            rows.append([name(lattice), f"{float(row['z']):.4g}", *cells[0], *cells[1]])
    return markdown([heading, "z", "sites", "published", "bonds", "published"], rows)


def kotwica_table(atlas: Atlas, checks: Atlas) -> str:
    first = {value.lattice: value for value in PUBLISHED if "Kotwica" in value.source}
    rows = []
    for sites in KOTWICA:
        bonds = Lattice(sites.name, sites.dim, sites.shells, "bond")
        name = "+".join(f"{shell}NN" for shell in sites.shells.split("+")[::-1]).replace("1N", "N")
        later = BEST[sites] if BEST[sites] != first[sites] else None
        rows.append(
            [name, atlas[sites]["z"], ours(atlas[sites], BEST[sites]), ours(checks[sites])]
            + [theirs(first[sites]), theirs(later)]
            + [ours(atlas[bonds], BEST.get(bonds)), theirs(BEST.get(bonds))]
        )
    header = ["neighbours", "z", "sites", "by spanning", "Kotwica et al.", "later"]
    return markdown([*header, "bonds", "published"], rows)


def disagreements(atlas: Atlas) -> str:
    rows = [
        [lattice.name, lattice.dim, lattice.shells, lattice.model]
        + [ours(row), theirs(value), f"{errors_apart(row, value):+.1f}"]
        for lattice, row in atlas.items()
        for value in PUBLISHED
        if value.lattice == lattice and value.p_c and abs(errors_apart(row, value)) > 3
    ]
    return markdown(["lattice", "dim", "shells", "model", "hkperc", "published", "apart, σ"], rows)


def tables(rows: Sequence[Row], checks: Sequence[Row]) -> dict[str, str]:
    atlas = by_lattice(rows)

    def nearest(dim: int) -> Callable[[Lattice], str | None]:
        return lambda one: one.name if (one.dim, one.shells) == (dim, "1") else None

    def cubic_shells(one: Lattice) -> str | None:
        return one.shells if one.name == "cubic" and max(one.shells) <= "4" else None

    def high(one: Lattice) -> str | None:
        return f"{one.dim}D {one.name}" if one.dim > 3 and one.shells == "1" else None

    by_family = dict(sorted(atlas.items(), key=lambda item: (item[0].name, item[0].dim)))
    return {
        "planar": sites_and_bonds(atlas, "lattice", nearest(2)),
        "crystals": sites_and_bonds(atlas, "lattice", nearest(3)),
        "shells": sites_and_bonds(atlas, "shells", cubic_shells),
        "kotwica": kotwica_table(atlas, by_lattice(checks)),
        "high": sites_and_bonds(by_family, "lattice", high),
        "disagreements": disagreements(atlas),
        "sources": "\n".join(f"{i}. {source}" for i, source in enumerate(SOURCES, 1)),
    }


def fill_page(page: Path, rows: Sequence[Row], checks: Sequence[Row]) -> None:
    """Each table goes between the comments `<!-- NAME -->` and `<!-- end -->`."""
    text = page.read_text()
    for name, table in tables(rows, checks).items():
        text = re.sub(rf"(?s)(<!-- {name} -->\n).*?(<!-- end -->)", rf"\1\n{table}\n\n\2", text)
    page.write_text(text)


def draw(file: Path, rows: Sequence[Row]) -> None:
    """Draws p_c against z for every 3D net, with the Bethe lattice beside them."""
    figure = Figure(figsize=(10, 4.4), layout="constrained")
    groups = {
        "rcsr": ("RCSR", {"s": 5, "color": "#0072b2", "alpha": 0.4, "linewidths": 0}),
        "zeolites": ("zeolites", {"s": 5, "color": "#e69f00", "linewidths": 0}),
        "named": ("named lattices", {"s": 22, "facecolors": "none", "edgecolors": "black"}),
    }
    nets = [row for row in rows if (row["dim"], row["shells"]) == ("3", "1") and row["p_c"]]
    line = [2.2 * 1.1**step for step in range(26)]
    for axes, model in zip(figure.subplots(1, 2, sharey=True), MODELS, strict=True):
        for origin, (label, style) in groups.items():
            own = [row for row in nets if (row["origin"], row["model"]) == (origin, model)]
            z, p_c = ([float(row[column]) for row in own] for column in ("z", "p_c"))
            axes.scatter(z, p_c, label=label, **style)
        axes.plot(line, [1 / (z - 1) for z in line], "--", color="grey", label="$1/(z-1)$")
        axes.set(xscale="log", yscale="log", xlabel="mean coordination number $z$")
        axes.set_title(f"{model.capitalize()}s of 3D nets")
        axes.set_xticks(z_ticks := [3, 4, 6, 8, 12, 16, 24], map(str, z_ticks))
        axes.set_yticks(p_ticks := [0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1], map(str, p_ticks))
        axes.minorticks_off()
    figure.axes[0].set_ylabel("$p_c$")
    figure.axes[0].legend(frameon=False, markerscale=1.5)
    figure.savefig(file, dpi=110)
