"""The rules of a job, as the docs state them, checked on its downloads alone.

It serves the balanced and the cost model: `broken_rules(job, read_crews(job, downloads))`.
"""

import csv
import io
import json
import math
from collections import Counter
from typing import NamedTuple

import numpy as np
import pytest
import shapely
from shapely.geometry import shape

from tests.support.fleet_jobs import square
from tests.support.towns import KM

ROUNDING = 1e-6
BALANCES = ("max_imbalance", "balance")


class Crew(NamedTuple):
    """A district with its van."""

    name: str
    customers: list[dict]
    units: list[str]
    van: dict  # one of the job's `vans`, or empty
    depot: int
    driving: np.ndarray | None  # on each day


def read_crews(job, downloads):
    """Asserts what holds for every plan, inside the limits or not, given bytes by name."""
    district = {row["id"]: row["district"] for row in _rows(downloads["assignments.csv"])}
    of_unit = {row["unit"]: row["district"] for row in _rows(downloads["units.csv"])}
    assert list(district) == [customer["id"] for customer in job.customers]
    assert list(of_unit) == list(job.units)
    vans = {van["name"]: van for van in job.parameters.get("vans", [])}
    routes = [each["properties"] for each in json.loads(downloads["routes.geojson"])["features"]]
    crews = []
    for feature in json.loads(downloads["districts.geojson"])["features"]:
        told = feature["properties"]
        name = told["district"]
        assert (told["depot"] is None) == (job.parameters.get("start") == "anywhere")
        crew = Crew(
            name=name,
            customers=[each for each in job.customers if district[each["id"]] == name],
            units=[unit for unit in job.units if of_unit[unit] == name],
            van=vans[told["van"]] if vans else {},
            depot=int((told["depot"] or "d0")[1:]),
            driving=None,
        )
        assert crew.van.get("depot", told["depot"]) == told["depot"]
        own = [route for route in routes if route["district"] == name]
        assert {route.get("depot") for route in own} <= {told["depot"]}
        crews.append(crew._replace(driving=_driving(job, crew, own)))
        _assert_figures(job, crews[-1], told)
        _assert_shape(job, crew, shape(feature["geometry"]), json.loads(downloads["result.json"]))
    assert sum(len(crew.customers) for crew in crews) == len(job.customers)
    assert job.parameters["districts"] in ("auto", len(crews))
    used = Counter(crew.van.get("name") for crew in crews)
    assert all(used[name] <= van["count"] for name, van in vans.items())
    assert keeps_ties(job, {each["id"]: crew.name for crew in crews for each in crew.customers})
    return crews


def keeps_ties(job, district):
    """Stops, groups, pins and the budget of moves, which never give way."""
    asked, together = job.parameters, {}
    for customer in job.customers:
        own = district[customer["id"]]
        block = customer["block"] if "group_by" in asked else None
        for key in (customer["stop"], customer["unit"], block):
            if key is not None and together.setdefault(key, own) != own:
                return False
    moved = [each for each in job.customers if district[each["id"]] != each["today"]]
    if "locked_by" in asked and any(each["pinned"] for each in moved):
        return False
    return len(moved) <= asked.get("max_moved_share", 1) * len(job.customers) + ROUNDING


def broken_rules(job, crews):
    """The names of all that are broken, but for contiguity."""
    asked = job.parameters
    broken = set().union(*(broken_limits(job, crew) for crew in crews))
    if asked["model"] == "cost" and asked.get("max_overtime_share") is not None:
        over = [routed_days(job, crew) > shift_of(job, crew.van) + ROUNDING for crew in crews]
        if np.mean(over) > asked["max_overtime_share"] + ROUNDING:
            broken.add("shift")
    work, shares = [workload(job, crew) for crew in crews], [share_of(job, c.van) for c in crews]
    if is_uneven(work, shares, asked["max_imbalance"]):
        broken.add("max_imbalance")
    for name, band in asked.get("balance", {}).items():
        if is_uneven([daily(job, crew, name).mean() for crew in crews], [1] * len(crews), band):
            broken.add("balance")
    return broken


def broken_limits(job, crew):
    """Those that one district breaks by itself."""
    asked, broken = job.parameters, set()
    for name, limit in limits_of(job, crew.van).items():
        totals = _held(job, daily(job, crew, name))
        if totals.max() > limit["max"] + ROUNDING or totals.min() < limit.get("min", 0) - ROUNDING:
            broken.add("limits")
    longest = _held(job, daily_work(job, crew)).max()
    if asked["model"] == "balanced" and longest > shift_of(job, crew.van) + ROUNDING:
        broken.add("shift")
    most = crew.van.get("max_overtime_minutes", asked.get("max_overtime_minutes", math.inf))
    if longest > shift_of(job, crew.van) + most + ROUNDING:
        broken.add("max_overtime_minutes")
    if "depot_by" in asked and {each["base"] for each in crew.customers} - {None, f"d{crew.depot}"}:
        broken.add("depot_by")
    sides = {job.stops[customer["stop"], 0] < 0 for customer in crew.customers}
    sides |= {job.units[unit][0] < 0 for unit in crew.units}
    if len(sides) > 1 and asked.get("cross_barriers") is False:
        broken.add("cross_barriers")
    return broken


