"""Drawn jobs with the rules of a van's day, and a driver who has only their downloads."""

import csv
import io
import json
import math
from itertools import combinations_with_replacement, permutations, product
from typing import NamedTuple

import numpy as np

from solver.writing.downloads import DOWNLOADS
from tests.support.towns import KM, adding, point, town

RULES = (
    *("windows", "two_windows", "late_cost", "breaks", "reloading", "max_trips", "needs"),
    *("starts", "ends", "drive_factor", "driving", "km", "stop_minutes", "matrix", "days"),
    *("depots", "realigning", "pieces"),
)
DEPOTS = {"depot": (0, 0), "east": (4, 1)}
SLACK = 0.01


class Job(NamedTuple):
    document: dict
    parameters: dict
    customers: dict  # by id: its properties, with `at` and `spans`
    matrix: dict | None  # by pair of ids


def hhmm(minutes):
    return f"{minutes // 60:02}:{minutes % 60:02}"


def minutes_of(text):
    return 60 * int(text[:2]) + int(text[3:])


def draw_job(seed, rules, count=36, vans=3):
    """A van has about three hours of work."""
    random = np.random.default_rng(seed)
    days = 2 if "days" in rules else 1
    km = random.normal(0, 2.5, (count * days, 2)).round(2)
    km[1] = km[0]
    rows = [
        {
            "kg": int(random.integers(1, 6)),
            "service_minutes": int(
                random.integers(0.6 * 120 * vans / count, 1.4 * 120 * vans / count)
            ),
            "today": f"d{int(vans * (math.atan2(y, x) + math.pi) / 6.3)}",
        }
        | ({"day": f"day {k % 2}"} if days > 1 else {})
        for k, (x, y) in enumerate(km)
    ]
    spans = [_drawn_windows(random, rules) for _ in rows]
    for k, (row, own) in enumerate(zip(rows, spans, strict=True)):
        row["hours"] = ", ".join(f"{hhmm(opens)}-{hhmm(closes)}" for opens, closes in own)
        row["needs"] = "Fridge" if km[k, 0] > 2 and k % 2 else ""
    ids = [f"c{k + 1}" for k in range(len(rows))]
    customers = {
        name: row | {"at": tuple(at), "spans": own}
        for name, row, at, own in zip(ids, rows, km.tolist(), spans, strict=True)
    }
    document, places, matrix = town(km, rows), {"depot": (0, 0)}, None
    if {"depots", "ends"} & set(rules):
        document = adding(document, point(4 * KM, KM, "east", role="depot"))
        places = dict(DEPOTS)
    if "matrix" in rules:
        places |= {name: own["at"] for name, own in customers.items()}
        slow = {at: random.uniform(1, 1.3) for at in places.values()}
        times = [[2 * math.dist(a, b) * slow[a] for b in places.values()] for a in places.values()]
        document["travel_minutes"] = times
        matrix = dict(zip(product(places, places), np.ravel(times).tolist(), strict=True))
    load = sum(row["kg"] for row in rows) / days / vans
    return Job(document, _parameters(rules, vans, load), customers, matrix)


def _drawn_windows(random, rules):
    if not {"windows", "two_windows", "late_cost"} & set(rules) or random.random() < 0.3:
        return []
    opens = int(random.integers(480, 600))
    first = opens, opens + int(random.integers(45, 100))
    return [first, (first[1] + 40, first[1] + 70)] if "two_windows" in rules else [first]


def _parameters(rules, count, load):
    vans, limits = [{"name": f"van {k}"} for k in range(count)], {}
    asked = {"model": "cost", "vans": vans, "shift_minutes": 220, "districts": count}
    if {"windows", "two_windows", "late_cost"} & set(rules):
        asked["windows"] = ["hours"]
    if {"reloading", "max_trips"} & set(rules):
        limits["kg"], asked["reload_minutes"] = {"max": max(math.ceil(0.65 * load), 5)}, 10
    if "needs" in rules:
        asked["needs"], vans[0]["skills"] = "needs", ["fridge"]
    if "starts" in rules:
        asked["start_time"], vans[-1]["start_time"] = "07:45", "08:20"
    if "ends" in rules:
        asked["end"], vans[0]["end"] = "anywhere", "east"
    if "driving" in rules:
        limits["driving_minutes"] = {"max": 75}
    if "km" in rules and "matrix" not in rules:
        limits["distance_km"] = {"max": 36}
    rests = [("09:00", "09:40", 15), ("10:45", "11:15", 10)]
    others = {
        "late_cost": {"late_cost": 2},
        "breaks": {"breaks": [{"earliest": a, "latest": b, "minutes": c} for a, b, c in rests]},
        "max_trips": {"max_trips": 2},
        "drive_factor": {"drive_factor": 1.2},
        "stop_minutes": {"stop_minutes": 2},
        "realigning": {"current_plan": "today", "max_moved_share": 0.5},
        "pieces": {"contiguous": False, "tidiness": 0},
    }
    for rule in rules:
        asked |= others.get(rule, {})
    return asked | {"limits": limits}


