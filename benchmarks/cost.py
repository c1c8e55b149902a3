"""The cost model beside its peers, each judged on days that its design has not seen."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

import solver
from benchmarks import peers
from benchmarks.cases import Case, Setup
from benchmarks.tables import Table
from solver.arrays import groups
from solver.city.city import City
from solver.day.scheduler import Scheduler
from solver.generate.coast import coastal_city
from solver.geography.polygons import locate
from solver.geography.projection import Frame
from solver.geography.tangles import tangled
from solver.models.cost.metrics import CostMetrics

_LIMITS = (1, 5)  # seconds, before the suite's own
_BALANCED_SECONDS = 10
_SCORING_SECONDS = 6
_PYVRP_SECONDS = 1  # a day, for each 300 stops
_COASTAL = {"model": "cost", "districts": 10, "delivery_minutes": 2.5, "shift_minutes": 180}


class _Day(NamedTuple):
    """The minutes of a mean later day."""

    driving: float
    overtime: float
    diameter: float = 0  # the districts' mean, if there are any
    tangled: float = 0  # the share of the orders that the plan was designed on

    def running(self, asked: solver.CostParameters) -> float:
        """Its cost without the vans, in minutes of driving."""
        dearer = asked.overtime_cost_per_hour / asked.driving_cost_per_hour
        return self.driving + dearer * self.overtime


def later_days(setup: Setup) -> list[Table]:
    earlier, later = (
        solver.read_instance(coastal_city(later=own).instance) for own in (False, True)
    )
    cases = [Case("coastal", earlier, _COASTAL, later)]
    cases += [case for case in setup.cases("cost") if case.later]
    limits = (*_LIMITS, setup.seconds or 60)
    columns = [
        "driving",
        "overtime",
        "running minutes",
        "range of the seeds",
        "mean diameter",
        "tangled",
    ]
    table = Table(["case", "method", *columns])
    running: dict[str, dict[str, float]] = {case.name: {} for case in cases}
    for case in cases:
        asked = solver.CostParameters(**case.parameters)
        for method, days in _methods(case, asked, limits, range(setup.seeds)).items():
            mean, each = _Day(*np.mean(days, axis=0)), [day.running(asked) for day in days]
            running[case.name][method] = mean.running(asked)
            table.add(
                case.name,
                method,
                *(f"{own:,.0f}" for own in (mean.driving, mean.overtime, mean.running(asked))),
                f"{min(each):,.0f} to {max(each):,.0f}" if len(each) > 1 else "",
                f"{mean.diameter:.1f}" if mean.diameter else "",
                f"{mean.tangled:.0%}" if mean.diameter else "",
            )
    _plot(running, limits, setup.out / "cost-over-time.png")
    return [table]


def _methods(
    case: Case, asked: solver.CostParameters, limits: Sequence[float], seeds: range
) -> dict[str, list[_Day]]:
    """The cost model at each limit, and then its peers."""
    plans = {
        f"cost, {limit:g} s": [case.solve(time_limit_seconds=limit, seed=k).plan for k in seeds]
        for limit in limits
    }
    untidy = (case.solve(time_limit_seconds=limits[-1], seed=k, tidiness=0) for k in seeds)
    plans[f"tidiness 0, {limits[-1]:g} s"] = [solution.plan for solution in untidy]
    plans["balanced, on routes"] = [_balanced(case, asked, seed) for seed in seeds]
    plans["k-means-constrained"] = [peers.k_means_plan(case.instance, asked.district_count)]
    days = {name: [_scored(case, asked, plan) for plan in own] for name, own in plans.items()}
    return days | {"PyVRP, no districts": [_free_routes(case, asked)]}


def _plot(running: dict[str, dict[str, float]], limits: Sequence[float], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure((4.2 * len(running), 3.4), layout="constrained")
    for k, (case, methods) in enumerate(running.items()):
        axes = figure.add_subplot(1, len(running), k + 1, title=case, xscale="log")
        axes.plot(limits, list(methods.values())[: len(limits)], "o-", label="cost")
        for colour, name in enumerate(list(methods)[len(limits) :], 1):
            axes.axhline(methods[name], color=f"C{colour}", linestyle="--", label=name)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    figure.supxlabel("time limit, seconds")
    figure.supylabel("running minutes of a later day")
    figure.savefig(path, dpi=80)


def _balanced(case: Case, asked: solver.CostParameters, seed: int) -> solver.Plan:
    parameters = solver.BalancedParameters(
        districts=asked.districts,
        delivery_minutes=asked.delivery_minutes,
        workload="route",
        time_limit_seconds=_BALANCED_SECONDS,
        seed=seed,
    )
    return solver.solve(case.instance, parameters).plan


def _scored(case: Case, asked: solver.CostParameters, plan: solver.Plan) -> _Day:
    assert case.later is not None
    scoring = asked.model_copy(
        update={"method": "evaluate", "time_limit_seconds": _SCORING_SECONDS}
    )
    metrics = solver.solve(case.later, scoring, plan=plan).result.metrics
    assert isinstance(metrics, CostMetrics)
    lonlat = case.instance.lonlat
    share = tangled(Frame.around(lonlat).chart(lonlat), locate(plan.shapes, lonlat)[0]).mean()
    return _Day(
        metrics.driving_minutes, metrics.overtime_minutes, metrics.mean_diameter_minutes, share
    )


def _free_routes(case: Case, asked: solver.CostParameters) -> _Day:
    """Each day routed by itself with the same vans, and timed by our evaluator."""
    assert case.later is not None
    city = City(case.later, asked)
    router, routes = Scheduler(city), []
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
