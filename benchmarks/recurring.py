"""Recurring rounds beside the usual two steps: districts first, and then days within each."""

import resource
import time
from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

import solver
from benchmarks import peers
from benchmarks.cases import Case, Setup
from benchmarks.no_districts import Bill, free_bill
from benchmarks.tables import Table
from solver.arrays import Floats, Ints, Json, groups
from solver.city.city import City
from solver.city.cycle.cycle import Cycle
from solver.generate.city import demo_city
from solver.geography.projection import Frame
from solver.properties import Column, Properties

_SECONDS = 60
_GENERATED = {
    "model": "cost",
    "districts": "auto",
    "frequency": "visits",
    "max_overtime_minutes": 0,
}
_NEIGHBOURS = 5


def side_by_side(setup: Setup) -> list[Table]:
    """For cycles of one week."""
    town = solver.read_instance(demo_city(1500))
    visits = np.random.default_rng(0).choice([1, 2, 3], len(town.ids), p=[0.7, 0.2, 0.1])
    cases = [Case("generated", _with(town, visits=visits.tolist()), _GENERATED)]
    cases += [own for own in setup.cases("cost") if own.parameters.get("frequency")]
    figures = ["vans", "daily cost", "driving", "overtime", "longest day", "same van and day"]
    table = Table(["case", "method", *figures, "seconds", "MB"])
    for case in cases:
        seconds = setup.seconds or _SECONDS
        ours = case.solve(time_limit_seconds=seconds)
        megabytes = f"{_peak_bytes() / 1e6:,.0f}"
        table.add(
            case.name,
            "cost",
            *_figures(case, ours),
            f"{ours.result.timings.total_seconds:.0f}",
            megabytes,
        )
        began = time.perf_counter()
        theirs = _two_steps(case, len(ours.plan.names), seconds / 2)
        table.add(
            case.name,
            "two steps",
            *_figures(case, theirs),
            f"{time.perf_counter() - began:.0f}",
            "",
        )
        table.add(case.name, "PyVRP, no districts", *_free_figures(case, ours.plan), "", "", "")
    return [table]


def _free_figures(case: Case, plan: solver.Plan) -> list[str]:
    """Each customer on the days that our plan gives it, with any van."""
    assert plan.rounds is not None
    days = [np.flatnonzero(plan.rounds.are_due(day)) for day in plan.rounds.days]
    vans, *others = free_bill(case.instance, solver.CostParameters(**case.parameters), days)
    return [f"{vans:.1f}", *(f"{own:,.0f}" for own in others)]


def _two_steps(case: Case, count: int, seconds: float) -> solver.Solution:
    """Balanced districts of the week's work. In each, k-means-constrained makes a cluster for each
    day, and a customer with several visits gets the pattern whose clusters are nearest."""
    instance, asked = case.instance, solver.CostParameters(**case.parameters)
    city = City(instance, asked)
    cycle = city.cycle
    assert cycle is not None
    weekly = instance.changed(service_minutes=city.demand.handling * cycle.shares)
    districts = solver.solve(
        weekly, solver.BalancedParameters(districts=count, time_limit_seconds=seconds)
    ).plan
    km, days = Frame.around(instance.lonlat).ground(instance.lonlat), [""] * len(instance.ids)
    for members in groups(districts.labels, count):
        for customer, own in zip(members, _days(cycle, members, km[members]), strict=True):
            days[customer] = ",".join(cycle.days[day] for day in own)
    scoring: Json = {
        "method": "evaluate",
        "current_plan": "_van",
        "current_days": "_days",
        "districts": count,
    }
    return case._replace(instance=_with(instance, _van=districts.assignments, _days=days)).solve(
        **scoring
    )


def _days(cycle: Cycle, members: Ints, km: Floats) -> list[tuple[int, ...]]:
    """Those with several visits come last, and fill the lighter days where two are as near."""
    options = [[option.days for option in cycle.options[own]] for own in cycle.rhythm[members]]
    is_single = np.array([len(own) == len(cycle.days) == len(own) * len(own[0]) for own in options])
    labels, centres = peers.k_means(km[is_single], len(cycle.days), seed=0, slack=0.02)
    days: list[tuple[int, ...]] = [()] * len(members)
    for k, label in zip(np.flatnonzero(is_single), labels.tolist(), strict=True):
        days[k] = (label,)
    loads = np.bincount(labels).astype(float)
    for k in np.flatnonzero(~is_single):
        costs = np.linalg.norm(centres - km[k], axis=1) * (loads / loads.mean()) ** 8
        days[k] = min(options[k], key=lambda own: costs[list(own)].sum())
        loads[list(days[k])] += 1
    return days


def _figures(case: Case, solution: solver.Solution) -> list[str]:
    """The last is the share of a customer's nearest neighbours that it has a route in common
    with."""
    plan = solution.plan
    assert plan.rounds is not None
    due = np.column_stack([plan.rounds.are_due(day) for day in plan.rounds.days])
    km = Frame.around(case.instance.lonlat).ground(case.instance.lonlat)
    near = KDTree(km).query(km, range(2, 2 + _NEIGHBOURS))[1]
    together = (due[near] & due[:, None]).any(axis=2) & (plan.labels[near] == plan.labels[:, None])
    return [*(f"{own:,.0f}" for own in Bill.of(solution.result)), f"{together.mean():.0%}"]


def _with(instance: solver.Instance, **columns: Sequence[object]) -> solver.Instance:
    more = {name: Column(list(values)) for name, values in columns.items()}
    return instance.changed(
        properties=Properties(len(instance.ids), instance.table.columns() | more)
    )


def _peak_bytes() -> int:
    """Of this process so far, with all kernels loaded."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
