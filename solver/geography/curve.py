"""An order of points in which those that follow each other are near."""

import numpy as np

from solver.arrays import Floats, Ints

_MAX_BITS = 16


def curve_distances(xy: Floats) -> Ints:
    """How far along a Hilbert curve each point lies. They fit in 32 bits."""
    xy = xy - xy.min(axis=0)
    bits = min(len(xy).bit_length(), _MAX_BITS)
    x, y = (xy / (xy.max() or 1) * (2**bits - 1)).astype(np.int64).T
    distance = np.zeros(len(x), np.int64)
    for bit in reversed(range(bits)):
        right, up = x >> bit & 1, y >> bit & 1
        distance = 4 * distance + (3 * right ^ up)
        mirror = -(right & ~up & 1)
        x, y = np.where(up, x, y ^ mirror), np.where(up, y, x ^ mirror)
    return distance


def from_first(xy: Floats) -> Ints:
    """The other points in the order of the curve, from where it passes the first."""
    order = np.argsort(curve_distances(xy), kind="stable")
    return np.roll(order, -int(order.argmin()))[1:]
