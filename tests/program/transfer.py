"""A plain statement of the transfer matrix, as docs/method.md defines it. It is slow."""

import itertools

import numpy as np
from nets import vertices_of
from scipy.optimize import brentq


def rolled(edges, direction, width):
    """The edges (u, v, rows, turns) of a cylinder, whose rows have `width` steps of `direction`."""
    a, b = direction
    c, d = min(
        (
            pair
            for pair in itertools.product(range(-9, 10), repeat=2)
            if a * pair[1] - b * pair[0] == 1
        ),
        key=lambda pair: sum(abs(x * pair[1] - y * pair[0]) for _, _, (x, y) in edges),
    )
    count = vertices_of(edges)
    for (u, v, (x, y)), k in itertools.product(edges, range(width)):
        turns, far = divmod(k + x * d - y * c, width)
        rows = a * y - b * x
        edge = (k * count + u, far * count + v)
        yield (
            (*edge, rows, turns)
            if (rows, edge[1]) >= (0, edge[0])
            else (*edge[::-1], -rows, -turns)
        )


def joined(state, u, v, turns, winds):
    """A state maps each occupied site to its class and its turns. Class 0 spans the cylinder."""
    (one, here), (other, there) = state[u], state[v]
    if one == other:
        return None if winds and here + turns != there else state
    if one == 0:
        one, other, here, there, turns = other, one, there, here, -turns
    moved = there - turns - here
    return {site: (other, t + moved) if c == one else (c, t) for site, (c, t) in state.items()}


def canonical(state, keep, winds):
    names, kept = {} if winds else {0: (0, 0)}, []
    for site in sorted(filter(keep, state)):
        number, origin = names.setdefault(state[site][0], (len(names) + winds, state[site][1]))
        kept.append((site, (number, (state[site][1] - origin) * winds)))
    return tuple(kept) if winds or any(c == 0 for _, (c, _) in kept) else None


def next_row(start, edges, model, winds):
    """The states after one more row, each with its counts of occupied and of empty elements."""
    states = {(start, 0, 0): 1}
    for site in range(vertices_of([e[:3] for e in edges])):
        links = [((-rows, u), (0, v), turns) for u, v, rows, turns in edges if v == site]
        waiting = {(r, u) for u, v, rows, _ in edges for r in range(-rows + (v <= site), 1)}
        following = {}
        for (state, full, empty), ways in states.items():
            for choice in itertools.product((0, 1), repeat=len(links) if model == "bond" else 1):
                now = dict(state) | ({(0, site): (-1, 0)} if model == "bond" or choice[0] else {})
                for (u, v, turns), is_open in zip(
                    links, choice if model == "bond" else itertools.repeat(1), strict=False
                ):
                    if now is not None and is_open and u in now and v in now:
                        now = joined(now, u, v, turns, winds)
                after = None if now is None else canonical(now, waiting.__contains__, winds)
                if after is not None:
                    key = (after, full + sum(choice), empty + choice.count(0))
                    following[key] = following.get(key, 0) + ways
        states = following
    for (state, full, empty), ways in states.items():
        yield tuple(((row - 1, site), own) for (row, site), own in state), full, empty, ways


def leading_eigenvalue(edges, model, winds):
    """Returns the eigenvalue as a function of p."""
    sites = sorted({(r, u) for u, _, rows, _ in edges for r in range(-rows, 0)})
    states = [() if winds else tuple((site, (0, 0)) for site in sites)]
    numbers, terms = {states[0]: 0}, []
    for state in states:
        for after, *powers in next_row(state, edges, model, winds):
            if after not in numbers:
                numbers[after] = len(states)
                states.append(after)
            terms.append((numbers[after], numbers[state], *powers))
    to, source, full, empty, ways = np.array(terms).T

    def at(p):
        matrix = np.zeros((len(states),) * 2)
        np.add.at(matrix, (to, source), ways * p**full * (1 - p) ** empty)
        return max(np.linalg.eigvals(matrix).real)

    return at


def root(edges, model, direction, width):
    cylinder = list(rolled(edges, direction, width))
    spans, avoids = (leading_eigenvalue(cylinder, model, winds) for winds in (False, True))
    return brentq(lambda p: spans(p) - avoids(p), 0.05, 0.98, xtol=1e-14)
