"""On-time districts, each judged on days that its design has not seen."""

import time

import numpy as np

import solver
from benchmarks import peers
from benchmarks.cases import Case, Setup
from benchmarks.isolation import isolated, peak_mb
from benchmarks.tables import Table
from solver.arrays import Ints, groups
from solver.city.city import City
from solver.day.scheduler import Scheduler
from solver.generate.city import city_positions
from solver.generate.coast import coastal_city
from solver.generate.collection import collection
from solver.geography.projection import Frame
from solver.models.on_time.days import Days, scored_days
from solver.models.on_time.router import OnTimeRouter

_CEILING_SECONDS = 2  # for each day
_ROUTER_SECONDS = 0.2  # PyVRP's, for each route
_ROUTER_ROUTES = 60


def later_days(setup: Setup) -> list[Table]:
    coast, later = coastal_city(), coastal_city(later=True)
    cases = [
        Case(
            "coastal",
            solver.read_instance(coast.instance),
            coast.parameters,
            solver.read_instance(later.instance),
        )
    ]
    cases += [case for case in setup.cases("on_time") if case.later]
    table = Table(
        ["case", "method", "on time, later days", "least compactness", "seconds", "peak MB"]
    )
    routers = Table(["router", "routes", "our orders", "PyVRP's", "our seconds", "PyVRP's"])
    for case in cases:
        plans = {}
        for method in ("auto", "otlmdp"):
            solution, peak = isolated(_design, case, method, setup.seconds or 60)
            plans[method] = (
                solution.plan,
                f"{solution.result.timings.total_seconds:.1f}",
                f"{peak:.0f}",
            )
        plans["k-means-constrained"] = (
            peers.k_means_plan(case.instance, case.parameters["districts"]),
            "",
            "",
        )
        assert case.later is not None
        for method, (plan, *costs) in plans.items():
            asked = solver.read_parameters(case.parameters | {"method": "evaluate"})
            scored = solver.solve(case.later, asked, plan=plan)
            figures = scored.result.metrics.model_dump()
            table.add(
                case.name,
                method,
                f"{figures['on_time_share']:.1%}",
                f"{figures['compactness']:.2f}",
                *costs,
            )
            if method == "auto":
                routers.add(case.name, *_routers(case, scored.plan.routes))
        table.add(case.name, "PyVRP, no districts", f"{_ceiling(case):.1%}", "", "", "")
    return [table, routers]


def _design(case: Case, method: str, seconds: float) -> tuple[solver.Solution, float]:
    return case.solve(method=method, time_limit_seconds=seconds), peak_mb()


class _Later:
    """A case's later days, routed by PyVRP and counted by our evaluator."""

    def __init__(self, case: Case) -> None:
        assert case.later is not None
        self.asked = solver.OnTimeParameters(**case.parameters | {"time_limit_seconds": 60})
        self.city = City(case.later, self.asked)
        self._counter = OnTimeRouter(self.city, self.asked, scored_days(case.later, self.asked))

    def pyvrp_orders(self, customers: Ints, vans: int, seconds: float) -> float:
        city, router = self.city, Scheduler(self.city)
        minutes = router.travel.among(np.append(0, router.places[customers]))
        orders, service = city.instance.deliveries[customers], city.demand.handling[customers]
        tours = peers.pyvrp_routes(
            minutes, seconds, 0, vans, orders, service, self.asked.deadline_minutes
        )
        routes = (router.route("", 0, customers[tour]) for tour in tours)
        return sum(self._counter.counted(route).on_time_orders or 0 for route in routes)

    def our_orders(self, tours: list[Ints]) -> float:
        day = np.repeat(np.arange(len(tours)), [len(tour) for tour in tours])
        days = Days([None] * len(tours), np.concatenate(tours), day)
        first = np.zeros(len(self.city.instance.ids), np.int64)
        routes = OnTimeRouter(self.city, self.asked, days).routes([""], first, first[:1])
        return sum(route.on_time_orders or 0 for route in routes)


def _ceiling(case: Case) -> float:
    later, vans = _Later(case), case.parameters["districts"]
    instance = later.city.instance
    orders = sum(
        later.pyvrp_orders(day, vans, _CEILING_SECONDS * max(len(day) / 300, 1))
        for day in groups(instance.day, instance.day_count)
    )
    return orders / float(instance.deliveries.sum())


def _routers(case: Case, routes: list[solver.Route]) -> list[str]:
    """On routes that have late orders, since all others are ties."""
    later = _Later(case)
    deadline = later.asked.deadline_minutes
    hard = [np.sort(route.customers) for route in routes if route.arrival_minutes[-1] > deadline]
    hard = hard[:: 1 + len(hard) // _ROUTER_ROUTES]
    began = time.monotonic()
    ours = later.our_orders(hard)
    between = time.monotonic()
    theirs = sum(later.pyvrp_orders(own, 1, _ROUTER_SECONDS) for own in hard)
    return [
        str(len(hard)),
        f"{ours:.0f}",
        f"{theirs:.0f}",
        f"{between - began:.2f}",
        f"{time.monotonic() - between:.1f}",
    ]


def long_histories(setup: Setup) -> list[Table]:
    """Whether a short time limit holds."""
    seconds = setup.seconds or 1
    table = Table(["days", "customers", "method", "on time", f"seconds, of {seconds:g}"])
    for days, daily in ((365, 100), (365, 350), (5000, 10)):
        random = np.random.default_rng(0)
        km = city_positions(days * daily + 1, 8, random)
        customers = [{"day": k % days} for k in range(days * daily)]
        instance = solver.read_instance(collection(km, customers, Frame(0, 0)))
        asked = {"model": "on_time", "districts": 10, "deadline_minutes": 30 + daily / 2}
        for method in ("auto", "otlmdp"):
            result = (
                Case("", instance, asked).solve(method=method, time_limit_seconds=seconds).result
            )
            share, took = 1 - result.metrics.objective, result.timings.total_seconds
            table.add(str(days), f"{days * daily:,}", method, f"{share:.1%}", f"{took:.2f}")
    return [table]
