"""Small street maps, as GeoJSON features and as OpenStreetMap files."""

from xml.sax.saxutils import quoteattr

import numpy as np

from tests.support.towns import KM, adding, land, town


def road(*km, **properties):
    return land("street", "LineString", km, **properties)


def grid_town(seed, customers=30):
    """Streets every 500 m with mixed speeds, of which every other one is one-way."""
    random, ticks = np.random.default_rng(seed), np.arange(7) / 2
    lines = [[(x, y) for y in ticks] for x in ticks] + [[(x, y) for x in ticks] for y in ticks]
    one_ways = ["no", "yes", False, -1, None, True, 0] * 2
    streets = [
        road(*line, oneway=way, speed_kmh=[None, 20, 50][random.integers(3)])
        for line, way in zip(lines, one_ways, strict=True)
    ]
    return adding(town(random.uniform(0, 3, (customers, 2))), *streets)


def node(number, x, y, tags=None):
    return f'<node id="{number}" lon="{x * KM:.7f}" lat="{y * KM:.7f}">{_tags(tags)}</node>'


def way(number, nodes, tags):
    members = "".join(f'<nd ref="{each}"/>' for each in nodes)
    return f'<way id="{number}">{members}{_tags(tags)}</way>'


def osm(*elements):
    return f'<osm version="0.6">{"".join(elements)}</osm>'.encode()


def grid_map(side, km=0.5):
    """Residential streets between `side` by `side` junctions. Every fourth is one-way."""
    ids = 1 + np.arange(side * side).reshape(side, side)
    nodes = [node(ids[y, x], x * km, y * km) for y in range(side) for x in range(side)]
    ways = [
        way(k + 1, line, {"highway": "residential", "oneway": "yes" if k % 4 == 1 else "no"})
        for k, line in enumerate([*ids, *ids.T])
    ]
    return osm(*nodes, *ways)


def _tags(tags):
    return "".join(f'<tag k="{key}" v={quoteattr(value)}/>' for key, value in (tags or {}).items())
