"""The small files that a release is recorded with."""

import io
import json

import xlsxwriter

from tests.support.towns import KM, adding, land, point, scattered, street, town

TABLE = b"id,longitude,latitude,van\na,4.90,52.37,west\nb,4.91,52.38,west\nc,4.99,52.37,east\n"
BAD_ROW = TABLE + b"d,,52.36,east\n"
DEPOT = "4.95,52.35"

_DAYS = b"longitude,latitude,van,day\n4.90,52.37,west,01/02/2026\n4.91,52.38,east,03/02/2026\n"
# Properties that a download must quote, rename or keep as text.
_AWKWARD = [
    {"name": 'Zé, "O" <b>', "postcode": "007", "kg": 1.5, "district": "old", "van": "A & B"},
    {"name": "=1+1", "postcode": "1012", "kg": 2, "tags": ["x"], "van": "A & B"},
    {"name": "+31 20 555", "signed": True, "service_minutes": 7, "van": "北"},
    {"name": "two\nlines", "pickups": 2, "deliveries": 3, "van": "北"},
]


def awkward():
    return town([(1, 1), (2, 0.5), (6, 1), (7, -1)], _AWKWARD)


def with_days():
    days = [{"day": f"2026-01-0{1 + k % 2}", "load": (-1) ** (k // 2)} for k in range(12)]
    return scattered(12, 1, days)


def with_depots_and_units():
    """Four squares in a row, of which the last has no customers."""
    rows = [{"day": f"2026-01-0{1 + k % 2}", "kg": 1.5 * k, "van": "ab"[k // 4]} for k in range(8)]
    document = town([(0.4 + 0.7 * k, 0.5) for k in range(8)], rows)
    squares = [
        land("unit", "Polygon", [[(x, 0), (x + 2, 0), (x + 2, 2), (x, 2), (x, 0)]], homes=x)
        | {"id": f"u{x}"}
        for x in (0, 2, 4, 6)
    ]
    return adding(document, point(8 * KM, 0, "east", role="depot"), *squares)


def with_matrix():
    return scattered(6, 0, [{"van": "ab"[k % 2]} for k in range(6)], matrix=True)


def with_land():
    area = land("area", "Polygon", [[(-1, -2), (15, -2), (15, 2), (-1, 2), (-1, -2)]])
    river = land("barrier", "LineString", [(7, -3), (7, 3)])
    lake = land("barrier", "Polygon", [[(4, 1), (5, 1), (5, 1.5), (4, 1.5), (4, 1)]])
    return adding(street(), area, river, lake)


def with_edges():
    names = ["depot", "c1", "c2", "c3", "c4", "c5", "c6"]
    edges = [[names[k], names[k + 1], 9 + k] for k in range(5)]
    return street(edges=[*edges, ["c5", "c6"]])


def with_streets():
    """The way out is a slow one-way street, and the way back a detour."""
    out = land("street", "LineString", [(0, 0), (14, 0)], speed_kmh=20, oneway="yes")
    back = land("street", "LineString", [(14, 0), (14, 3), (0, 3), (0, 0)])
    return adding(street(), out, back)


def with_island():
    """No road of the stand-in for OSRM leads to the last customer."""
    return town([(1, 0), (2, 0), (3, 1), (1, 45)])


def street_extract():
    """OSM for `street`."""
    nodes = f'<node id="1" lon="0" lat="0"/><node id="2" lon="{14 * KM:.7f}" lat="0"/>'
    tags = '<tag k="highway" v="residential"/><tag k="maxspeed" v="10"/>'
    way = f'<way id="1"><nd ref="1"/><nd ref="2"/>{tags}</way>'
    return f'<?xml version="1.0"?><osm version="0.6">{nodes}{way}</osm>'.encode()


def as_file(document):
    return json.dumps(document).encode()


def files_with_options():
    """For each option of an upload: a file that needs it, and its value."""
    return {
        "depot": (TABLE, DEPOT),
        "crs": (b"x,y,van\n629000,5804000,west\n635000,5805000,east\n", "EPSG:32631"),
        "columns": (
            b"p,q,boxes,van\n4.90,52.37,3,west\n4.99,52.38,4,east\n",
            "longitude:p,latitude:q,deliveries:boxes",
        ),
        "skip_invalid": (BAD_ROW, "true"),
        "encoding": (TABLE.decode().replace("west", "Łódź").encode("cp1250"), "cp1250"),
        "date_order": (_DAYS, "month_first"),
        "sheet": (_workbook(), "Later"),
    }


def _workbook():
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as workbook:
        for name, latitude in (("Earlier", 52.3), ("Later", 52.4)):
            sheet = workbook.add_worksheet(name)
            sheet.write_row(0, 0, ["longitude", "latitude", "van"])
            sheet.write_row(1, 0, [4.90, latitude, "west"])
            sheet.write_row(2, 0, [4.99, latitude + 0.01, "east"])
    return data.getvalue()
