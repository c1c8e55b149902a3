"""Drawn jobs: tiny ones against brute force, and others checked from their downloads alone."""

import itertools
import math
from collections import defaultdict
from functools import cache

import numpy as np
import pytest
import shapely
from shapely.geometry import shape

import solver
from tests.support.effort import brief_search
from tests.support.rounds import download, rounds
from tests.support.towns import KM, adding, land, point, town

DAYS = ["a", "b", "c"]
CHOICES = {"a|b|c": ["a", "b", "c"], "a+c|b+c": ["ac", "bc"], "b": ["b"], "a+b+c": ["abc"]}


def cheapest(km, cells, kg, vans, shift, room):
    @cache
    def driving(members):
        ways = (
            [(0, 0), *(km[k] for k in order), (0, 0)] for order in itertools.permutations(members)
        )
        return min(2 * sum(map(math.dist, way, way[1:])) for way in ways)

    best = math.inf
    for labels in itertools.product(range(vans), repeat=len(km)):
        for chosen in (
            itertools.product(*(CHOICES[own] for own in cells)) if len(set(labels)) == vans else []
        ):
            cost = 0
            for van, day in itertools.product(range(vans), DAYS):
                members = tuple(k for k in range(len(km)) if labels[k] == van and day in chosen[k])
                over = max(driving(members) + 10 * len(members) - shift, 0)
                cost += (
                    driving(members) / 4 + 0.75 * over
                    if sum(kg[k] for k in members) <= room
                    else math.inf
                )
            best = min(best, 250 * vans + cost / len(DAYS))
    return best


@pytest.mark.parametrize("seed", range(12))
def test_tiny_rounds_are_the_cheapest(seed):
    random = np.random.default_rng(seed)
    km, cells = (
        random.uniform(-6, 6, (6, 2)).tolist(),
        random.choice(list(CHOICES), 6, p=[0.55, 0.25, 0.1, 0.1]).tolist(),
    )
    kg, vans, shift = random.integers(1, 5, 6).tolist(), 1 + seed % 2, int(random.integers(45, 90))
    best, room = math.inf, 5
    while best == math.inf:
        best, room = cheapest(km, cells, kg, vans, shift, room + 2), room + 2
    document = town(km, [{"suits": own, "kg": load} for own, load in zip(cells, kg, strict=True)])
    asked = {
        "districts": vans,
        "shift_minutes": shift,
        "delivery_minutes": 10,
        "limits": {"kg": {"max": room}},
    }
    result = rounds(
        document,
        **asked,
        working_days=DAYS,
        allowed_days="suits",
        contiguous=False,
        tidiness=0,
        max_iterations=24,
    ).result
    assert result.feasible and result.metrics.objective == pytest.approx(best, abs=0.01)


WEEK = ["Mon", "Tue", "Wed", "Thu", "Fri"]
OFTEN = {"weekly": (1, 1), "2": (2, 1), "biweekly": (1, 2), "monthly": (1, 4), "daily": (5, 1)}
STREETS = [
    land("street", "LineString", [(k, j) if is_along else (j, k) for k in range(-5, 6)])
    for j in np.arange(-5, 5.1, 0.5).tolist()
    for is_along in (True, False)
]
RULES = {
    "kg": {"limits": {"kg": {"max": 60}}},
    "reloads": {"limits": {"kg": {"max": 12}}, "reload_minutes": 10},
    "windows": {"windows": ["hours"]},
    "break": {"breaks": [{"minutes": 15, "earliest": "08:30", "latest": "09:30"}]},
    "vans": {
        "vans": [
            {"name": "cold", "skills": ["fridge"], "cost_per_day": 300},
            {"name": "plain", "count": 3},
        ],
        "needs": "needs",
        "contiguous": False,
    },
    "hard shift": {"shift_minutes": 100, "max_overtime_minutes": 0, "districts": "auto"},
    "stops": {"stop_minutes": 3},
    "groups": {"group_by": "block"},
    "balance": {"max_imbalance": 0.2},
    "depots": {"depot_by": "home"},
    "streets": {},
    "units": {},
}


