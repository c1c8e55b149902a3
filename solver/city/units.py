"""Units: whatever moves as one. A unit is a tile, or the tiles that a group or a street ties."""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Ints
from solver.city.properties import labels_of
from solver.city.tiles import tile_count, tile_of_stops
from solver.errors import refuse_field
from solver.geography.graphs import pieces
from solver.instance import Instance
from solver.parameters import CommonParameters, DistrictParameters
from solver.roads.streets import street_of


@dataclass(frozen=True, eq=False)
class Units:
    count: int
    of_tile: Ints  # with no ties, each tile keeps its number
    of_stop: Ints
    of_customer: Ints
    ties: Ints  # (any, 2): pairs of tiles that stay together, and so count as neighbours
    noun: str  # for messages


def units_of(instance: Instance, parameters: CommonParameters) -> Units:
    tile = tile_of_stops(instance)
    ties: Ints = np.zeros((0, 2), np.int64)
    noun = "a stop or a group" if instance.units is None else "a unit or a group"
    if isinstance(parameters, DistrictParameters) and parameters.group_by is not None:
        group = labels_of(instance, parameters.group_by, "group_by")
        ties = _chained(group, tile[instance.stops.of_customer])
    if isinstance(parameters, DistrictParameters) and parameters.whole_streets:
        ties = np.unique(np.vstack([ties, _along_streets(instance, tile)]), axis=0)
        noun = "a street or a group"
    of_tile = pieces(ties, tile_count(instance)).astype(np.int64)
    return Units(
        count=int(of_tile.max()) + 1,
        of_tile=of_tile,
        of_stop=of_tile[tile],
        of_customer=of_tile[tile][instance.stops.of_customer],
        ties=ties,
        noun=noun,
    )


def _along_streets(instance: Instance, tile: Ints) -> Ints:
    """Pairs of tiles that chain together the stops of each street."""
    if instance.streets is None:
        message = "The instance has no streets. Send it with some, or leave this out."
        refuse_field("invalid_parameters", "whole_streets", message)
    return _chained(list(map(str, street_of(instance.streets, instance.stops.lonlat))), tile)


def _chained(group: list[str | None], tile: Ints) -> Ints:
    """Pairs of tiles that chain together the customers of each group."""
    last: dict[str, int] = {}
    pairs = set()
    for name, here in zip(group, tile.tolist(), strict=True):
        if name is None:
            continue
        before = last.get(name, here)
        if before != here:
            pairs.add((min(before, here), max(before, here)))
        last[name] = here
    return np.array(sorted(pairs), np.int64).reshape(-1, 2)
