"""The districts' shapes, kept up to date as nodes move."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Ints, Record, Records
from solver.compiled.kernels import by_reference, inlined, lean, record_type
from solver.geography.hexagons import OUTSIDE
from solver.geography.outlines import Outlines
from solver.models.on_time.compactness import compactness

SHAPE = record_type(
    area=np.float64,
    perimeter=np.float64,
    customers=np.int64,
    surrounds=np.bool_,  # another district
    reached=np.bool_,  # scratch
)


@by_reference
class Shapes(NamedTuple):
    """OUTSIDE is the last entry of `labels`, `districts` and `contacts`."""

    outlines: Outlines
    customers: Ints  # (nodes,)
    labels: Ints  # (nodes + 1,)
    districts: Records  # SHAPE
    contacts: Ints  # (districts + 1, districts + 1): how many borders each two share
    queue: Ints  # scratch


def shapes_of(outlines: Outlines, customers: Ints, labels: Ints, count: int) -> Shapes:
    districts = np.zeros(count + 1, SHAPE)
    districts["area"][:count] = np.bincount(labels, outlines.area_km2, count)
    districts["perimeter"][:count] = outlines.perimeters(labels, count)
    districts["customers"][:count] = np.bincount(labels, customers, count)
    labels = np.append(labels, OUTSIDE).astype(np.int64)
    contacts = np.zeros((count + 1, count + 1), np.int32)
    np.add.at(contacts, tuple(labels[outlines.pairs].T), 1)
    contacts[OUTSIDE] = contacts[:, OUTSIDE]
    shapes = Shapes(outlines, customers, labels, districts, contacts, np.zeros(count + 1, np.int64))
    districts["surrounds"][:count] = [surrounds(shapes, k) for k in range(count)]
    return shapes


@inlined
def faults(shape: Record, min_compactness: float) -> float:
    """0 for a district that keeps the rules. Each that it breaks adds up to 1."""
    own = compactness(shape.area, shape.perimeter)
    short = max(1 - own / max(min_compactness, 1e-9), 0.0)
    return float(short + shape.surrounds + (shape.customers == 0))


@lean
def relabel(shapes: Shapes, node: int, target: int) -> bool:
    """Returns whether two districts have ceased or begun to touch. `surrounds` is left as is."""
    outlines, contacts, source = shapes.outlines, shapes.contacts, shapes.labels[node]
    giver, taker = shapes.districts[source], shapes.districts[target]
    giver.area -= outlines.area_km2[node]
    taker.area += outlines.area_km2[node]
    giver.customers -= shapes.customers[node]
    taker.customers += shapes.customers[node]
    changed = False
    for border in range(outlines.first[node], outlines.first[node + 1]):
        other, km = shapes.labels[outlines.beyond[border]], outlines.km[border]
        giver.perimeter += km if other == source else -km
        taker.perimeter += -km if other == target else km
        contacts[source, other] -= 1
        contacts[other, source] -= 1
        contacts[target, other] += 1
        contacts[other, target] += 1
        changed |= contacts[source, other] == 0 or contacts[target, other] == 1
    shapes.labels[node] = target
    return changed


@lean
def surrounds(shapes: Shapes, k: int) -> bool:
    """Whether some district can be reached from OUTSIDE only through district k."""
    districts, queue = shapes.districts, shapes.queue
    for other in range(len(districts)):
        districts[other].reached = other == k
    districts[OUTSIDE].reached = True
    queue[0] = OUTSIDE
    head, size = 0, 1
    while head < size:
        for other in range(len(districts)):
            if shapes.contacts[queue[head], other] and not districts[other].reached:
                districts[other].reached = True
                queue[size] = other
                size += 1
        head += 1
    return size + 1 < len(districts)
