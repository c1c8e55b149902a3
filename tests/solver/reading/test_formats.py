import bz2
import datetime
import gzip
import os
import sqlite3
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely

from solver import InputError, read_instance
from solver.reading.formats import delimited, sandbox
from tests.support import files
from tests.support.files import HEADER, OBJECTS, ROWS, as_json, table, xlsx, zipped

PLACES = np.array([row[1:3] for row in ROWS])
HUB = [["name", "lat", "lon"], ["Maia", 41.2201, -8.6203]]


def depots(instance):
    return [(depot.id, depot.lonlat) for depot in instance.depots]


def codes(instance):
    return [warning.code for warning in instance.warnings]


@pytest.mark.parametrize("name", files.each_format())
def test_each_format_gives_the_same_customers(name):
    instance = read_instance(files.each_format()[name])
    assert instance.ids == ["a1", "a2", "a3"]
    assert instance.lonlat == pytest.approx(PLACES)
    assert instance.deliveries.tolist() == [2, 5, 1]
    assert instance.column("town") == ["São João", "Foz", "Bonfim"]
    assert codes(instance) == ["no_depot"]


@pytest.mark.parametrize("name", ["orders.shp", "orders.gpkg"])
@pytest.mark.parametrize("crs", ["EPSG:3763", "+proj=tmerc +lat_0=41 +lon_0=-8 +datum=WGS84"])
def test_a_layers_own_projection_is_undone(name, crs):
    move = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
    written = files.gdal_files(
        name, {"orders": files.customer_layer(move)}, pyproj.CRS(crs).to_wkt()
    )
    assert read_instance(zipped(written)).lonlat == pytest.approx(PLACES, abs=1e-7)


def test_esri_rings_keep_their_holes():
    shell, hole = shapely.box(0, 50, 0.03, 50.03), shapely.box(0.01, 50.01, 0.02, 50.02)
    rings = [[list(own.exterior.coords) for own in each] for each in ([shell, hole], [hole])]
    document = {"features": [{"attributes": {}, "geometry": {"rings": own}} for own in rings]}
    instance = read_instance(as_json(document | {"exceededTransferLimit": True}))
    assert shapely.equals(instance.units.shapes, [shell - hole, hole]).all()
    assert "file_incomplete" in codes(instance)


@pytest.mark.parametrize(
    "data",
    [
        lambda: xlsx({"Entrepôt": HUB, "Clients": [HEADER, *ROWS]}),
        lambda: zipped({"orders.csv": table([HEADER, *ROWS]), "depots.csv": table(HUB)}),
        lambda: as_json({"warehouse": dict(zip(*HUB, strict=True)), "orders": OBJECTS}),
        lambda: zipped(
            files.gdal_files(
                "all.gpkg",
                {
                    "orders": files.customer_layer(),
                    "hubs": ([shapely.Point(-8.6203, 41.2201)], {"name": ["Maia"]}),
                },
            )
        ),
    ],
)
def test_the_depots_may_have_a_layer_of_their_own(data):
    instance = read_instance(data())
    assert (len(instance.ids), depots(instance)) == (3, [("Maia", (-8.6203, 41.2201))])


def test_sheets_with_other_names_are_suggested():
    data = xlsx({"Sheet1": HUB, "Sheet2": [HEADER, *ROWS]})
    with pytest.raises(InputError) as caught:
        read_instance(data)
    assert [(each.option, each.value) for each in caught.value.suggestions] == [("sheet", "Sheet2")]
    instance = read_instance(data, accept_suggestions=True)
    assert (len(instance.ids), instance.depot) == (3, (-8.6203, 41.2201))


def test_a_hidden_sheet_is_passed_over_with_a_warning():
    data = xlsx({"Now": [HEADER, *ROWS], "Old": [HEADER, *ROWS * 2]}, lambda _, last: last.hide())
    instance = read_instance(data)
    assert len(instance.ids) == 3 and "layers_not_read" in codes(instance)


def _unsaved(value):
    return xlsx(
        {"S": [HEADER, *ROWS]}, lambda _, sheet: sheet.write_formula(2, 3, "=D2", None, value)
    )


