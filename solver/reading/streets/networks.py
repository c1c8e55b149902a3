"""Street networks that come without customers, and the part of one that an instance needs."""

import re
from collections.abc import Sequence

import numpy as np

from solver.arrays import Floats
from solver.errors import Fault, refuse, refuse_field
from solver.reading.addresses.osm import read_gazetteer
from solver.reading.decoding import unpacked
from solver.reading.fields import placing
from solver.reading.formats.detection import read_layers
from solver.reading.layers import chosen_records, with_shapes
from solver.reading.options import Options
from solver.reading.records import NOWHERE, Record
from solver.reading.shapes import Shape, read_shape
from solver.reading.streets.osm import read_osm
from solver.roads.gazetteer import Gazetteer
from solver.roads.streets import Box, Streets, check_size, streets_of_lines
from solver.values import BadValueError

# A region. An instance takes only the part around its customers.
MAX_NETWORK_SEGMENTS = 5_000_000

_OSM = re.compile(rb"\ABZh|OSMHeader|<osm[\s>]|\"osm3s\"")
_HEAD_BYTES = 1000


def read_network(
    data: bytes, max_bytes: int, crs: str | None = None
) -> tuple[Streets, Gazetteer | None]:
    """An OSM extract with its addresses, or a map in any format whose records are all streets."""
    data = unpacked(data, max_bytes)
    if _OSM.search(data[:_HEAD_BYTES]):
        return read_osm(data, None, max_bytes, MAX_NETWORK_SEGMENTS), read_gazetteer(
            data, max_bytes
        )
    return streets_of_shapes(_lines(data, Options(max_bytes=max_bytes), crs)), None


def streets_near(network: Streets | bytes, places: Floats, max_bytes: int) -> Streets:
    """From a network that has been read, or from an OSM extract."""
    if isinstance(network, bytes):
        return read_osm(network, places, max_bytes)
    near = Box.around(places).holds(*network.lonlat.T)[network.ends].any(axis=1)
    if not near.any():
        message = "It has no streets near the customers. Name their city's."
        refuse_field("invalid_instance", "streets_id", message)
    check_size(int(near.sum()))
    return network.part(near)


def streets_of_shapes(shapes: Sequence[Shape]) -> Streets:
    return streets_of_lines(
        [shape.geometry for shape in shapes],
        speed_kmh=np.array([shape.speed_kmh for shape in shapes]),
        one_way=np.array([shape.one_way for shape in shapes]),
        use=np.array([shape.use for shape in shapes]),
    )


def _lines(data: bytes, options: Options, crs: str | None) -> list[Shape]:
    """In degrees."""
    drawn = with_shapes(read_layers(data, options))
    if not drawn:
        message = "There is no line. Send .pbf or .osm, or a map with a LineString for each street."
        refuse_field("invalid_file", "streets", message)
    records = chosen_records(drawn, options)
    assert records.places is not None
    to_degrees = placing.shape_to_degrees(crs or records.crs)
    shapes, faults = [], []
    for k, properties in enumerate(records.properties.rows()):
        try:
            line = to_degrees(records.places.geometry(k))
            record = Record("street", records.rows[k], NOWHERE, properties)
            shapes.append(read_shape("street", record, line, None))
        except BadValueError as error:
            faults.append(Fault(row=records.rows[k], field=error.field, message=str(error)))
    refuse("invalid_instance", faults)
    return shapes
