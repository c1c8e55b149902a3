import pytest
import shapely
from shapely.geometry import mapping

from solver import InputError, read_instance
from solver.writing.downloads import instance_geojson
from solver.writing.stored import dump_instance, load_instance
from tests.support.towns import point


def square(column, name, width=0.01, **properties):
    box = shapely.box(5 + column / 100, 50, 5 + column / 100 + width, 50.01)
    return {"type": "Feature", "id": name, "geometry": mapping(box), "properties": properties}


def read(*features):
    return read_instance({"type": "FeatureCollection", "features": [*features]}, depot=(5, 50))


def codes(instance):
    return [warning.code for warning in instance.warnings]


def test_units_hold_their_customers_and_survive_storage_and_download():
    given = read(
        square(0, "A", role="unit", homes=40),
        square(1, "B", role="unit", homes=2),
        square(2, "empty", role="unit"),
        point(5.015, 50.005, "in B"),
        point(5.005, 50.012, "north of A"),
    )
    assert codes(given) == ["outside_units"] and "north of A" in given.warnings[0].message
    for instance in (
        given,
        load_instance(dump_instance(given)),
        read_instance(instance_geojson(given)),
    ):
        assert instance.units.ids == ["A", "B", "empty"]
        assert instance.units.of_customer.tolist() == [1, 0]
        assert instance.units.properties[0]["homes"] == 40
        assert shapely.equals(instance.units.shapes, given.units.shapes).all()


def test_overlaps_gaps_and_doubles_are_mended_and_told():
    instance = read(
        square(0, "wide", 0.011, role="unit"),
        square(1, "narrow", 0.0099, role="unit"),
        square(2, "C", role="unit"),
        square(2, "C again", role="unit"),
        point(5.005, 50.005),
    )
    assert codes(instance) == ["units_mended", "units_mended", "units_left_out"]
    assert len(instance.units.ids) == 3
    assert shapely.union_all(instance.units.shapes).geom_type == "Polygon"


def test_polygon_customers_that_tile_are_their_own_units():
    instance = read(square(0, "A", day="1"), square(1, "B", day="1"), square(0, "A", day="2"))
    assert (instance.units.ids, instance.units.properties) == (["A", "B"], [{}, {}])
    assert instance.units.of_customer.tolist() == [0, 1, 0] and codes(instance) == []


def test_polygon_customers_that_stand_apart_are_points():
    instance = read(square(0, "A", 0.001), square(1, "B", 0.001))
    assert instance.units is None and codes(instance) == ["interior_point"]


def test_another_citys_units_are_refused():
    with pytest.raises(InputError, match="units are 1,4"):
        read(square(2000, "far", role="unit"), point(5, 50))
