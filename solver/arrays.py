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


def totals_by(labels: Ints, amounts: Floats, count: int) -> Floats:
    """(count, columns): the sum of the rows of `amounts` that have each label."""
    totals = np.zeros((count, amounts.shape[1]))
    np.add.at(totals, labels, amounts)
    return totals


def common_to(group: Ints, values: Ints) -> Ints:
    """For each group: the value that all its members have."""
    common = np.zeros(group.max() + 1, np.int64)
    common[group] = values
    return common