def _ods_with(cell):
    return files.ods([HEADER, ROWS[0], [*ROWS[1][:3], cell, "Foz"], ROWS[2]])


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (lambda: _unsaved("#DIV/0!"), "error #DIV/0!"),
        (lambda: _unsaved(""), "formula '=D2' has no saved value"),
        (lambda: _unsaved(0), "formula '=D2' has no saved value"),
        (
            lambda: files.xls([HEADER, *ROWS], lambda sheet: sheet.row(2).set_cell_error(3, 0x17)),
            "#REF!",
        ),
        (lambda: _ods_with('<table:table-cell table:formula="of:=D2"/>'), "formula"),
        (
            lambda: _ods_with(
                '<table:table-cell table:formula="of:=NA()">'
                "<text:p>#N/A</text:p></table:table-cell>"
            ),
            "#N/A",
        ),
        (lambda: b"id,x,y,day\na1,1,50,Mon\na2,1,50,#NV\n", "#NV"),
    ],
)
def test_a_cell_with_no_value_is_no_blank(data, words):
    with pytest.raises(InputError) as caught:
        read_instance(data())
    [fault] = caught.value.faults
    assert (fault.id, fault.row) == ("a2", 3) and words in fault.message


def test_a_formula_with_a_saved_value_is_that_value():
    assert read_instance(_unsaved(4)).deliveries.tolist() == [2, 4, 1]


def test_merged_cells_hold_for_each_of_their_rows():
    rows = [["x", "y", "day"], [1, 50, ""], [1, 51, ""], [1, 50.5, "Tue"]]
    spanning = (
        '<table:table-cell table:number-rows-spanned="2" office:value-type="string">'
        "<text:p>Mon</text:p></table:table-cell>"
    )
    for data in (
        xlsx({"S": rows}, lambda _, sheet: sheet.merge_range(1, 2, 2, 2, "Mon")),
        files.xls(rows, lambda sheet: sheet.write_merge(1, 2, 2, 2, "Mon")),
        files.ods([rows[0], [1, 50, spanning], [1, 51, "<table:covered-table-cell/>"], rows[3]]),
    ):
        assert read_instance(data).day.tolist() == [0, 0, 1]


def test_a_merged_count_is_warned_of():
    data = xlsx(
        {"S": [HEADER, *ROWS]},
        lambda book, sheet: sheet.merge_range(1, 3, 2, 3, 7, book.add_format()),
    )
    assert "merged_cells" in codes(read_instance(data))


def test_a_time_cell_is_a_length_of_service():
    data = xlsx({"S": [["x", "y", "service_minutes"], [1, 50, datetime.time(0, 4, 30)]]})
    assert read_instance(data).service_minutes.tolist() == [4.5]


