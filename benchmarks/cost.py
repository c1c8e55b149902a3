"""The cost model beside its peers, each judged on days that its design has not seen."""

from typing import NamedTuple

import numpy as np

import solver
from benchmarks import peers
from benchmarks.cases import Case, Setup
from benchmarks.tables import Table
from solver.arrays import groups
from solver.city.city import City
from solver.generate.coast import coastal_city
from solver.models.cost.metrics import CostMetrics
from solver.routing.router import Router

_LIMITS = (1, 3, 10)  # seconds, before the suite's own
_BALANCED_SECONDS = 10
_SCORING_SECONDS = 6
_PYVRP_SECONDS = 1  # a day, for each 300 stops
_COASTAL = {"model": "cost", "districts": 10, "delivery_minutes": 2.5, "shift_minutes": 180}


class _Day(NamedTuple):
    """The minutes of a mean later day."""

    driving: float
    overtime: float

    def running(self, asked: solver.CostParameters) -> float:
        """Its cost without the vans, in minutes of driving."""
        dearer = asked.overtime_cost_per_hour / asked.driving_cost_per_hour
        return self.driving + dearer * self.overtime


def later_days(setup: Setup) -> list[Table]:
    from matplotlib.figure import Figure

    earlier, later = (
        solver.read_instance(coastal_city(later=own).instance) for own in (False, True)
    )
    cases = [Case("coastal", earlier, _COASTAL, later)]
    cases += [case for case in setup.cases("cost") if case.later]
    table = Table(["case", "method", "driving", "overtime", "running minutes", "mean diameter"])
    figure = Figure((4.2 * len(cases), 3.4), layout="constrained")
    for k, case in enumerate(cases):
        asked, limits = solver.CostParameters(**case.parameters), (*_LIMITS, setup.seconds or 60)
        ours = {f"cost, {limit:g} s": case.solve(time_limit_seconds=limit).plan for limit in limits}
        theirs = {
            "balanced, on routes": _balanced(case, asked),
            "k-means-constrained": peers.k_means_plan(case.instance, asked.district_count),
        }
        days, diameters = {}, {}
        for name, plan in (ours | theirs).items():
            metrics = _scored(case, asked, plan)
            days[name] = _Day(metrics.driving_minutes, metrics.overtime_minutes)
            diameters[name] = f"{metrics.mean_diameter_minutes:.1f}"
        days["PyVRP, no districts"] = _free_routes(case, asked)
        for name, day in days.items():
            figures = (f"{minutes:,.0f}" for minutes in (*day, day.running(asked)))
            table.add(case.name, name, *figures, diameters.get(name, ""))

        axes = figure.add_subplot(1, len(cases), k + 1, title=case.name, xscale="log")
        axes.plot(limits, [days[name].running(asked) for name in ours], "o-", label="cost")
        for colour, name in enumerate(list(days)[len(ours) :], 1):
            axes.axhline(days[name].running(asked), color=f"C{colour}", linestyle="--", label=name)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    figure.supxlabel("time limit, seconds")
    figure.supylabel("running minutes of a later day")
    figure.savefig(setup.out / "cost-over-time.png", dpi=80)
    return [table]


def _balanced(case: Case, asked: solver.CostParameters) -> solver.Plan:
    parameters = solver.BalancedParameters(
        districts=asked.districts,
        delivery_minutes=asked.delivery_minutes,
        workload="route",
        time_limit_seconds=_BALANCED_SECONDS,
    )
    return solver.solve(case.instance, parameters).plan


def _scored(case: Case, asked: solver.CostParameters, plan: solver.Plan) -> CostMetrics:
    assert case.later is not None
    scoring = asked.model_copy(
        update={"method": "evaluate", "time_limit_seconds": _SCORING_SECONDS}
    )
    metrics = solver.solve(case.later, scoring, plan=plan).result.metrics
    assert isinstance(metrics, CostMetrics)
    return metrics


def _free_routes(case: Case, asked: solver.CostParameters) -> _Day:
    """Each day routed by itself with the same vans, and timed by our evaluator."""
    assert case.later is not None
    city = City(case.later, asked)
    router, routes = Router(city), []
    for day, customers in enumerate(groups(case.later.day, case.later.day_count)):
        places, call = np.unique(router.places[customers], return_inverse=True)
        tours = peers.pyvrp_shifts(
            router.travel.among(np.append(0, places)),
            np.bincount(call, city.demand.service()[customers]).astype(float),
            asked,
            _PYVRP_SECONDS * max(len(places) / 300, 1),
        )
        at = groups(call, len(places))
        for tour in tours:
            routes.append(router.route("", day, customers[np.concatenate([at[k] for k in tour])]))
    driving = sum(route.travel_minutes for route in routes)
    overtime = sum(max(route.minutes - asked.shift_minutes, 0) for route in routes)
    return _Day(driving / case.later.day_count, overtime / case.later.day_count)
