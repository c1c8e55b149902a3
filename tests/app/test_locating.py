import csv
import gzip
import io
import json
import shutil
import subprocess

import pyproj
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely.geometry import shape

from solver.generate.city import demo_city
from solver.geography.polygons import locate_with_km
from solver.geography.projection import great_circle_km
from tests.support.towns import KM, point, street, zone, zones

ZONES = zones(zone("west", 0, 2.5), zone("east", 2.5, 14))
LOCATE = "/v1/plans/north/locate"


@pytest.fixture
def api(make_api):
    api = make_api()
    api.post("/v1/plans?name=north", json=ZONES)
    return api


def table(answer):
    assert answer.headers["content-type"].startswith("text/csv"), answer.text
    return list(csv.reader(io.StringIO(answer.content.decode("utf-8-sig"))))


def converted(document, folder, driver, name, *options):
    """The document as GDAL writes it."""
    if not shutil.which("ogr2ogr"):
        pytest.skip("ogr2ogr is not installed")
    (folder / "in.geojson").write_text(json.dumps(document))
    subprocess.run(["ogr2ogr", "-f", driver, *options, name, "in.geojson"], cwd=folder, check=True)
    return (folder / name).read_bytes()


@pytest.mark.parametrize("parameters", [{}, {"model": "on_time", "deadline_minutes": 99}])
def test_a_jobs_own_downloads_locate_to_their_own_districts(api, parameters):
    links = api.submit(demo_city(150), districts=5, **parameters)["links"]
    api.work()
    located = api.post(f"{links['self']}/locate", json=api.get(links["customers"]).json()).json()
    properties = [feature["properties"] for feature in located["features"]]
    assert len(properties) == 150
    assert all(own["inside"] and own["district"] == own["input_district"] for own in properties)
    for drawn, customers in (("districts", "assignments"), ("districts_kml", "assignments_xlsx")):
        api.post("/v1/plans?name=own", content=api.get(links[drawn]).content).raise_for_status()
        answer = api.post("/v1/plans/own/locate", content=api.get(links[customers]).content)
        header, *rows = table(answer)
        districts = [row[header.index("district")] for row in rows]
        assert districts == [own["district"] for own in properties]


def test_a_point_outside_gets_the_nearest_district_and_a_bad_one_is_named(api):
    path = api.submit(street(), method="evaluate", plan="north")["links"]["self"] + "/locate"
    api.work()
    given = point(12 * KM, 4 * KM, "a", note=1) | {"bbox": [0, 0, 1, 1]}
    [feature] = api.post(path, json={"features": [given]}).json()["features"]
    added = {"district": "east", "inside": False, "distance_km": 3}
    assert feature == given | {"properties": {"note": 1} | added}
    assert api.post(path, json={"features": []}).json()["features"] == []
    bad = {"features": [point(0, 0), None, point(0, 99)]}
    assert [error["row"] for error in api.post(path, json=bad).json()["errors"]] == [2, 3]
    features = api.post(path, params={"skip_invalid": True}, json=bad).json()["features"]
    assert [each["properties"]["district"] for each in features] == ["west", None, None]


def test_a_table_comes_back_whole_with_three_more_columns(api):
    text = "Nr;Länge;Breite;district;Menge\n007;0,009;0;old;viel\n=1+1;;;;\n8;0,03;0,0;;2\n"
    query = {"columns": "longitude:Länge,latitude:Breite"}
    sent = {"file": gzip.compress(text.encode("cp1252"))}
    assert api.post(LOCATE, params=query, files=sent).json()["errors"][0]["row"] == 3
    assert table(api.post(LOCATE, params=query | {"skip_invalid": True}, files=sent)) == [
        ["Nr", "Länge", "Breite", "Menge", "input_district", "district", "inside", "distance_km"],
        ["007", "0,009", "0", "viel", "old", "west", "true", "0.0"],
        ["'=1+1", "", "", "", "", "", "", ""],
        ["8", "0,03", "0,0", "2", "", "east", "true", "0.0"],
    ]


def test_projected_positions_are_located(api):
    x, y = pyproj.Transformer.from_crs(4326, 32631, always_xy=True).transform(5 * KM, 0)
    answer = api.post(LOCATE, params={"crs": "EPSG:32631"}, content=f"x,y\n{x},{y}\n")
    assert table(answer)[1] == [str(x), str(y), "east", "true", "0.0"]


def test_shapefiles_serve_as_a_plan_and_as_addresses(api, tmp_path):
    options = "ESRI Shapefile", "layer.shp.zip", "-t_srs", "EPSG:32631"
    for name in ("zones", "points"):
        (tmp_path / name).mkdir()
    plan = api.post("/v1/plans?name=north", content=converted(ZONES, tmp_path / "zones", *options))
    assert (plan.json()["version"], plan.json()["district_names"]) == (2, ["east", "west"])
    addresses = converted(
        zones(point(KM, 0, n=1), point(5 * KM, 0, n=2)), tmp_path / "points", *options
    )
    features = api.post(LOCATE, content=addresses).json()["features"]
    assert [each["properties"]["district"] for each in features] == ["west", "east"]
    assert shape(features[1]["geometry"]).x == pytest.approx(5 * KM)
    header, first, _ = table(api.post(f"{LOCATE}.csv", content=addresses))
    assert dict(zip(header, first, strict=True)).items() >= {"n": "1", "district": "west"}.items()


@given(st.floats(-70, 70), st.floats(-1, 1), st.floats(-1, 1))
def test_the_distance_is_that_to_the_nearest_point_of_the_border(latitude, east, north):
    box = shapely.box(9.6, latitude - 0.2, 10.4, latitude + 0.2)
    position = shapely.get_coordinates(shapely.Point(10 + east, latitude + north))
    _, [inside], [km] = locate_with_km([box], position)
    border = shapely.get_coordinates(box.segmentize(2e-5))
    assert km == pytest.approx(0 if inside else great_circle_km(position, border).min(), abs=0.005)
