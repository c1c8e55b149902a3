"""The records that are drawn on the map: areas, barriers, streets and units."""

import math
from typing import NamedTuple

from shapely.geometry.base import BaseGeometry

from solver.errors import shown
from solver.reading.fields.coordinates import LINES, POLYGONS, valid_shape
from solver.reading.fields.quantities import as_quantity
from solver.reading.records import Record
from solver.roads.streets import USES, Use
from solver.values import BadValueError

SHAPES = {"area": POLYGONS, "barrier": LINES + POLYGONS, "street": LINES, "unit": POLYGONS}

_ONE_WAY = {
    "yes": 1,
    "true": 1,
    "1": 1,
    "-1": -1,
    "reverse": -1,
    "no": 0,
    "false": 0,
    "0": 0,
    "none": 0,
}


class Shape(NamedTuple):
    record: Record
    geometry: BaseGeometry  # valid
    mended: bool  # the file's was not
    speed_kmh: float = math.nan
    one_way: int = 0  # -1 against the line's direction
    use: Use = Use.ANY


def read_shape(role: str, record: Record, geometry: BaseGeometry, mark: str | None) -> Shape:
    shape = Shape(record, valid_shape(geometry, SHAPES[role]), not geometry.is_valid)
    if role != "street":
        return shape
    speed = as_quantity(record.properties.get("speed_kmh"), "speed_kmh", mark)
    if speed < 0.1:
        raise BadValueError("speed_kmh", "Give 0.1 or more, or leave the street out.")
    word = str(record.properties.get("oneway")).strip().lower().removesuffix(".0") or "no"
    if word not in _ONE_WAY:
        raise BadValueError("oneway", f"Give yes, no or -1, not {shown(word)}.")
    use = USES.get(str(record.properties.get("access")), Use.ANY)
    return shape._replace(speed_kmh=speed, one_way=_ONE_WAY[word], use=use)
