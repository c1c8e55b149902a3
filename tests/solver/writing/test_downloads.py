import csv
import io
import json
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pyogrio.raw
import pytest
import shapely
from python_calamine import CalamineWorkbook
from shapely.geometry import shape

import solver
from app.cli.solving import write_solution
from solver import read_instance
from solver.properties import Column
from solver.writing.downloads import DOWNLOADS, districts_geojson
from solver.writing.stored import dump_plan, load_plan
from solver.writing.workbook import workbook_bytes
from tests.support.towns import scattered, solve, street, town


def download(name, document, **parameters):
    instance = read_instance(document)
    return DOWNLOADS[name].write(instance, solve(instance, **parameters))


def table(properties):
    data = download("assignments.csv", town([(1, 0)], [properties]), districts=1)
    assert data.startswith(b"\xef\xbb\xbf")
    return next(csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline="")))


def test_properties_that_an_output_would_overwrite_get_a_prefix():
    row = table({"district": "old", "input_district": "older", "Latitude": 5, "id": "other"})
    assert row["district"] == "1"
    assert (row["input_input_district"], row["input_district"]) == ("old", "older")
    assert (row["id"], row["input_id"], row["input_Latitude"]) == ("c1", "other", "5")


def test_text_never_becomes_a_formula_and_numbers_stay_numbers():
    row = table({"a": "=1+1", "b": "-3.5", "c": "+44 20 7946", "d": 'x,"y"\nz', "@e": [1]})
    assert [row[name] for name in ("a", "b", "c", "d", "'@e")] == [
        "'=1+1",
        "-3.5",
        "+44 20 7946",
        'x,"y"\nz',
        "[1]",
    ]


def test_customers_keep_their_order_and_properties():
    features = json.loads(download("customers.geojson", street(), districts=2, max_imbalance=None))[
        "features"
    ]
    assert [feature["id"] for feature in features] == ["c1", "c2", "c3", "c4", "c5", "c6"]
    assert features[5]["properties"] == {"van": "far", "district": "2"}


def test_tight_outlines_are_smaller_and_still_hold_their_customers():
    instance = read_instance(scattered(80, 1))
    solution = solve(instance, districts=4)
    features = json.loads(districts_geojson(instance, solution, tight=True))["features"]
    for k, (feature, full) in enumerate(zip(features, solution.plan.shapes, strict=True)):
        tight = shape(feature["geometry"])
        assert tight.is_valid and tight.area < full.area
        assert shapely.dwithin(
            tight, shapely.points(instance.lonlat[solution.plan.labels == k]), 1e-8
        ).all()


def test_a_route_is_a_closed_line_with_its_times():
    [feature] = json.loads(download("routes.geojson", town([(3, 0)]), model="tour"))["features"]
    assert np.array(feature["geometry"]["coordinates"])[[0, 2]].tolist() == [[0, 0], [0, 0]]
    assert feature["properties"] == {
        "depot": "depot",
        "district": "1",
        "day": None,
        "customers": ["c1"],
        "arrival_minutes": [pytest.approx(6)],
        "travel_minutes": pytest.approx(12),
        "minutes": pytest.approx(17),
        "distance_km": pytest.approx(6),
        "service_minutes": 5,
        "initial_load": 1,
        "loads": [0],
    }


def test_a_route_is_cut_at_the_antimeridian():
    data = download("routes.geojson", town([(3, 2)], depot=(-3, 0), origin=(180, 0)), model="tour")
    line = shape(json.loads(data)["features"][0]["geometry"])
    assert len(line.geoms) == 3
    assert line.length < 1


def test_the_map_keeps_names_as_text_and_colours_neighbours_apart():
    vans = [{"van": "<b>&\x01"}] * 2 + [{"van": "b"}] * 2
    data = download(
        "map.svg",
        town([(1, 0), (2, 1), (8, 0), (9, 1)], vans),
        method="evaluate",
        current_plan="van",
    )
    picture = ElementTree.fromstring(data)
    assert any(element.text and element.text.startswith("<b>&") for element in picture.iter())
    assert len({element.get("fill") for element in picture if element.get("fill-opacity")}) == 2


