"""Small instances, and a way to solve them that takes no fixed time."""

import math

import numpy as np
import shapely

import solver

KM = 180 / math.pi / 6371.0088  # degrees in a kilometre along the equator


def point(lon, lat, name=None, /, **properties):
    feature = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [lon, lat]}}
    return feature | {"properties": properties} | ({} if name is None else {"id": name})


def town(km, properties=None, depot=(0, 0), origin=(0, 0), **members):
    """Customers c1, c2, ... at kilometres east and north of `origin`."""

    def place(x, y):
        return (origin[0] + x * KM + 180) % 360 - 180, origin[1] + y * KM

    customers = [
        point(*place(x, y), f"c{k + 1}", **(properties[k] if properties else {}))
        for k, (x, y) in enumerate(np.asarray(km, float).tolist())
    ]
    features = [point(*place(*depot), "depot", role="depot"), *customers]
    return {"type": "FeatureCollection", "features": features, **members}


def street(**members):
    """Customers 1, 2, 3, 11, 12 and 13 km east of the depot. A kilometre takes 2 minutes."""
    vans = [{"van": "near"}] * 3 + [{"van": "far"}] * 3
    return town([(x, 0) for x in (1, 2, 3, 11, 12, 13)], vans, **members)


def scattered(count, seed, properties=None, matrix=False, **members):
    """With `matrix`, travel times are one-way and break the triangle inequality."""
    random = np.random.default_rng(seed)
    km = random.normal(0, 3, (count, 2))
    if properties is None:
        kinds = random.integers(0, 3, count).tolist()
        properties = [{"pickups": 1} if kind == 0 else {"deliveries": kind} for kind in kinds]
    if matrix:
        places = np.vstack([[0, 0], km])
        straight = 2 * np.linalg.norm(places[:, None] - places, axis=2)
        members["travel_minutes"] = (straight * random.uniform(1, 1.8, straight.shape)).tolist()
    return town(km, properties, **members)


def solve(document, plan=None, threads=2, **parameters):
    instance = document if isinstance(document, solver.Instance) else solver.read_instance(document)
    asked = solver.read_parameters({"max_iterations": 20, "time_limit_seconds": 60} | parameters)
    return solver.solve(instance, asked, plan=plan, threads=threads)


def assert_valid_map(instance, plan, multipart=False):
    """The polygons are valid, wound rightly, hold their customers and tile one area."""
    for k, shape in enumerate(plan.shapes):
        assert shape.is_valid
        assert multipart or shape.geom_type == "Polygon"
        assert all(part.exterior.is_ccw for part in shapely.get_parts(shape))
        own = shapely.points(instance.lonlat[plan.labels == k])
        assert shapely.dwithin(shape, own, 1e-8).all()
    union = shapely.union_all(plan.shapes)
    assert math.isclose(sum(shape.area for shape in plan.shapes), union.area, rel_tol=1e-6)
    assert not shapely.get_num_interior_rings(shapely.get_parts(union)).any()


def land(role, kind, km, **properties):
    """A street, barrier or area, with its coordinates in kilometres."""
    geometry = {"type": kind, "coordinates": (np.array(km, float) * KM).tolist()}
    return {"type": "Feature", "geometry": geometry, "properties": {"role": role, **properties}}


def adding(document, *features):
    return document | {"features": [*document["features"], *features]}


def zone(name, west_km, east_km, column="district"):
    """A district drawn as a box across the street, 2 km wide and wound clockwise."""
    box = shapely.box(west_km * KM, -KM, east_km * KM, KM, ccw=False)
    return {"type": "Feature", "geometry": box.__geo_interface__, "properties": {column: name}}


def zones(*features):
    return {"type": "FeatureCollection", "features": list(features)}