def test_a_boundary_may_fill_a_long_cell():
    outline = shapely.Point(5, 50).buffer(0.1, quad_segs=2000).wkt
    assert len(outline) > 131_072
    instance = read_instance(table([["role", "WKT"], ["area", outline], ["", "POINT (5 50)"]]))
    assert instance.area.equals(shapely.from_wkt(outline))


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (b"PAR1\x15\x04", "Parquet"),
        (b"fgb\x03fgb\x00", "FlatGeobuf"),
        (b"%PDF-1.7", "PDF"),
        (bz2.compress(b"x,y\n1,2\n"), "bzip2"),
        (b"\0\0\x27\x0a" + bytes(96), "part of a Shapefile"),
        (zipped({"a.shp": "", "a.shx": ""}), "lacks its .dbf"),
        (zipped({"a.gdb/a1.gdbtable": ""}), "File Geodatabase"),
        (zipped({"xl/workbook.bin": ""}), "XLSB"),
        (zipped({"a.kmz": zipped({"b.kml": zipped({"c.csv": ""})})}), "zip in a zip"),
        (b"NAME : t\nNODE_COORD_SECTION\n1 2 3\n", "VRPLIB"),
        (b'{"type": "Topology", "objects": {}}', "TopoJSON"),
        (b'{"vehicles": [], "jobs": [{"id": 1, "location": [2, 48]}]}', "VROOM"),
        (b'<?xml version="1.0"?><osm version="0.6"/>', "OpenStreetMap"),
        (b"<html><table><tr><td>lat", "HTML"),
        (b"<OGRVRTDataSource/>", "VRT"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_format_is_refused_by_its_name(data, name):
    with pytest.raises(InputError, match=name):
        read_instance(data)


@pytest.fixture
def other_file(tmp_path):
    """A file on the server's disk, which no upload may bring to light."""
    (tmp_path / "other.csv").write_bytes(b'WKT,id\n"POINT (-8.6 41.1)",private\n')
    return tmp_path / "other.csv"


def test_gdal_has_only_the_formats_own_driver(other_file):
    pointer = (
        f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{other_file}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource><!-- <kml > -->"
    ).encode()
    with pytest.raises(InputError, match="cannot be read"):
        read_instance(pointer)
    with pytest.raises(InputError, match="cannot be read"):
        sandbox.read_with_gdal("GPKG", "GeoPackage", {"table.csv": other_file.read_bytes()})


def test_kml_follows_no_link_and_no_entity(tmp_path):
    (tmp_path / "other.kml").write_bytes(files.kml())
    link = f"<NetworkLink><Link><href>{tmp_path / 'other.kml'}</href></Link></NetworkLink>"
    instance = read_instance(files.kml(link))
    assert len(instance.ids) == 3 and "file_incomplete" in codes(instance)
    entity = f'<!DOCTYPE kml [<!ENTITY e SYSTEM "{tmp_path / "other.kml"}">]>'.encode()
    with pytest.raises(InputError, match="entities"):
        read_instance(entity + files.kml())


def test_a_geopackages_views_are_not_run():
    database = sqlite3.connect(":memory:")
    database.deserialize(files.each_format()["GeoPackage"])
    database.executescript(
        """CREATE VIEW endless AS WITH RECURSIVE n(k) AS (SELECT 1 UNION ALL SELECT k + 1 FROM n)
            SELECT k AS fid, k AS lon, k AS lat FROM n;
        INSERT INTO gpkg_contents (table_name, data_type) VALUES ('endless', 'attributes')"""
    )
    assert read_instance(database.serialize()).ids == ["a1", "a2", "a3"]


def test_a_projection_that_names_a_file_is_refused(other_file):
    members = files.members_of(files.each_format()["Shapefile"])
    with pytest.raises(InputError, match="no known system"):
        read_instance(zipped(members | {"orders.prj": f"+init={other_file}:1"}))


@pytest.mark.parametrize(
    "pack",
    [
        lambda data: zipped({"a.csv": data}),
        lambda data: gzip.compress(zipped({"a.csv": data})),
        lambda data: zipped({"a.kmz": zipped({"doc.kml": data})}),
    ],
)
def test_the_size_limit_holds_after_unpacking(pack):
    with pytest.raises(InputError) as caught:
        read_instance(pack(b"x,y\n" + b"1,50\n" * 5000), max_bytes=10_000)
    assert caught.value.code == "file_too_large"


def test_a_workbook_that_repeats_itself_without_bound_is_refused():
    cell = (
        '<table:table-cell office:value-type="float" office:value="1" '
        'table:number-columns-repeated="16000"/>'
    )
    with pytest.raises(InputError, match="spans too much"):
        read_instance(files.ods([[cell]], 'table:number-rows-repeated="1000000"'))


def test_one_row_too_many_is_refused_before_the_table_is_built(monkeypatch):
    rows = b"role,x,y\ndepot,1,50\n\n" + b",1,50\n" * 5
    assert len(read_instance(rows, max_customers=5).ids) == 5
    monkeypatch.setattr(delimited, "read_table", None)
    with pytest.raises(InputError, match="over 4 customers"):
        read_instance(rows, max_customers=4)


def test_a_table_takes_its_units_from_a_projected_boundary_file():
    move = pyproj.Transformer.from_crs(4326, 3763, always_xy=True).transform
    boxes = shapely.box([-8.64, -8.605], 41.14, [-8.605, -8.59], 41.17)
    layer = (
        shapely.transform(boxes, move, interleaved=False),
        {"homes": [9, 4], "cp4": ["4150", "4300"]},
    )
    boundaries = zipped(files.gdal_files("cp.shp", {"cp": layer}, "EPSG:3763"))
    units = read_instance(files.each_format()["CSV"], units=boundaries).units
    assert (units.ids, units.of_customer.tolist()) == (["4150", "4300"], [0, 0, 1])
    assert units.properties[1]["homes"] == 4
    with pytest.raises(InputError, match=r"In the units: .* not 'Point'"):
        read_instance(files.each_format()["CSV"], units=files.each_format()["CSV"])


@pytest.mark.parametrize("known_from", ["PYTHONUSERBASE", "sys.path"])
def test_the_sandbox_finds_packages_outside_pythons_own_folder(known_from, tmp_path, monkeypatch):
    """As after `pip install --user`, or from a launcher that brings its own."""
    data = files.ods([HEADER, *ROWS])
    monkeypatch.setattr(sys, "executable", os.path.realpath(sys._base_executable))
    if known_from == "PYTHONUSERBASE":
        packages = Path(sysconfig.get_path("purelib", "posix_user", {"userbase": tmp_path}))
        packages.parent.mkdir(parents=True)
        packages.symlink_to(sysconfig.get_path("purelib"))
        monkeypatch.setenv("PYTHONUSERBASE", str(tmp_path))
        monkeypatch.setattr(sys, "path", [])
    assert "lat" in str(sandbox.read_workbook_apart("ODS", data, len(data)))
