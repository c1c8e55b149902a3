"""Seeded jobs that draw on all the options of a fleet together. Nothing here uses the solver."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely

from tests.support.towns import KM, land, point

SPEED_KMH = 30
CELL_KM = 2  # the side of a unit


@dataclass(frozen=True, eq=False)
class Job:
    customers: list[dict]  # each has an id, its `stop`, its `unit` or None, and its properties
    stops: np.ndarray  # in kilometres
    depots: np.ndarray
    units: dict[str, tuple[int, int]]  # the column and row of each square
    homes: dict[str, int]  # a measure of the units
    matrix: np.ndarray | None  # between the depots and then the stops
    edges: list[tuple[int, int]] | None  # between stops
    barrier: bool  # along the meridian
    parameters: dict

    @cached_property
    def days(self):
        return sorted({customer["day"] for customer in self.customers})

    @cached_property
    def minutes(self):
        """Between the depots and then the stops."""
        if self.matrix is not None:
            minutes = self.matrix.copy()
        else:
            km = np.vstack([self.depots, self.stops])
            lon, lat = np.radians(km * KM).T
            across = np.outer(np.cos(lat), np.cos(lat)) * np.sin((lon[:, None] - lon) / 2) ** 2
            angle = 2 * np.arcsin(np.sqrt(np.sin((lat[:, None] - lat) / 2) ** 2 + across))
            minutes = np.degrees(angle) / KM * 60 / SPEED_KMH
        if self.parameters.get("start") == "anywhere":
            minutes[: len(self.depots)] = minutes[:, : len(self.depots)] = 0
        return minutes

    def place(self, customer):
        return len(self.depots) + customer["stop"]

    @cached_property
    def document(self):
        features = [point(*km * KM, f"d{k}", role="depot") for k, km in enumerate(self.depots)]
        for customer in self.customers:
            own = {k: value for k, value in customer.items() if k not in ("id", "stop", "unit")}
            features.append(point(*self.stops[customer["stop"]] * KM, customer["id"], **own))
        for name, cell in self.units.items():
            ring = shapely.get_coordinates(square(cell))
            features.append(land("unit", "Polygon", [ring], homes=self.homes[name]) | {"id": name})
        if self.barrier:
            features.append(land("barrier", "LineString", [(0, -99), (0, 99)]))
        document = {"type": "FeatureCollection", "features": features}
        if self.matrix is not None:
            places = [*range(len(self.depots)), *map(self.place, self.customers)]
            document["travel_minutes"] = self.matrix[np.ix_(places, places)].tolist()
        if self.edges is not None:
            at = {customer["stop"]: customer["id"] for customer in self.customers}
            document["edges"] = [[at[a], at[b]] for a, b in self.edges]
        return document


def square(cell):
    west, south = np.array(cell) * CELL_KM
    return shapely.box(west, south, west + CELL_KM, south + CELL_KM)


def draw_job(seed, model="balanced", small=False):
    """A `small` one has few enough plans to try them all, and neighbours that are plain to see."""
    random = np.random.default_rng([seed, small])
    count = int(random.integers(2, 4 if small else 7))
    stops = random.uniform(-4, 4, (int(random.integers(*((4, 8) if small else (25, 70)))), 2))
    stops[:2, 0] = -3.5, 3.5  # one on each side of a barrier
    stops[:, 1] /= 2 if small else 1
    units, edges, barrier = {}, None, random.random() < 0.25
    if random.random() < 0.3:
        columns, rows = (range(-2, 2), range(-1, 1)) if small else (range(-2, 3), range(-2, 2))
        units = {f"u{x}.{y}": (x, y) for x in columns for y in rows}
        if small and random.random() < 0.6:  # no unit is empty
            units = dict(list(units.items())[:6])
            stops = CELL_KM * (np.array(list(units.values())) + random.uniform(0.1, 0.9, (6, 2)))
    elif small:
        order = np.argsort(stops[:, 0]).tolist()
        edges = [*pairwise(order), *pairwise(order[::2])]
    depots = random.uniform(-6, 6, (random.choice([1, 1, 2, 3]), 2))
    matrix = None
    if random.random() < 0.25:
        km = np.vstack([depots, stops])
        matrix = 2 * np.linalg.norm(km[:, None] - km, axis=2)
        matrix = np.round(matrix * random.uniform(1, 1.5, matrix.shape) * 8) / 8  # exact as float32
    customers = _customers(random, stops, units, count)
    homes = {name: int(random.integers(5, 20)) for name in units}
    parameters = _parameters(random, model, count, customers, homes, len(depots))
    if barrier and (small or random.random() < 0.6):
        parameters["cross_barriers"] = False
    _add_overtime_and_depots(
        np.random.default_rng([seed, small, 1]), parameters, customers, stops, depots, units
    )
    return Job(customers, stops, depots, units, homes, matrix, edges, barrier, parameters)


def _customers(random, stops, units, count):
    days = ["Mon", "Tue", "Wed"][: random.choice([1, 1, 3])]
    at = [*range(len(stops)), *random.integers(len(stops), size=len(stops) * len(days) // 2)]
    unit_of = {cell: name for name, cell in units.items()}
    from_the_west = np.argsort(np.argsort(stops[:, 0]))
    customers = []
    for k, stop in enumerate(map(int, at)):
        is_pickup = random.random() < 0.2
        customers.append(
            {
                "id": f"c{k}",
                "stop": stop,
                "unit": unit_of.get(tuple((stops[stop] // CELL_KM).astype(int).tolist())),
                "day": days[k % len(days)],
                "deliveries": 0 if is_pickup else int(random.choice([0, 1, 1, 1, 1, 2, 3])),
                "pickups": int(is_pickup),
                "kg": round(random.lognormal(2 + 0.1 * stops[stop, 1], 0.6), 2),
                "m3": round(random.uniform(0.01, 0.3), 3),
                "today": f"T{from_the_west[stop] * count // len(stops)}",
                "pinned": int(k == 0 or (k < len(stops) and random.random() < 0.05)),
                "block": "b" if k in (2, 3) else None,
            }
        )
    return customers


def _parameters(random, model, count, customers, homes, depots):
    def sometimes(chance):
        return random.random() < chance

    asked = {"model": model, "districts": count, "seed": int(random.integers(100))}
    asked["max_imbalance"] = random.choice([None, None, 0.15, 0.4])
    asked["stop_minutes"] = int(random.choice([0, 0, 3]))
    asked["contiguous"] = sometimes(0.8)
    if sometimes(0.2):
        asked["start"] = "anywhere"
    if model == "balanced":
        asked["workload"] = str(
            random.choice(["farthest", "farthest", "closest", "centroid", "route"])
        )
        asked["day"] = str(random.choice(["average", "every"]))
    else:
        asked["max_overtime_share"] = random.choice([None, 0, 0.2])

    usual = _usual(customers, homes, count)
    minutes = 5 * usual["deliveries"] + 10 * usual["pickups"] + 3 * usual["stops"] + 25
    shift = "max_workload_minutes" if model == "balanced" else "shift_minutes"
    if sometimes(0.4):
        asked[shift] = round(minutes * random.uniform(1, 1.8))
    if sometimes(0.6):
        asked["limits"] = _limits(random, usual, 1)
    if sometimes(0.25):
        asked["balance"] = {str(random.choice(["kg", "customers", *["homes"][: len(homes)]])): 0.3}
    if sometimes(0.6):
        asked["vans"] = _vans(random, count, usual, minutes, 0 if "start" in asked else depots)
    if sometimes(0.2):
        asked["group_by"] = "block"
    if sometimes(0.25):
        asked |= {"current_plan": "today", "max_moved_share": float(random.choice([0.3, 0.6, 1]))}
        if sometimes(0.5):
            asked["locked_by"] = "pinned"
    if sometimes(0.15) and (shift in asked or model == "cost"):
        asked["districts"] = "auto"
    return asked


def _add_overtime_and_depots(random, asked, customers, stops, depots, units):
    if asked["model"] == "cost" and random.random() < 0.4:
        asked["max_overtime_minutes"] = int(random.choice([0, 10, 45]))
        if "vans" in asked and random.random() < 0.5:
            asked["vans"][0]["max_overtime_minutes"] = 90
    # The stops of a unit or a group must agree on their depot, and brute force knows no depot_by.
    is_plain = len(stops) > 8 and not units and "group_by" not in asked and "start" not in asked
    if is_plain and len(depots) > 1 and random.random() < 0.7:
        asked["depot_by"] = "base"
        nearest = np.linalg.norm(stops[:, None] - depots, axis=2).argmin(axis=1)
        for customer in customers:
            stop = customer["stop"]
            customer["base"] = (
                None if stop % 4 == 3 else f"d{0 if stop % 9 == 0 else nearest[stop]}"
            )


def _usual(customers, homes, count):
    """The mean district's measures."""
    van_days = count * len({customer["day"] for customer in customers})
    usual = {
        name: sum(customer[name] for customer in customers) / van_days
        for name in ("kg", "m3", "deliveries", "pickups")
    }
    usual["customers"] = len(customers) / van_days
    usual["stops"] = len({(each["stop"], each["day"]) for each in customers}) / van_days
    usual["diameter_minutes"] = 17 / math.sqrt(count)
    return usual | ({"homes": sum(homes.values()) / count} if homes else {})


def _limits(random, usual, size):
    limits = {}
    for name in map(str, random.choice(list(usual), random.integers(1, 3), replace=False)):
        limits[name] = {"max": round(usual[name] * size * random.uniform(1.15, 2.2), 2)}
        if name != "diameter_minutes" and random.random() < 0.25:
            limits[name]["min"] = round(usual[name] * size * random.uniform(0.2, 0.7), 2)
    return limits


def _vans(random, count, usual, minutes, depots):
    kinds = int(random.integers(2, 4))
    numbers = 1 + random.multinomial(
        max(count - kinds, 0) + random.integers(2), [1 / kinds] * kinds
    )
    vans = []
    for k, number in enumerate(numbers.tolist()):
        van, size = {"name": f"v{k}", "count": number}, random.uniform(0.6, 1.5)
        if depots and random.random() < 0.5:
            van["depot"] = f"d{random.integers(depots)}"
        if random.random() < 0.5:
            van["shift_minutes"] = round(minutes * size * 1.5)
        if random.random() < 0.6:
            van["limits"] = _limits(random, usual, size)
        vans.append(van)
    return vans
