"""A plain statement of nets, their fields, boxes and growth, as docs/method.md defines them."""

import heapq
import itertools
import re
from collections import Counter

import numpy as np
from support import ROOT, run

MASK = 2**64 - 1
MULTIPLIERS = [
    int(digits, 16)
    for digits in re.findall(r"0x(\w{16})U", (ROOT / "src/lattice/nets/keys.h").read_text())
]


def edges_of(*arguments):
    """The edges (u, v, shift) that `hkperc lattices` prints, with vertices from 0."""
    rows = [line.split() for line in run("lattices", *arguments).stdout.splitlines()[3:-1]]
    return [(int(u) - 1, int(v) - 1, tuple(map(int, shift))) for u, v, *shift in rows]


def key_of(edges):
    rows = (f"{u + 1} {v + 1} {' '.join(map(str, shift))}" for u, v, shift in edges)
    return f"{len(edges[0][2])} {' '.join(rows)}"


def vertices_of(edges):
    return 1 + max(max(u, v) for u, v, _ in edges)


def forward(edges):
    """Each edge as (u, v, shift, number), pointing forward, in the order that numbers bonds."""
    turned = (
        (u, shift, v) if (*shift, v - u) > (0,) * (len(shift) + 1) else (v, minus(shift), u)
        for u, v, shift in edges
    )
    counts = Counter()
    for u, shift, v in sorted(turned):
        yield u, v, shift, counts[u]
        counts[u] += 1


def minus(shift):
    return tuple(-step for step in shift)


def plus(cell, shift):
    return tuple(map(sum, zip(cell, shift, strict=True)))


def philox(seed, subsequence, block):
    x = [block & 0xFFFFFFFF, block >> 32, subsequence & 0xFFFFFFFF, subsequence >> 32]
    key = [seed & 0xFFFFFFFF, seed >> 32]
    for _ in range(10):
        first, second = 0xD2511F53 * x[0], 0xCD9E8D57 * x[2]
        x = [second >> 32 ^ x[1] ^ key[0], second & 0xFFFFFFFF] + [
            first >> 32 ^ x[3] ^ key[1],
            first & 0xFFFFFFFF,
        ]
        key = [(key[0] + 0x9E3779B9) & 0xFFFFFFFF, (key[1] + 0xBB67AE85) & 0xFFFFFFFF]
    return x


def bond_seed(seed, number):
    return (seed + (number + 1) * 0x9E3779B97F4A7C15) & MASK


def arcs_of(edges):
    """For each vertex: (far vertex, shift, number of the bond, whether it points backward)."""
    arcs = [[] for _ in range(vertices_of(edges))]
    for u, v, shift, number in forward(edges):
        arcs[u].append((v, shift, number, False))
        arcs[v].append((u, minus(shift), number, True))
    return arcs


def coordination_sequences(edges, depth):
    """The distinct lists of how many sites lie 1, 2, ... steps from a site."""
    arcs, found = arcs_of(edges), set()
    for start in range(len(arcs)):
        before, shell, counts = set(), {(start, (0,) * len(edges[0][2]))}, []
        for _ in range(depth):
            near = {(v, plus(cell, shift)) for u, cell in shell for v, shift, *_ in arcs[u]}
            before, shell = shell, near - shell - before
            counts.append(len(shell))
        found.add(tuple(counts))
    return found


def grown(edges, model, seed, sample, mass):
    """The sites or bonds tested at each power of two. Sites go by their true cells, not by keys."""
    arcs = arcs_of(edges)
    bits = (len(arcs) - 1).bit_length()

    def value(site, own_seed):
        cells = sum(x * g for x, g in zip(site[1], MULTIPLIERS, strict=False))
        return philox(own_seed, sample, (((2 * cells + 1) << bits) + site[0]) & MASK)[0]

    site = (philox(seed, sample, 0)[0] % len(arcs), (0,) * len(edges[0][2]))
    met, perimeter, tested = {site}, [], []
    for taken in range(model == "site", mass + 1):
        for v, shift, number, backward in arcs[site[0]]:
            far = (v, plus(site[1], shift))
            bond = (far if backward else site, number)
            candidate = far if model == "site" else bond
            if candidate not in met:
                met.add(candidate)
                drawn = (
                    value(far, seed) if model == "site" else value(bond[0], bond_seed(seed, number))
                )
                heapq.heappush(perimeter, (drawn, far))
        if taken.bit_count() == 1:
            tested.append(len(met) - (model == "bond"))
        site = heapq.heappop(perimeter)[1]
    return tested


