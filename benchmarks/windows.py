"""Days with time windows, beside PyVRP and VROOM on one thread.

Only driving counts, any van may serve any customer, and windows, loads and the shift are limits.
Every plan is timed by our scheduler.
"""

import time
from collections.abc import Callable
from datetime import timedelta
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np

import solver
from benchmarks.cases import Case, Setup
from benchmarks.peers import pyvrp_solved
from benchmarks.tables import Table
from solver.arrays import Ints
from solver.city.city import City
from solver.day.scheduler import Scheduler
from solver.generate.city import city_positions
from solver.generate.collection import collection
from solver.geography.projection import Frame

_LIMITS = 1, 5  # seconds, before the suite's own
_TICKS = 600  # in a minute; the peers take whole numbers
_CUSTOMERS_PER_VAN = 6  # at the least, which gives the peers vans to spare
_DRIVING_ONLY = {
    "model": "cost",
    "districts": "auto",
    "van_cost_per_day": 0,
    "contiguous": False,
    "tidiness": 0,
    "max_overtime_minutes": 0,
    "windows": ["opens", "closes"],
}


class _Day(NamedTuple):
    """In ticks after the start. Row 0 is the depot."""

    drives: Ints
    service: Ints
    windows: Ints
    loads: Ints
    capacity: int
    vans: int

    @classmethod
    def of(cls, city: City) -> "_Day":
        [kind], [measure], (travel, places) = (
            city.fleet.kinds,
            city.fleet.measures,
            city.route_travel,
        )
        shift, start = kind.shift.high, kind.duty.start
        spans = [(city.rules.windows.of(k) or [(0, np.inf)])[0] for k in range(len(places))]
        windows = np.clip(np.array([(0, np.inf), *spans]) - start, 0, shift)

        def ticks(minutes: np.ndarray) -> Ints:
            """Upwards, so that what is in time for a peer is in time."""
            return np.ceil(_TICKS * minutes - 0.01).astype(np.int64)

        return cls(
            drives=ticks(travel.among(np.append(0, places))),
            service=ticks(np.append(0, city.demand.handling)),
            windows=np.round(_TICKS * windows).astype(np.int64),
            loads=np.append(0, city.demand.measure(measure).of_customer).astype(np.int64),
            capacity=int(kind.limit(measure).high),
            vans=len(places) // _CUSTOMERS_PER_VAN + 1,
        )


def side_by_side(setup: Setup) -> list[Table]:
    cases = [_town(250, hours=1), _town(500, hours=3)]
    cases += [case for case in setup.cases("cost") if "windows" in case.parameters]
    peers = {"PyVRP": _pyvrp, "VROOM": _vroom}
    table = Table(["driving, vans and seconds taken", "limit", "Districter", *peers])
    summary = Table(["limit", *(f"{name} against Districter" for name in peers)])
    for seconds in sorted({*_LIMITS, setup.seconds or 20}):
        ratios = []
        for case in cases:
            runs = [[_ours(case, seconds, seed) for seed in range(setup.seeds)]]
            runs += [
                [_theirs(case, peer, seconds, k) for k in range(setup.seeds)]
                for peer in peers.values()
            ]
            means = np.mean(runs, axis=1)
            cells = (f"{own:,.0f} by {vans:.3g} in {took:.1f}" for own, vans, took in means)
            table.add(case.name, f"{seconds:g} s", *cells)
            ratios.append(means[1:, 0] / means[0, 0])
        summary.add(
            f"{seconds:g} s", *(f"{geometric_mean(own):.3f}x" for own in np.transpose(ratios))
        )
    return [table, summary]


def _ours(case: Case, seconds: float, seed: int) -> tuple[float, int, float]:
    """The driving, which is infinite for a plan that breaks a rule; the vans; and the seconds."""
    result = case.solve(1, time_limit_seconds=seconds, seed=seed).result
    driving, vans = result.metrics.model_dump()["driving_minutes"], len(result.districts)
    return driving if result.feasible else np.inf, vans, result.timings.total_seconds


def _theirs(
    case: Case, peer: Callable[[_Day, float, int], list[Ints]], seconds: float, seed: int
) -> tuple[float, int, float]:
    city = City(case.instance, solver.read_parameters(case.parameters))
    day, began = _Day.of(city), time.monotonic()
    tours = peer(day, seconds, seed)
    took = time.monotonic() - began
    routes = [Scheduler(city).timed("", 0, tour, 0, 0) for tour in tours]
    is_kept = sum(map(len, tours)) == len(case.instance.ids) and not any(
        len(route.late_customers) or day.loads[route.customers + 1].sum() > day.capacity
        for route in routes
    )
    return sum(route.travel_minutes for route in routes) if is_kept else np.inf, len(routes), took


def _pyvrp(day: _Day, seconds: float, seed: int) -> list[Ints]:
    import pyvrp

    rows = zip(day.loads.tolist(), day.service.tolist(), day.windows.tolist(), strict=True)
    clients = [
        pyvrp.Client(k, delivery=[load], service_duration=service, tw_early=opens, tw_late=closes)
        for k, (load, service, (opens, closes)) in enumerate(rows)
    ]
    vans = pyvrp.VehicleType(day.vans, [day.capacity], tw_late=int(day.windows[0, 1]))
    return pyvrp_solved(clients[1:], vans, day.drives, day.drives, seconds, seed)


def _vroom(day: _Day, seconds: float, _seed: int) -> list[Ints]:
    """It draws nothing at random. Its lowest levels of exploration spend a short limit best."""
    import vroom

    problem, windows = vroom.Input(), [vroom.TimeWindow(*own) for own in day.windows.tolist()]
    problem.set_durations_matrix("car", day.drives.astype(np.uint32))
    problem.add_vehicle(
        [
            vroom.Vehicle(k, start=0, end=0, capacity=[day.capacity], time_window=windows[0])
            for k in range(day.vans)
        ]
    )
    for k in range(1, len(windows)):
        load, service = [int(day.loads[k])], int(day.service[k])
        problem.add_job(
            vroom.Job(k, k, default_service=service, delivery=load, time_windows=[windows[k]])
        )
    level = int(np.searchsorted(_LIMITS, seconds)) + 1
    steps = problem.solve(level, nb_threads=1, timeout=timedelta(seconds=seconds)).routes
    visits = steps[steps["type"] == "job"].groupby("vehicle_id")["id"]
    return [own.to_numpy(np.int64) - 1 for _, own in visits]


def _town(customers: int, hours: int) -> Case:
    """Four in five have a window of so many hours, between 09:00 and 17:00."""
    random = np.random.default_rng(customers)
    km = np.vstack([(0, 0), city_positions(customers, 12, random)])
    rows = [
        {"crates": int(random.integers(1, 8)), "service_minutes": int(random.integers(4, 12))}
        | ({"opens": opens, "closes": opens + 60 * hours} if random.random() < 0.8 else {})
        for opens in (60 * random.integers(9, 18 - hours, customers)).tolist()
    ]
    asked = _DRIVING_ONLY | {"shift_minutes": 600, "limits": {"crates": {"max": 120}}}
    instance = solver.read_instance(collection(km, list(rows), Frame(0, 0)))
    return Case(f"town of {customers}", instance, asked)
