"""What the torus and bonds cost, on one core."""

from argparse import Namespace

from lattices import SIDE, per_site, require_full_passes
from measure import (
    ABOVE_THRESHOLD,
    ONE_CORE,
    PAPERS_SHELLS,
    figure,
    hkperc,
    medians,
    output,
    random_numbers,
    ratio,
    table,
    timer,
    with_peak,
)

# Just above threshold, and the bonds of a site.
BONDS = {PAPERS_SHELLS: (0.0182, 32), "NN": (0.162, 4)}


def cases() -> dict[str, tuple[str, int]]:
    """The options of each, and how many samples take about a second."""
    sites = {
        f"{shells}, sites": (f"--neighbours {shells} -p {p} {ONE_CORE}", 10)
        for shells, p in ABOVE_THRESHOLD.items()
    }
    return sites | {
        f"{shells}, bonds": (f"--neighbours {shells} -p {p} --model bond {ONE_CORE}", 32 // count)
        for shells, (p, count) in BONDS.items()
    }


def torus(options: Namespace) -> None:
    """`clusters` on the torus beside the open lattice, and its memory at ten times the length"""
    rows = []
    for name, (words, samples) in cases().items():
        job = f"clusters {words} -L {SIDE} -n {samples} --boundary"
        timers = {
            end: timer(hkperc(f"{job} {end}"), per_site(samples)) for end in ("open", "torus")
        }
        ns = medians(timers, options.rounds)
        short, long = (
            with_peak(hkperc(f"clusters {words} --boundary torus --shape {n}{f'x{SIDE}' * 3}"))[1]
            for n in (SIDE, 10 * SIDE)
        )
        times = [figure(ns["open"]), figure(ns["torus"]), ratio(ns["torus"], ns["open"])]
        rows.append([name, *times, figure(short), ratio(long, short)])
    table(
        f"`clusters`, L = {SIDE}",
        ["lattice", "open, ns a site", "torus", "to open", "peak MB", "ten times as long"],
        rows,
    )


def bonds(options: Namespace) -> None:
    """ns a site of labelling bonds, beside their random numbers"""
    rows = []
    for shells, (_, count) in BONDS.items():
        words, samples = cases()[f"{shells}, bonds"]
        job = f"{words} -L {SIDE} -n {samples}"
        require_full_passes(output(hkperc(f"sweep {job}")))
        commands = {
            "spanning pass": f"sweep {job} --method label",
            "`clusters`": f"clusters {job}",
        }
        timers = {name: timer(hkperc(line), per_site(samples)) for name, line in commands.items()}
        timers["floor"] = random_numbers
        ns = medians(timers, options.rounds)
        floor = count * ns.pop("floor")
        rows.append([shells, figure(floor), *(ratio(t, floor) for t in ns.values())])
    table(f"Bonds, L = {SIDE}", ["neighbours", "random numbers, ns a site", *commands], rows)
