"""Names for the array types that the package passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
# An array with a structured dtype, and one element of it. Kernels read fields as attributes.
Records = NDArray[Any]
Record = Any
Json = dict[str, Any]


def groups(labels: Ints, count: int) -> list[Ints]:
    """The positions that hold each label from 0 to `count` - 1, in rising order."""
    order = np.argsort(labels, kind="stable")
    return list(np.split(order, np.cumsum(np.bincount(labels, minlength=count))[:-1]))
