"""The paper's measure of a district's shape. It serves numbers, arrays and kernels alike."""

from typing import TypeVar

import numpy as np

from solver.arrays import Floats
from solver.compiled.kernels import inlined

Size = TypeVar("Size", float, Floats)


@inlined
def compactness(area: Size, perimeter: Size) -> Size:
    """The area, over that of the circle with the same perimeter."""
    return 4 * np.pi * area / (perimeter * perimeter + 1e-18)