@pytest.mark.parametrize(
    "parameters",
    [
        {"districts": 2},
        {"model": "tour"},
        {"model": "on_time", "districts": 2, "deadline_minutes": 30},
    ],
)
def test_a_stored_plan_gives_the_same_downloads(parameters):
    instance = read_instance(scattered(15, 2))
    solution = solve(instance, **parameters)
    stored = type(solution)(load_plan(dump_plan(solution.plan)), solution.result)
    for name, (_, write) in DOWNLOADS.items():
        if name != "assignments.xlsx":  # which holds the time at which it was made
            assert write(instance, stored) == write(instance, solution)


def test_the_workbook_keeps_text_as_text():
    document = town([(1, 0)], [{"code": "007", "sum": "=1+1", "long": 10**17 + 1, "weight": 2.5}])
    workbook = CalamineWorkbook.from_filelike(
        io.BytesIO(download("assignments.xlsx", document, districts=1))
    )
    assert workbook.sheet_names == ["Assignments", "Districts", "Depots"]
    assert workbook.get_sheet_by_index(0).to_python()[1][4:-2] == [
        "007",
        "=1+1",
        str(10**17 + 1),
        2.5,
    ]


@pytest.mark.skipif(not shutil.which("ogrinfo"), reason="GDAL is not installed")
@pytest.mark.parametrize(
    ("name", "features"),
    [
        ("districts.geojson", 3),
        ("districts.kml", 3),
        ("routes.geojson", 3),
        ("customers.geojson", 30),
        ("assignments.csv", 30),
        ("assignments.xlsx", 30),
    ],
)
def test_gdal_opens_each_download(tmp_path, name, features):
    (tmp_path / name).write_bytes(download(name, scattered(30, 0), districts=3))
    done = subprocess.run(
        ["ogrinfo", "-ro", "-al", "-so", tmp_path / name], capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert f"Feature Count: {features}\n" in done.stdout


def test_gpx_has_each_routes_depots_and_stops_as_gdal_reads_them():
    instance = solver.read_instance(town([(1, 0), (1, 0), (2, 0)]))
    solution = solve(instance, model="cost", districts=1, max_deliveries=2, reload_minutes=5)
    data = DOWNLOADS["routes.gpx"].write(instance, solution)
    _, _, points, (names,) = pyogrio.raw.read(data, layer="route_points", columns=["name"])
    [route] = solution.plan.routes
    stops = [f"{turn} {instance.ids[k]}" for turn, k in enumerate(route.customers, 1)]
    stops.insert(route.reloads[0], "depot")
    assert names.tolist() == ["depot", *stops, "depot"]
    assert shapely.get_coordinates(shapely.from_wkb(points))[1] == pytest.approx(
        instance.lonlat[route.customers[0]], abs=1e-7
    )


@pytest.mark.parametrize(
    ("columns", "limit"),
    [
        ({"id": Column([1] * 2**20)}, "1,048,577 rows"),
        ({"id": Column([1], [2**20 - 1])}, "1,048,577 rows"),
        ({str(k): Column([1]) for k in range(2**14 + 1)}, "16,385 columns"),
        ({"note": Column(["", "x" * 2**15])}, "Row 3, column 'note', .* 32,768 characters"),
        ({"x" * 2**15: Column([1])}, "heading .* 32,768 characters"),
    ],
)
def test_a_workbook_that_excel_cannot_hold_is_refused_by_its_limit(columns, limit):
    with pytest.raises(solver.InputError, match=limit):
        workbook_bytes({"Assignments": columns})


def test_the_command_writes_the_other_files_where_one_is_refused(tmp_path, capsys):
    instance = read_instance(town([(1, 0)], [{"note": "x" * 2**15}]))
    asked = solver.BalancedParameters(districts=1, max_iterations=1)
    (tmp_path / "assignments.xlsx").write_text("of an earlier plan")
    write_solution(tmp_path, instance, asked, solver.solve(instance, asked))
    names = {path.name for path in tmp_path.iterdir()}
    assert {"result.json", "assignments.csv", "vroom.json", "settings.zip"} <= names
    printed = capsys.readouterr()
    assert "assignments.xlsx" not in names and "assignments.xlsx" not in printed.out
    assert "assignments.xlsx is not written. Row 2, column 'note'" in printed.err
