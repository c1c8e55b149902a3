"""Cuts a set of positions into compact patches of nearly equal size."""

import numpy as np

from solver.arrays import Floats, Ints


def patches(xy: Floats, size: int) -> list[Ints]:
    """The rows of each patch, at most `size`. Patches that follow each other are mostly near."""

    def cut(rows: Ints, count: int) -> list[Ints]:
        if count == 1:
            return [rows]
        longer_side = np.ptp(xy[rows], axis=0).argmax()
        rows = rows[np.argsort(xy[rows, longer_side], kind="stable")]
        half = count // 2
        middle = len(rows) * half // count
        return cut(rows[:middle], half) + cut(rows[middle:], count - half)

    return cut(np.arange(len(xy)), -(-len(xy) // size))
