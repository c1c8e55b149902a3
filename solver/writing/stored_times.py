"""Road times as bytes. A full matrix is its bare numbers, and large times are a zip of arrays."""

import io
import math

import numpy as np

from solver.roads.arcs import Arcs
from solver.roads.clusters import ClusteredTimes
from solver.roads.hierarchy import Hierarchy
from solver.roads.large_times import LargeTimes, RoadTimes
from solver.writing.stored import FORMAT_VERSION, check_version

_ZIP = b"PK"  # a matrix begins with the time from a place to itself, which is 0
_DIRECTIONS = ("rising", "falling")


def dump_times(times: RoadTimes) -> bytes:
    if not isinstance(times, LargeTimes):
        return times.astype("<f4").tobytes()
    arrays = {"version": FORMAT_VERSION, "depots": times.depots, **times.clusters._asdict()}
    if isinstance(hierarchy := times.exact, Hierarchy):
        arrays |= {"starts": hierarchy.starts, "ends": hierarchy.ends}
        for direction in _DIRECTIONS:
            arcs = getattr(hierarchy, direction)._asdict()
            arrays |= {f"{direction}.{name}": array for name, array in arcs.items()}
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **arrays)  # packing would save little, and take long
    return buffer.getvalue()


def load_times(data: bytes) -> RoadTimes:
    if not data.startswith(_ZIP):
        minutes = np.frombuffer(data, "<f4")
        return minutes.reshape(math.isqrt(len(minutes)), -1)
    with np.load(io.BytesIO(data), allow_pickle=False) as archive:
        arrays = dict(archive)
    check_version(int(arrays["version"]))
    hierarchy = None
    if "starts" in arrays:
        rising, falling = (
            Arcs(*(arrays[f"{direction}.{name}"] for name in Arcs._fields))
            for direction in _DIRECTIONS
        )
        hierarchy = Hierarchy(rising, falling, arrays["starts"], arrays["ends"])
    clusters = ClusteredTimes(*(arrays[name] for name in ClusteredTimes._fields))
    return LargeTimes(clusters, int(arrays["depots"]), hierarchy)
