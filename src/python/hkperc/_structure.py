"""SciPy's structuring elements as options."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ._checks import as_array
from ._errors import BadInput


def neighbours_of(structure: ArrayLike, dim: int) -> dict[str, str]:
    """Empty for one that joins no sites."""
    marks = as_array("structure", structure)
    if marks.dtype.kind not in "biufcO":
        raise TypeError(f"structure takes an array of numbers, not of {marks.dtype}")
    marks = marks.astype(bool)
    if marks.ndim != dim or any(side % 2 == 0 for side in marks.shape):
        hint = "; for a number, write connectivity=" if marks.ndim == 0 else ""
        raise BadInput(
            f"structure needs {dim} sides of odd length, such as 3, but has {marks.shape}{hint}"
        )
    flat = marks.tobytes()
    if flat != flat[::-1]:
        raise BadInput("structure is not symmetric about its centre")
    if marks.shape == (3,) * dim and all(flat[: len(flat) // 2]):
        return {"neighbours": "moore"}
    steps = (np.argwhere(marks) - [side // 2 for side in marks.shape]).tolist()
    forward = [",".join(map(str, step)) for step in steps if step > [0] * dim]
    return {"offsets": " ".join(forward)} if forward else {}
