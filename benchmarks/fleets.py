"""Unlike vans that are nearly full, and several depots."""

import csv
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import orjson

import solver
from benchmarks.cases import Setup
from benchmarks.isolation import isolated, peak_mb
from benchmarks.tables import Table
from solver.arrays import Json
from solver.generate.city import demo_city
from solver.models.balanced.metrics import BalancedMetrics
from solver.writing.svg import map_svg

_FULL = 0.9
# The number of each kind, and its room for kg and for m³ beside the middle one's.
_KINDS = {"truck": (6, 2.4, 2.0), "van": (12, 1.0, 1.0), "small": (12, 0.45, 0.55)}
_SHIFT_MINUTES = 480


def real_fleets(setup: Setup) -> list[Table]:
    columns = ["inside limits", "first, s", "total, s", "peak MB", "objective"]
    table = Table(["case", "seed", *columns, "mean diameter", "longest day", "driving"])
    for name, document, parameters in jobs(setup.folder):
        for seed in range(setup.seeds):
            asked = parameters | {"seed": seed, "time_limit_seconds": setup.seconds or 30}
            picture = setup.out / f"fleets-{name.replace(', ', '-').replace(' ', '-')}.svg"
            table.add(name, seed, *isolated(_measured, orjson.dumps(document), asked, picture))
    return [table]


def jobs(folder: Path | None) -> Iterator[tuple[str, Json, Json]]:
    yield "mixed fleet", *mixed_fleet()
    for parcels in folder.rglob("chicago-parcels.csv") if folder else []:
        document, vans = _amazon_stations(parcels, parcels.with_name("chicago-depots.csv"))
        routed = {"workload": "route", "max_workload_minutes": _SHIFT_MINUTES}
        yield "chicago, any station", document, routed | {"districts": vans.total()}
        tied = [{"name": depot, "depot": depot, "count": count} for depot, count in vans.items()]
        yield "chicago, own stations", document, routed | {"vans": tied}


def mixed_fleet(customers: int = 3000) -> tuple[Json, Json]:
    """Goods are heavier in the east, and bulkier in the north."""
    document, random = demo_city(customers), np.random.default_rng(0)
    features = document["features"][1:]
    lonlat = np.array([feature["geometry"]["coordinates"] for feature in features])
    east, north = ((lonlat - lonlat.mean(axis=0)) / lonlat.std(axis=0)).T
    size = random.lognormal(0, 0.7, customers)
    kg = np.round(8 * size * random.lognormal(0.15 * east, 0.3), 2)
    m3 = np.round(0.05 * size * random.lognormal(0.15 * north, 0.3), 4)
    for feature, weight, volume in zip(features, kg.tolist(), m3.tolist(), strict=True):
        feature["properties"] |= {"kg": weight, "m3": volume}

    numbers, for_kg, for_m3 = np.array(list(_KINDS.values())).T
    most_kg = for_kg * kg.sum() / _FULL / (numbers @ for_kg)
    most_m3 = for_m3 * m3.sum() / _FULL / (numbers @ for_m3)
    vans = [
        {
            "name": name,
            "count": int(numbers[k]),
            "limits": {"kg": {"max": most_kg[k]}, "m3": {"max": most_m3[k]}},
        }
        for k, name in enumerate(_KINDS)
    ]
    return document, {"vans": vans, "max_imbalance": None, "delivery_minutes": 2}


def _amazon_stations(parcels: Path, depots: Path) -> tuple[Json, Counter[str]]:
    """One day of the Last Mile Routing Research Challenge, and the vans of each station."""
    with parcels.open() as parcel_file, depots.open() as depot_file:
        rows, stations = list(csv.DictReader(parcel_file)), list(csv.DictReader(depot_file))
    features = [
        _point(row["long"], row["lat"], id=row["depot_id"], role="depot") for row in stations
    ]
    for row in rows:
        minutes = float(row["service_duration"]) / 60
        features.append(_point(row["dropoff_long"], row["dropoff_lat"], service_minutes=minutes))
    station_of_van = {row["vehicle_id"]: row["depot_id"] for row in rows}
    return {"type": "FeatureCollection", "features": features}, Counter(station_of_van.values())


def _point(lon: str, lat: str, **properties: object) -> Json:
    geometry = {"type": "Point", "coordinates": [float(lon), float(lat)]}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _measured(data: bytes, parameters: Json, picture: Path) -> list[str]:
    instance = solver.read_instance(data)
    solution = solver.solve(instance, solver.read_parameters(parameters))
    result, metrics, peak = solution.result, solution.result.metrics, peak_mb()
    assert isinstance(metrics, BalancedMetrics)
    picture.write_bytes(map_svg(instance, solution))
    first = next((point.seconds for point in result.trace if point.feasible), np.inf)
    broken = ", ".join(sorted({each.limit for each in result.violations}))
    return [
        f"no: {broken}" if broken else "yes",
        f"{first:.1f}",
        f"{result.timings.total_seconds:.1f}",
        f"{peak:.0f}",
        f"{metrics.objective:.3f}",
        f"{metrics.mean_diameter_minutes:.1f}",
        f"{metrics.longest_day_minutes:.0f}",
        f"{metrics.driving_minutes:.0f}",
    ]
