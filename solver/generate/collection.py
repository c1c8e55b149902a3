"""Lays a synthetic town on the globe as GeoJSON."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Json
from solver.geography.projection import Frame


class Generated(NamedTuple):
    instance: Json
    parameters: Json  # of a job that suits it


def collection(km: Floats, properties: list[Json], origin: Frame, decimals: int = 6) -> Json:
    """`km` is east and north of `origin`: the depot, then the customers c1, c2 and so on."""
    positions = origin.from_chart(km).round(decimals).tolist()
    names = ["depot", *(f"c{k}" for k in np.arange(1, len(km)))]
    features = [
        {
            "type": "Feature",
            "id": name,
            "geometry": {"type": "Point", "coordinates": position},
            "properties": own,
        }
        for name, position, own in zip(
            names, positions, [{"role": "depot"}, *properties], strict=True
        )
    ]
    return {"type": "FeatureCollection", "features": features}
