"""Finite graphs from arrays of edges and from NetworkX."""

from __future__ import annotations

from typing import Any

import numpy as np

from ._errors import BadInput
from ._types import Array


def numbered_edges(graph: Any) -> tuple[str, int, Array]:
    """Returns a graph's name, the number of its vertices, and its edges with vertices from 0.

    Vertices are numbered as they first appear among the edges, as in a file. Those of NetworkX that
    have no edge come last.
    """
    is_networkx = hasattr(graph, "nodes") and hasattr(graph, "edges")
    name = str(getattr(graph, "name", "") if is_networkx else "") or "unnamed"
    if is_networkx:
        pairs = [end for edge in graph.edges for end in edge[:2]]
        numbers = {node: k for k, node in enumerate(dict.fromkeys([*pairs, *graph.nodes]))}
        return name, len(numbers), np.array([numbers[end] for end in pairs], np.uint32)
    edges = np.asarray(graph if hasattr(graph, "__array__") else list(graph))
    if edges.ndim != 2 or edges.shape[1] != 2:
        raise BadInput(f"graph has the shape {edges.shape}, but edges are rows of two vertices")
    if edges.dtype.kind not in "iuUSO" and not (edges.dtype.kind == "f" and np.all(edges % 1 == 0)):
        raise BadInput("the vertices of a graph are whole numbers or names")
    _, first, inverse = np.unique(edges.ravel(), return_index=True, return_inverse=True)
    return name, len(first), np.argsort(np.argsort(first)).astype(np.uint32)[inverse]
