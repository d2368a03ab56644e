"""Nets: their speed beside the hypercubic lattice, and whether the errors of growth are honest."""

import itertools
import json
import math
import random
from argparse import Namespace
from collections.abc import Iterator

from errors import counts
from measure import HKPERC, ONE_CORE, figure, hkperc, medians, output, ratio, table, timer
from published import precise_values

Edge = tuple[int, int, tuple[int, ...]]
# A group, the arguments of a lattice, and its threshold and error or the arguments of another.
Case = tuple[str, list[str], tuple[float, float] | list[str]]

MASS, CLUSTERS = 2**17, 64
SHORT_SECONDS, HIGH_DIMENSION_RUNS = 0.5, 6
IDENTITY_NETS = ["martini", "srs", "ths", "lonsdaleite", "diamond --dim 4", "diamond --dim 5"]
PASSES = {"cubic": (400, 1, 0.3116), "diamond": (317, 2, 0.43), "pyrochlore": (252, 4, 0.3896)}


def growth_speed(options: Namespace) -> None:
    earlier = options.released or HKPERC
    jobs = {"cubic": (earlier, "--dim 3"), "diamond": (HKPERC, "--lattice diamond")}
    jobs |= {"4D": (earlier, "--dim 4"), "8D": (HKPERC, "--dim 8")}
    commands = {
        name: [program, *f"grow {words} --mass {MASS} -n {CLUSTERS} {ONE_CORE}".split()]
        for name, (program, words) in jobs.items()
    }
    timers = {name: timer(command, 1e9 / MASS / CLUSTERS) for name, command in commands.items()}
    taken = medians(timers, options.rounds)
    tested = {
        name: taken[name] * MASS * CLUSTERS / int(output(command).split()[-1].split(",")[7])
        for name, command in commands.items()
    }
    table(
        "Growth on one core at mass 2^17; cubic and 4D are of --released, if that is given",
        ["lattice", "ns a site taken", "to cubic", "ns a site tested", "to 4D"],
        [
            [
                n,
                figure(taken[n]),
                ratio(taken[n], taken["cubic"]),
                figure(tested[n]),
                ratio(tested[n], tested["4D"]),
            ]
            for n in jobs
        ],
    )


def nets(options: Namespace) -> None:
    """ns a site of growth and of labelling on nets, beside the hypercubic lattice"""
    growth_speed(options)
    timers = {
        name: timer(
            hkperc(f"clusters --lattice {name} -L {side} -p {p} -n 8 {ONE_CORE}"),
            1e9 / 8 / vertices / side**3,
        )
        for name, (side, vertices, p) in PASSES.items()
    }
    times = medians(timers, options.rounds)
    table(
        "A labelling pass at threshold, on one core",
        ["lattice", "ns a site", "to cubic"],
        [[name, figure(ns), ratio(ns, times["cubic"])] for name, ns in times.items()],
    )


def edges_of(lattice: str) -> list[Edge]:
    rows = [line.split() for line in output(hkperc(f"lattices {lattice}")).splitlines()[3:-1]]
    return [(int(u) - 1, int(v) - 1, tuple(map(int, shift))) for u, v, *shift in rows]


def arguments_of(edges: list[Edge], model: str) -> list[str]:
    rows = (f"{u + 1} {v + 1} {' '.join(map(str, shift))}" for u, v, shift in edges)
    return ["--lattice", f"{len(edges[0][2])} {' '.join(rows)}", "--model", model]


def line_graph(edges: list[Edge]) -> list[Edge]:
    """An edge lies in the cell of its first vertex, and so at minus its shift from its second."""
    ends = [(u, k, (0,) * len(shift)) for k, (u, _, shift) in enumerate(edges)]
    ends += [(v, k, tuple(-step for step in shift)) for k, (_, v, shift) in enumerate(edges)]
    return [
        (k, m, tuple(y - x for x, y in zip(here, there, strict=True)))
        for (u, k, here), (v, m, there) in itertools.combinations(ends, 2)
        if u == v
    ]


def subdivided(edges: list[Edge]) -> list[Edge]:
    count = 1 + max(max(u, v) for u, v, _ in edges)
    return [
        half
        for k, (u, v, shift) in enumerate(edges)
        for half in ((u, count + k, (0,) * len(shift)), (count + k, v, shift))
    ]


def disguised(edges: list[Edge], copies: int = 50) -> list[Edge]:
    """The same net in a supercell, with another basis and another numbering."""
    count = 1 + max(max(u, v) for u, v, _ in edges)
    number = random.Random(count).sample(range(count * copies), count * copies)
    return [
        (number[k * count + u], number[(k + s[0]) % copies * count + v], (far + 3 * s[1], *s[1:]))
        for k in range(copies)
        for u, v, s in edges
        for far in [(k + s[0]) // copies]
    ]


def cases() -> Iterator[Case]:
    for lattice, value in precise_values().items():
        high = lattice.dim >= 6
        group = "6D to 13D" if high else "2D" if lattice.dim == 2 else "3D to 5D"
        for _ in range(HIGH_DIMENSION_RUNS if high else 1):
            yield f"published, {group}", ["--lattice", lattice.name, *lattice.options()], value
    for edges in map(edges_of, IDENTITY_NETS):
        bonds = arguments_of(edges, "bond")
        yield "line graph", arguments_of(line_graph(edges), "site"), bonds
        yield "a vertex on every edge", arguments_of(subdivided(edges), "bond"), bonds
        yield "supercell", arguments_of(disguised(edges), "site"), arguments_of(edges, "site")


def short_run(words: list[str], seed: int) -> tuple[float, float]:
    job = hkperc(f"threshold --by growth --time {SHORT_SECONDS} --json --seed {seed}")
    [found] = json.loads(output([*job, *words]))
    return found["p_c"], found["error"]


def coverage(options: Namespace) -> None:
    """how often short runs of growth lie within their errors, on nets and up to 13D"""
    seeds = itertools.count(options.seed)
    groups: dict[str, list[float]] = {}
    for group, words, other in list(cases()) * options.rounds:
        p_c, error = short_run(words, next(seeds))
        truth, its_error = short_run(other, next(seeds)) if isinstance(other, list) else other
        if group == "a vertex on every edge":
            p_c, error = p_c**2, 2 * p_c * error
        groups.setdefault(group, []).append((p_c - truth) / math.hypot(error, its_error))
    groups["all"] = list(itertools.chain(*groups.values()))
    table(
        f"Runs of {SHORT_SECONDS} s",
        ["held against", "runs", "within 1σ", "2σ", "3σ", "mean deviation, σ"],
        [[name, *counts(found)] for name, found in groups.items()],
    )
