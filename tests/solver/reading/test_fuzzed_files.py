"""Seeded damage to a file of each format. `DISTRICTER_FUZZ_ROUNDS=50` runs fifty times as much."""

import json
import os
import random
import re

import pytest

from solver import InputError, read_instance
from solver.writing.downloads import instance_geojson
from solver.writing.stored import dump_instance, load_instance
from tests.support import files

ROUNDS = int(os.environ.get("DISTRICTER_FUZZ_ROUNDS", "1"))
IN_A_PROCESS = {"XLS", "ODS", "Shapefile", "GeoPackage", "KML", "KMZ", "GPX"}
BYTES = [b"", b"\0", b"\xff\xff\xff\x7f", b'"', b",", b"\n", b"<", b"-", b"9" * 25, b"e999", b"[]"]
NAMES = [
    "id",
    "role",
    "lon",
    "lat",
    "x",
    "y",
    "WKT",
    "GPS",
    "Breite",
    "Länge",
    "deliveries",
    "pickups",
    "service_minutes",
    "service_time",
    "load",
    "day",
    "date",
    "type",
    "is_depot",
    "depot_lat",
    "depot_lon",
    "district",
    "districter",
    "kg",
    "speed_kmh",
    "oneway",
    "depot",
]
VALUES = [
    *(None, "", 0, 1, -1, 2.5, 1e308, 10**30, True, [], [1], [9.1234, 48.1234], {}, {"lat": 1}),
    *("depot", "unit", "area", "street", "barrier", "Lager", "Total", "#N/A", "=A1", "'-1", "nan"),
    *(
        "9.1234",
        "48,1234",
        "48.1234, 9.1234",
        "48°7'N",
        "1,200",
        "0:05",
        "1:30",
        "5 min",
        "²",
        "\ud800",
    ),
    *(
        "Mon",
        "Mon-Fri",
        "Mon,Thu",
        "1/2/26",
        "2026-02-30",
        "1778773500",
        "46156.5",
        "1 May 0000",
        ",",
    ),
    *("POINT (9.1 48.1)", "POINT EMPTY", "LINESTRING (9 48, 9.2 48.2)", '{"depots": 3}'),
    *(
        "POLYGON ((9 48, 9.2 48, 9.2 48.2, 9 48))",
        "POLYGON ((9 48, 9.2 48.2, 9.2 48, 9 48.2, 9 48))",
    ),
]


def read_or_refuse(data, **options):
    try:
        instance = read_instance(data, **options)
    except InputError as error:
        for part in (*error.faults, *error.suggestions):
            part.model_dump_json()
        json.dumps([error.detail, error.columns], ensure_ascii=False).encode()
        return
    stored = load_instance(dump_instance(instance))
    assert read_instance(instance_geojson(stored)).ids == instance.ids


def damaged(data, chance):
    if data.startswith(b"PK") and chance.random() < 0.8:
        members = files.members_of(data)
        name = chance.choices(list(members), [len(own) + 1 for own in members.values()])[0]
        return files.zipped(members | {name: damaged(members[name], chance)})
    spots = [found.start() for found in re.finditer(rb"[^\0]", data)] or [0]
    for _ in range(chance.randint(1, 3)):
        at, new = chance.choice(spots), chance.choice([*BYTES, chance.randbytes(2)])
        data = data[:at] + new + data[at + chance.choice([len(new), len(new), 0, 3]) :]
    return data


@pytest.mark.parametrize("name", files.each_format())
def test_a_damaged_file_is_read_or_refused(name):
    chance = random.Random(name)
    for _ in range(ROUNDS * (2 if name in IN_A_PROCESS else 25)):
        data = damaged(files.each_format()[name], chance)
        read_or_refuse(data, skip_invalid=True, accept_suggestions=True)


@pytest.mark.parametrize("form", ["CSV", "JSON", "GeoJSON", "Esri"])
def test_any_values_under_any_names_are_read_or_refused(form):
    chance = random.Random(form)
    for _ in range(ROUNDS * 100):
        usual = {
            name: chance.sample(VALUES, 2) for name in chance.sample(NAMES, chance.randint(0, 4))
        }
        start = chance.choice([{}, {"lon": 9.1234, "lat": 48.1234}])
        rows = [
            start | {name: chance.choice(values) for name, values in usual.items()}
            for _ in range(chance.randint(1, 6))
        ]
        xy = [chance.choice([[9.1, 48.1]] * 9 + VALUES[:14]) for _ in rows]
        pairs = list(zip(rows, xy, strict=True))
        if form == "CSV":
            lines = [
                list(rows[0]),
                *([ascii(own).strip("'") for own in row.values()] for row in rows),
            ]
            data = files.table(lines)
        elif form == "JSON":
            data = files.as_json({"stops": rows, "depot": chance.choice([rows[0], *VALUES])})
        elif form == "GeoJSON":
            points = [
                {"properties": row, "geometry": {"type": "Point", "coordinates": own}}
                for row, own in pairs
            ]
            data = files.as_json({"features": points, "districter": chance.choice(VALUES)})
        else:
            kind = chance.choice(["points", "rings", "paths", "x"])
            shapes = [{"attributes": row, "geometry": {kind: [own]}} for row, own in pairs]
            data = files.as_json({"features": shapes, "spatialReference": chance.choice(VALUES)})
        read_or_refuse(
            data, skip_invalid=chance.random() < 0.5, accept_suggestions=chance.random() < 0.5
        )