def sample_of(edges, shape, p, boundary, model, seed=1, sample=0):
    """The labels of a sample, and the row that `clusters` prints for it."""
    whole = (*shape, vertices_of(edges))
    wraps = [boundary == "torus" or (boundary == "cylinder" and axis) for axis in range(len(shape))]

    def is_low(site, own_seed):
        index = int(np.ravel_multi_index(site, whole))
        return philox(own_seed, shape[0] * 2**40 + sample, index // 4)[index % 4] < int(p * 2**32)

    links = {site: [] for site in np.ndindex(whole) if model == "bond" or is_low(site, seed)}
    bonds = 0
    for cell, (u, v, shift, number) in itertools.product(np.ndindex(shape), list(forward(edges))):
        end = plus(cell, shift)
        far = (*(x % n if wrap else x for x, n, wrap in zip(end, shape, wraps, strict=True)), v)
        near = (*cell, u)
        if (
            near in links
            and far in links
            and (model == "site" or is_low(near, bond_seed(seed, number)))
        ):
            links[near].append((far, shift))
            links[far].append((near, minus(shift)))
            bonds += 1
    labels, clusters = np.zeros(whole, int), []
    for first in links:
        if not labels[first]:
            clusters.append(_flood(links, first, labels, len(clusters) + 1))
    sizes = [len(sites) for sites, _ in clusters]
    row = [sample, bonds if model == "bond" else sum(sizes), len(sizes), max(sizes, default=0)]
    row.append(sum(size**2 for size in sizes))
    if boundary != "torus":
        ends = {0, shape[0] - 1}
        return labels, [*row, sum(ends <= {site[0] for site in sites} for sites, _ in clusters)]
    winds = [axes for _, axes in clusters]
    counts = [
        sum(0 in w for w in winds),
        sum(map(bool, winds)),
        sum(len(w) == len(shape) for w in winds),
    ]
    return labels, row + counts


def _flood(links, first, labels, label):
    """A cluster's sites with their unwrapped cells, and the axes along which it winds."""
    cells, stack, axes = {first: first[:-1]}, [first], set()
    while stack:
        site = stack.pop()
        labels[site] = label
        for far, shift in links[site]:
            cell = plus(cells[site], shift)
            if far not in cells:
                cells[far] = cell
                stack.append(far)
            axes |= {axis for axis, x in enumerate(cell) if x != cells[far][axis]}
    return cells, axes


def random_net(random, dim, vertices, reach):
    """A connected net that fills its dimensions."""

    def step(axis):
        return tuple(int(other == axis) for other in range(dim))

    def any_shift():
        return tuple(random.randint(-reach, reach) for _ in range(dim))

    edges = [(random.randrange(v), v, any_shift()) for v in range(1, vertices)]
    edges += [(v, v, step(axis)) for axis in range(dim) for v in [random.randrange(vertices)]]
    edges += [
        (random.randrange(vertices), random.randrange(vertices), any_shift())
        for _ in range(vertices // 2 + 1)
    ]
    return sorted({edge[:3] for edge in forward(edges) if edge[0] != edge[1] or any(edge[2])})


def supercell(edges, copies):
    """The same net in a cell that is `copies` times as long along axis 0."""
    count = vertices_of(edges)
    return [
        (k * count + u, (k + shift[0]) % copies * count + v, ((k + shift[0]) // copies, *shift[1:]))
        for k in range(copies)
        for u, v, shift in edges
    ]