def is_uneven(totals, shares, band):
    mean = sum(totals) / sum(shares)
    return band is not None and any(
        abs(total - mean * share) > (band + ROUNDING) * mean * share
        for total, share in zip(totals, shares, strict=True)
    )


def limits_of(job, van):
    return job.parameters.get("limits", {}) | van.get("limits", {})


def shift_of(job, van):
    asked = job.parameters
    if asked["model"] == "cost":
        return van.get("shift_minutes", asked.get("shift_minutes", 480))
    return van.get("shift_minutes", asked.get("max_workload_minutes", math.inf))


def share_of(job, van):
    """Its part of the work. A van with no shift counts as having the longest."""
    vans = job.parameters.get("vans", [{"count": 1}])
    longest = max((own for each in vans if (own := shift_of(job, each)) < math.inf), default=1)
    shifts = [min(shift_of(job, each), longest) for each in vans]
    mean = np.average(shifts, weights=[each["count"] for each in vans])
    return min(shift_of(job, van), longest) / mean


def visits(job, crew, day):
    return [
        customer
        for customer in crew.customers
        if customer["day"] == day
        and (job.parameters["model"] != "cost" or customer["deliveries"] or customer["pickups"])
    ]


def daily(job, crew, measure):
    """A measure's total on each day."""
    if measure == "diameter_minutes":
        return np.full(len(job.days), diameter(job, crew))
    if measure == "homes":
        return np.full(len(job.days), sum(job.homes[unit] for unit in crew.units))
    if measure == "stops":
        return np.array([len({own["stop"] for own in visits(job, crew, day)}) for day in job.days])
    amounts = [1 if measure == "customers" else each[measure] for each in crew.customers]
    days = [job.days.index(each["day"]) for each in crew.customers]
    return np.bincount(np.array(days, int), amounts, len(job.days))


def diameter(job, crew):
    places = [job.place(customer) for customer in crew.customers]
    return job.minutes[np.ix_(places, places)].max() if places else 0


def service(job, crew):
    handling = 5 * daily(job, crew, "deliveries") + 10 * daily(job, crew, "pickups")
    return handling + job.parameters["stop_minutes"] * daily(job, crew, "stops")


def routed_days(job, crew):
    return service(job, crew) + crew.driving


def daily_work(job, crew):
    kind = job.parameters.get("workload", "route")
    if kind == "route":
        return routed_days(job, crew)
    places = np.array(sorted({job.place(customer) for customer in crew.customers}), int)
    if not len(places):
        return service(job, crew)
    hauls = job.minutes[crew.depot, places]
    if kind == "centroid":
        among = job.minutes[np.ix_(places, places)]
        sums = np.maximum(among, among.T).sum(axis=1)
        hauls = hauls[sums <= sums.min() + 1e-9]
    return service(job, crew) + (hauls.max() if kind == "farthest" else hauls.min())


def workload(job, crew):
    return daily_work(job, crew).mean()


def _held(job, by_day):
    """What a limit holds on."""
    return by_day if job.parameters.get("day", "every") == "every" else by_day.mean(keepdims=True)


def _rows(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))


def _driving(job, crew, routes):
    driving, on_day = np.zeros(len(job.days)), {route["day"]: route for route in routes}
    assert len(on_day) == len(routes)
    for k, day in enumerate(job.days):
        due = {customer["id"]: customer for customer in visits(job, crew, day)}
        route = on_day.get(day, {"customers": [], "travel_minutes": 0, "service_minutes": 0})
        assert sorted(route["customers"]) == sorted(due)
        places = [crew.depot, *(job.place(due[name]) for name in route["customers"]), crew.depot]
        driving[k] = job.minutes[places[:-1], places[1:]].sum()
        assert route["travel_minutes"] == pytest.approx(driving[k], abs=1e-4)
        assert route["service_minutes"] == pytest.approx(service(job, crew)[k])
    return driving


def _assert_figures(job, crew, told):
    assert told["longest_day_minutes"] == pytest.approx(routed_days(job, crew).max(), abs=1e-4)
    assert told["measures"].keys() >= {
        *limits_of(job, crew.van),
        *job.parameters.get("balance", {}),
    }
    for name, total in told["measures"].items():
        assert total == pytest.approx(_held(job, daily(job, crew, name)).max(), abs=1e-5)
    if "workload_minutes" in told:
        assert told["workload_minutes"] == pytest.approx(workload(job, crew), abs=1e-5)


def _assert_shape(job, crew, drawn, result):
    km = shapely.transform(drawn, lambda lonlat: lonlat / KM)
    assert drawn.is_valid
    assert shapely.dwithin(
        km, shapely.points(job.stops[[c["stop"] for c in crew.customers]]), 1e-4
    ).all()
    if job.units:
        assert all(customer["unit"] in crew.units for customer in crew.customers)
        squares = shapely.union_all([square(job.units[unit]) for unit in crew.units])
        assert (km ^ squares).area < 1e-4
    asked = job.parameters
    may_be_apart = job.edges or {"group_by", "depot_by"} & set(asked) or not asked["contiguous"]
    joined = any(warning["code"] == "land_joined" for warning in result["warnings"])
    if result["feasible"] and not (may_be_apart or joined):
        assert drawn.geom_type == "Polygon"