def drawn(seed):
    random = np.random.default_rng(seed)
    names = {list(RULES)[seed % len(RULES)], *random.choice(list(RULES), 2).tolist()}
    count = 32
    km = random.uniform(-4.9, 4.9, (count, 2))
    km[1] = km[0]
    rows = [
        {
            "often": (often := str(random.choice(list(OFTEN), p=[0.5, 0.2, 0.15, 0.1, 0.05]))),
            "suits": "" if often == "daily" else str(random.choice(["", "", "Mon,Thu,Fri"])),
            "kg": int(random.integers(1, 6)),
            "hours": str(random.choice(["", "08:00-10:30", "08:30-12:00"])),
            "needs": "fridge" if random.random() < 0.1 else "",
            "block": f"{x // 2} {y // 2}",
            "home": "depot" if x < 0 else "east",
        }
        for x, y in km.tolist()
    ]
    document = town(km, rows, depot=(-2, 0))
    if "depots" in names:
        document = adding(document, point(2 * KM, 0, "east", role="depot"))
        names.discard("vans")
    if "streets" in names:
        document = adding(document, *STREETS)
    if "units" in names:
        corners = itertools.product(range(-6, 6, 2), repeat=2)
        boxes = [[[(x, y), (x + 2, y), (x + 2, y + 2), (x, y + 2), (x, y)]] for x, y in corners]
        document = adding(document, *(land("unit", "Polygon", own) for own in boxes))
    asked = {"districts": 2, "frequency": "often", "allowed_days": "suits"}
    for name in sorted(names):
        asked |= RULES[name]
    return document, asked, names


@pytest.mark.parametrize("seed", range(24))
@brief_search()
def test_drawn_rounds_keep_their_rules(seed):
    document, asked, names = drawn(seed)
    solution = rounds(document, **asked, max_iterations=3)
    document = solver.read_instance(document)  # afresh, as a download of the service has it
    result = download("result.json", document, solution)
    rows = {row["id"]: row for row in download("assignments.csv", document, solution)}
    routes = [
        own["properties"] for own in download("routes.geojson", document, solution)["features"]
    ]
    assert result["violations"] == []

    visits, weeks = defaultdict(list), result["cycle"]["weeks"]
    assert len({(own["district"], own["day"]) for own in routes}) == len(routes)
    for route in routes:
        week, _, weekday = route["day"].rpartition("-")
        assert len(set(route["customers"])) == len(route["customers"])
        for name, minutes in zip(route["customers"], route["arrival_minutes"], strict=True):
            visits[name].append((int(week or 1), WEEK.index(weekday)))
            row = rows[name]
            assert row["district"] == route["district"] and weekday in (row["suits"] or WEEK)
            if "windows" in names and row["hours"]:
                opens, closes = {"08:00-10:30": (0, 150), "08:30-12:00": (30, 240)}[row["hours"]]
                assert opens - 0.01 <= minutes <= closes + 0.02
            assert "depots" not in names or route["depot"] == row["home"]
        reloads = [own["after"] for own in route["pauses"] if own["kind"] == "reload"]
        for trip in np.split([int(rows[name]["kg"]) for name in route["customers"]], reloads):
            assert trip.sum() <= asked.get("limits", {}).get("kg", {}).get("max", math.inf)
        assert "hard shift" not in names or route["minutes"] <= 100.001
    for name, row in rows.items():
        times, period = OFTEN[row["often"]]
        weekdays, own_weeks = (
            sorted({day for _, day in visits[name]}),
            sorted({week for week, _ in visits[name]}),
        )
        assert len(weekdays) == times and len(visits[name]) == times * weeks // period
        assert own_weeks == list(range(own_weeks[0], weeks + 1, period))
        assert times != 2 or weekdays[1] - weekdays[0] >= 3

    metrics, districts = (
        result["metrics"],
        download("districts.geojson", document, solution)["features"],
    )
    assert metrics["days"] == 5 * weeks and metrics["customers"] == len(rows)
    driving = sum(own["travel_minutes"] for own in routes) / metrics["days"]
    over = (
        sum(max(own["minutes"] - asked.get("shift_minutes", 480), 0) for own in routes)
        / metrics["days"]
    )
    assert metrics["objective"] == pytest.approx(metrics["van_cost"] + driving / 4 + 0.75 * over)
    for district in districts:
        own = [row for row in rows.values() if row["district"] == district["id"]]
        points = [shapely.Point(float(row["longitude"]), float(row["latitude"])) for row in own]
        assert all(shape(district["geometry"]).dwithin(own, 1e-8) for own in points)
        assert district["geometry"]["type"] == "Polygon" or names & {
            "vans",
            "groups",
            "depots",
            "streets",
        }
        assert district["properties"]["van"] in ("cold", None) or not any(
            row["needs"] for row in own
        )
    if names & {"groups", "units"}:
        assert len({(row["block"], row["district"]) for row in rows.values()}) == len(
            {row["block"] for row in rows.values()}
        )
