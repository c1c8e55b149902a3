"""The cost model beside its peers, each judged on days that its design has not seen."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

import solver
from benchmarks import peers
from benchmarks.cases import Case, Setup
from benchmarks.mornings import SIZED, dispatched
from benchmarks.no_districts import Bill, free_bill
from benchmarks.tables import Table
from solver.generate.coast import coastal_city
from solver.geography.polygons import locate
from solver.geography.projection import Frame
from solver.geography.tangles import tangled
from solver.mornings.replays import each_day

_LIMITS = (1, 5)  # seconds, before the suite's own
_BALANCED_SECONDS = 10
_SCORING_SECONDS = 6
_MORNING_SECONDS = 3
_FREE = "PyVRP, no districts"
_TITLES = "with the same vans", "with the vans that are needed"
_COASTAL = {"model": "cost", "districts": 10, "delivery_minutes": 2.5, "shift_minutes": 180}


class _Scored(NamedTuple):
    bill: Bill  # of the later days
    diameter: float = 0  # the districts' mean, if there are any
    tangled: float = 0  # the share of the orders that the plan was designed on


def later_days(setup: Setup) -> list[Table]:
    earlier, later = (
        solver.read_instance(coastal_city(later=own).instance) for own in (False, True)
    )
    cases = [Case("coastal", earlier, _COASTAL, later)]
    cases += [case for case in setup.cases("cost") if case.later]
    limits = (*_LIMITS, setup.seconds or 60)
    costs = ["daily cost", "against no districts", "range of the seeds"]
    minutes = ["driving", "overtime", "longest day", "mean diameter", "tangled"]
    tables = [Table([title, "method", "vans", *costs, *minutes]) for title in _TITLES]
    bills = {}
    for case in cases:
        same = _with_the_same_vans(case, limits, range(setup.seeds))
        bills[case.name] = {name: _mean(runs).cost for name, runs in same.items()}
        sized = _with_the_vans_needed(case, limits[-1], range(setup.seeds))
        for table, methods in zip(tables, (same, sized), strict=True):
            for name, runs in methods.items():
                table.add(case.name, name, *_cells(runs, _mean(methods[_FREE])))
    _plot(bills, limits, setup.out / "cost-over-time.png")
    return tables


def _mean(runs: list[_Scored]) -> Bill:
    return Bill.mean([run.bill for run in runs])


def _cells(runs: list[_Scored], free: Bill) -> list[str]:
    bill, each = _mean(runs), [run.bill.cost for run in runs]
    diameter, share = np.mean([run[1:] for run in runs], axis=0)
    return [
        f"{bill.vans:.3g}",
        f"{bill.cost:,.0f}",
        f"{bill.cost / free.cost - 1:+.1%}",
        f"{min(each):,.0f} to {max(each):,.0f}" if len(each) > 1 else "",
        *(f"{own:,.0f}" for own in (bill.driving, bill.overtime, bill.longest_day)),
        *((f"{diameter:.1f}", f"{share:.0%}") if diameter else ("", "")),
    ]


def _with_the_same_vans(
    case: Case, limits: Sequence[float], seeds: range
) -> dict[str, list[_Scored]]:
    """The cost model at each limit, and then its peers. All the vans are paid on every day."""
    assert case.later is not None
    asked = solver.CostParameters(**case.parameters)
    plans = {
        f"cost, {limit:g} s": [case.solve(time_limit_seconds=limit, seed=k).plan for k in seeds]
        for limit in limits
    }
    untidy = (case.solve(time_limit_seconds=limits[-1], seed=k, tidiness=0) for k in seeds)
    plans[f"tidiness 0, {limits[-1]:g} s"] = [solution.plan for solution in untidy]
    plans["balanced, on routes"] = [_balanced(case, asked, seed) for seed in seeds]
    plans["k-means-constrained"] = [peers.k_means_plan(case.instance, asked.district_count)]
    runs = {name: [_scored(case, plan) for plan in own] for name, own in plans.items()}
    return runs | {_FREE: [_Scored(free_bill(case.later, asked))]}


def _with_the_vans_needed(case: Case, seconds: float, seeds: range) -> dict[str, list[_Scored]]:
    """A plan pays for all its vans. A morning, like PyVRP, pays for those that go out."""
    assert case.later is not None
    sized = case._replace(parameters=case.parameters | SIZED)
    plans = [sized.solve(time_limit_seconds=seconds, seed=k).plan for k in seeds]
    days = each_day(case.later).values()
    mornings = (
        [Bill.of(dispatched(case, plan, day, SIZED, _MORNING_SECONDS)) for day in days]
        for plan in plans
    )
    return {
        f"cost, {seconds:g} s": [_scored(case, plan) for plan in plans],
        "and each morning dispatched": [_Scored(Bill.mean(bills)) for bills in mornings],
        _FREE: [_Scored(free_bill(case.later, solver.CostParameters(**sized.parameters)))],
    }


def _plot(bills: dict[str, dict[str, float]], limits: Sequence[float], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure((4.2 * len(bills), 3.4), layout="constrained")
    for k, (case, methods) in enumerate(bills.items()):
        axes = figure.add_subplot(1, len(bills), k + 1, title=case, xscale="log")
        axes.plot(limits, list(methods.values())[: len(limits)], "o-", label="cost")
        for colour, name in enumerate(list(methods)[len(limits) :], 1):
            axes.axhline(methods[name], color=f"C{colour}", linestyle="--", label=name)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    figure.supxlabel("time limit, seconds")
    figure.supylabel("cost of a later day, with the vans")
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


def _scored(case: Case, plan: solver.Plan) -> _Scored:
    assert case.later is not None
    scoring = {"method": "evaluate", "time_limit_seconds": _SCORING_SECONDS}
    asked = solver.CostParameters(**case.parameters | scoring | {"districts": len(plan.names)})
    result, lonlat = solver.solve(case.later, asked, plan=plan).result, case.instance.lonlat
    share = tangled(Frame.around(lonlat).chart(lonlat), locate(plan.shapes, lonlat)[0]).mean()
    return _Scored(Bill.of(result), result.metrics.model_dump()["mean_diameter_minutes"], share)