class Day:
    """One van's, in which each step happens as early as it may. `broken` names parameters."""

    def __init__(self, job, van, depot, customers, pauses):
        self.job, self.van, self.depot = job, job.parameters | van, depot
        self.start = self.now = minutes_of(self.van.get("start_time", "08:00"))
        self.place, self.breaks = depot, list(self.van.get("breaks", []))
        self.driving = self.waiting = 0
        self.begins, self.late, self.trips, self.loads, self.broken = [], [], [], [0], set()
        for served in range(len(customers) + 1):
            for kind in (own["kind"] for own in pauses if own["after"] == served):
                self._rest() if kind == "break" else self._reload()
            if served < len(customers):
                self._serve(customers[served])
        self._finish()

    def _at(self, name):
        return DEPOTS.get(name) or self.job.customers[name]["at"]

    def _drive(self, to):
        minutes = 2 * math.dist(self._at(self.place), self._at(to))
        minutes = self.job.matrix[self.place, to] if self.job.matrix else minutes
        minutes *= self.van.get("drive_factor", 1)
        self.now, self.driving, self.place = self.now + minutes, self.driving + minutes, to

    def _wait(self, until):
        self.waiting += max(until - self.now, 0)
        self.now = max(until, self.now)

    def _serve(self, name):
        own = self.job.customers[name]
        has_come = self.place in DEPOTS or self._at(self.place) != own["at"]
        self._drive(name)
        still_open = [opens for opens, closes in own["spans"] if self.now <= closes + SLACK]
        self.late.append(self.now - own["spans"][-1][1] if own["spans"] and not still_open else 0)
        self._wait(min(still_open, default=0))
        self.begins.append(self.now - self.start)
        self.now += own["service_minutes"] + self.van.get("stop_minutes", 0) * has_come
        self.loads[-1] += own["kg"]
        self.trips.append(len(self.loads))
        if "needs" in self.job.parameters and own["needs"] and "skills" not in self.van:
            self.broken.add("needs")

    def _reload(self):
        self._drive(self.depot)
        self.now += self.van["reload_minutes"]
        self.loads.append(0)

    def _rest(self):
        own = self.breaks.pop(0)
        if self.now > minutes_of(own["latest"]) + SLACK:
            self.broken.add("breaks")
        self._wait(minutes_of(own["earliest"]))
        self.now += own["minutes"]

    def _finish(self):
        van, end = self.van, self.van.get("end", self.depot)
        if end != "anywhere":
            self._drive(end)
        self.minutes, self.km = self.now - self.start, self.driving / 2 / van.get("drive_factor", 1)
        totals = {"kg": max(self.loads), "driving_minutes": self.driving, "distance_km": self.km}
        self.broken |= {
            f"limits.{name}"
            for name, own in van["limits"].items()
            if totals[name] > own["max"] + SLACK
        }
        for rule, is_broken in {
            "breaks": self.breaks and self.now > minutes_of(self.breaks[0]["latest"]) + SLACK,
            "windows": any(self.late) and "late_cost" not in van,
            "max_trips": len(self.loads) > van.get("max_trips", math.inf),
        }.items():
            self.broken |= {rule} if is_broken else set()
        self.lates = np.count_nonzero(self.late)
        overtime = max(self.minutes - van["shift_minutes"], 0)
        self.cost = (15 * self.driving + 45 * overtime) / 60 + van.get("late_cost", 0) * self.lates


def driven(job, instance, solution):
    """The days of a plan, each of whose reported figures is checked."""
    files = {name: own.write(instance, solution) for name, own in DOWNLOADS.items()}
    rows = csv.DictReader(io.StringIO(files["assignments.csv"].decode("utf-8-sig")))
    rows, result = {row["id"]: row for row in rows}, json.loads(files["result.json"])
    vans = {van["name"]: van for van in job.parameters["vans"]}
    van_of = {row["district"]: vans[row["van"]] for row in result["districts"]}
    routes = [own["properties"] for own in json.loads(files["routes.geojson"])["features"]]
    assert sorted(name for route in routes for name in route["customers"]) == sorted(job.customers)
    days = []
    for route in routes:
        names = route["customers"]
        day = Day(job, van_of[route["district"]], route["depot"], names, route["pauses"])
        assert {job.customers[name].get("day") for name in names} == {route["day"]}
        assert np.allclose(day.begins, route["arrival_minutes"], atol=SLACK)
        assert np.allclose(
            [day.minutes, day.driving], [route["minutes"], route["travel_minutes"]], atol=SLACK
        )
        assert route["start_time"] == hhmm(day.start)
        assert (
            "distance_km" not in route if job.matrix else abs(route["distance_km"] - day.km) < SLACK
        )
        if "late_minutes" in route:
            assert [int(rows[name]["trip"]) for name in names] == day.trips
            assert np.allclose(
                [float(rows[name]["late_minutes"]) for name in names], day.late, atol=2 * SLACK
            )
        days.append(day)
    metrics = result["metrics"]
    for name, total in {
        "late_customers": sum(day.lates for day in days),
        "waiting_minutes": sum(day.waiting for day in days),
        "trips": sum(len(day.loads) for day in days),
        "objective": sum(day.cost for day in days) + 250 * len(van_of) * metrics["days"],
    }.items():
        assert abs(metrics[name] - total / metrics["days"]) < 5 * SLACK, name
    return days


def best_day(job, van, customers):
    """Of all orders and pauses: the least (late where none may be, cost)."""
    asked, best, size = job.parameters, (math.inf, math.inf), len(customers)
    gaps = range(1, size) if "reload_minutes" in asked else []
    reloads = [[k for k in gaps if own >> k & 1] for own in range(0, 2 ** (len(gaps) + 1), 2)]
    # A break at 2k is after k customers, and at 2k + 1 after the reload that follows them.
    slots = range(0, 2 * size + 1, 1 if gaps else 2)
    counts = range(len(asked.get("breaks", [])) + 1)
    breaks = [own for count in counts for own in combinations_with_replacement(slots, count)]
    for order, cuts, rests in product(permutations(customers), reloads, breaks):
        steps = sorted([(2 * k + 0.5, "reload") for k in cuts] + [(k, "break") for k in rests])
        day = Day(
            job, van, "depot", order, [{"kind": kind, "after": at // 2} for at, kind in steps]
        )
        if not day.broken - {"windows"}:
            best = min(best, (day.lates * ("late_cost" not in asked), day.cost))
    return best
