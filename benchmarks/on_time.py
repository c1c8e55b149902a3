"""On-time districts, each judged on days that its design has not seen."""

import time

import numpy as np
import shapely

import solver
from benchmarks import peers
from benchmarks.cases import Case, Setup
from benchmarks.isolation import isolated, peak_mb
from benchmarks.tables import Table
from solver.arrays import Ints, groups
from solver.city.city import City
from solver.generate.coast import coastal_city
from solver.geography.cells import voronoi_cells
from solver.geography.polygons import district_shapes
from solver.geography.projection import Frame
from solver.kernels import NEVER
from solver.models.on_time.router import OnTimeRouter

_K_MEANS_SAMPLE = 3000
_CEILING_SECONDS = 2  # for each day
_ROUTER_SECONDS = 0.2  # PyVRP's, for each route
_ROUTER_ROUTES = 60
_ROUTER_ITERATIONS = 200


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
        plans["k-means-constrained"] = _k_means_plan(case), "", ""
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


def _k_means_plan(case: Case) -> solver.Plan:
    """Equal numbers of orders. The districts are the cells of a sample of the orders."""
    instance, count = case.instance, case.parameters["districts"]
    chances = instance.deliveries / instance.deliveries.sum()
    sample = instance.lonlat[
        np.random.default_rng(0).choice(len(chances), _K_MEANS_SAMPLE, p=chances)
    ]
    labels, _ = peers.k_means(Frame.around(sample).ground(sample), count, seed=0)
    places, first = np.unique(sample, axis=0, return_index=True)
    shapes = district_shapes(voronoi_cells(places), labels[first], count)
    assert shapely.is_valid(shapes).all()
    return solver.Plan([str(k + 1) for k in range(count)], labels, shapes, [])


def _router(case: Case) -> OnTimeRouter:
    assert case.later is not None
    asked = solver.OnTimeParameters(**case.parameters)
    return OnTimeRouter(City(case.later, asked), asked)


def _pyvrp_orders(router: OnTimeRouter, customers: Ints, vans: int, seconds: float) -> float:
    """Counted by our evaluator, along PyVRP's routes."""
    sites = router.city.sites[np.append(0, customers + 1)]
    minutes = router.travel.minutes(sites["row"][:, None], sites["row"])
    routes = peers.pyvrp_routes(
        minutes, seconds, 0, vans, sites["orders"][1:], sites["service"][1:], router.city.deadline
    )
    return sum(router.route("", None, customers[route]).on_time_orders or 0 for route in routes)


def _ceiling(case: Case) -> float:
    assert case.later is not None
    router, days = _router(case), groups(case.later.day, case.later.day_count)
    orders = sum(
        _pyvrp_orders(
            router, day, case.parameters["districts"], _CEILING_SECONDS * max(len(day) / 300, 1)
        )
        for day in days
    )
    return orders / float(case.later.deliveries.sum())


def _routers(case: Case, routes: list[solver.Route]) -> list[str]:
    """On routes that have late orders, since all others are ties."""
    router = _router(case)
    hard = [
        np.sort(route.customers)
        for route in routes
        if route.arrival_minutes[-1] > router.city.deadline
    ]
    hard = hard[:: 1 + len(hard) // _ROUTER_ROUTES]
    began = time.monotonic()
    ours = sum(
        router.route("", None, router.best_order(own, _ROUTER_ITERATIONS, NEVER)).on_time_orders
        or 0
        for own in hard
    )
    between = time.monotonic()
    theirs = sum(_pyvrp_orders(router, own, 1, _ROUTER_SECONDS) for own in hard)
    return [
        str(len(hard)),
        f"{ours:.0f}",
        f"{theirs:.0f}",
        f"{between - began:.2f}",
        f"{time.monotonic() - between:.1f}",
    ]
