"""The customers of a cycle in *groups*, each of which has one node and one choice of days.

A group is one customer; or those alike at one stop, where stopping takes time; or on a sketch those
alike in one node. It has a visit on every day of the cycle, of which those of its option are made.
"""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Bools, Floats, Ints, Records, totals_by
from solver.city.cycle.cycle import Cycle
from solver.compiled.kernels import record_type
from solver.models.cost.days import Sample
from solver.models.cost.pricing import WORK
from solver.models.cost.problem import Problem
from solver.models.cost.work import Work, drives_to, merged
from solver.search.routed import Calendar

GROUP = record_type(
    node=np.int64,
    number=np.int64,  # in the whole city. Its visit on a day is `number * days + day`
    customers=np.int64,
    is_settled=np.bool_,  # they count as moved whenever their node is not at home
    is_largest=np.bool_,  # of its node's, and so the one whose weekdays count for zones
    first_option=np.int64,
    end_option=np.int64,
    option=np.int64,  # or NO_OPTION
    service=np.float64,
)
OPTION = record_type(
    first=np.int64,  # in `option_days`
    end=np.int64,
    weekdays=np.int64,  # a bit for each
    is_change=np.bool_,
)
NO_OPTION = -1

_LARGEST_GROUP = 0.1  # of a shift


@dataclass(frozen=True, eq=False)
class RecurringWork(Work):
    cycle: Cycle
    groups: Records  # GROUP, by node
    group: Ints  # of each customer, or -1 for one that is not visited
    options: Records  # OPTION
    option_days: Ints
    is_due: Bools  # (options, days)
    loads: Floats  # (groups, measures that are limited on each day)

    @classmethod
    def of_cycle(cls, problem: Problem, cycle: Cycle) -> "RecurringWork":
        city, days = problem.city, len(cycle.days)
        customers = np.flatnonzero(city.demand.visited)
        keys, first, group = np.unique(
            _keys(problem, cycle)[customers], axis=0, return_index=True, return_inverse=True
        )
        group, first, stops = (
            group.ravel(),
            customers[first],
            city.instance.stops.of_customer[customers],
        )
        service = city.demand.handling[customers]
        if not city.rules.are_ordered:  # where it is, the engine counts a stop's own minutes
            comes = np.unique(group * (stops.max() + 1) + stops, return_index=True)[1]
            service = service + city.stop_minutes * np.isin(np.arange(len(group)), comes)
        _, stop, service, inside = merged(problem, group, stops, service)
        inside, shares = inside * problem.is_sketch, cycle.shares[first]

        options, option_days, is_due, first_option = _options(cycle)
        groups = np.zeros(len(keys), GROUP)
        groups["node"], rhythm, groups["is_settled"] = keys[:, :3].T
        groups["number"], groups["customers"] = np.arange(len(keys)), np.bincount(group)
        groups["first_option"], groups["end_option"] = (
            first_option[rhythm],
            first_option[rhythm + 1],
        )
        groups["option"], groups["service"] = NO_OPTION, service + inside
        by_size = np.lexsort((-groups["customers"], groups["node"]))
        groups["is_largest"][by_size[np.unique(groups["node"][by_size], return_index=True)[1]]] = (
            True
        )
        of_nodes = np.zeros(len(problem.graph.nodes), WORK)
        of_nodes["service"] = np.bincount(groups["node"], groups["service"] * shares, len(of_nodes))

        each, day = np.divmod(np.arange(len(keys) * days), days)
        sample = Sample(
            np.arange(days),
            days,
            stop[each],
            day,
            groups["service"][each],
            first[each],
            np.zeros(0),
        )
        drives = drives_to(problem, sample.stop, sample.service, sample.customer)
        of_customer = np.full(len(city.instance.ids), -1)
        of_customer[customers] = group
        return cls(
            problem=problem,
            sample=sample,
            of_nodes=of_nodes,
            calendar=Calendar(drives, groups["node"][each], day, days),
            hidden_driving=float(inside @ shares),
            cycle=cycle,
            groups=groups,
            group=of_customer,
            options=options,
            option_days=option_days,
            is_due=is_due,
            loads=totals_by(group, _loads(problem)[customers], len(keys)),
        )


def daily_measures(problem: Problem) -> list[str]:
    """The customers' measures that some van has a limit on."""
    fleet, demand = problem.city.fleet, problem.city.demand
    limits = {name: [kind.limit(name) for kind in fleet.kinds] for name in fleet.measures}
    return [
        name
        for name, own in limits.items()
        if demand.measure(name).of_tile is None
        and any(each.low or each.high < np.inf for each in own)
    ]


def _loads(problem: Problem) -> Floats:
    """Customers at one stop may have other days, so each counts as a stop."""
    demand, names = problem.city.demand, daily_measures(problem)
    columns = [
        demand.measure("customers" if name == "stops" else name).of_customer for name in names
    ]
    return np.array(columns, float).reshape(len(names), len(demand.handling)).T


def _keys(problem: Problem, cycle: Cycle) -> Ints:
    """A row for each customer: its node, its rhythm, whether it is settled, and what else parts it
    from others."""
    city, anchors, node = problem.city, problem.space.anchors, problem.nodes.of_customer
    is_settled = np.zeros(len(node), bool)
    if anchors:
        is_settled = (anchors.home >= 0) & (anchors.home == problem.graph.nodes["home"][node])
    part = np.arange(len(node))
    if problem.is_sketch:
        part = 0 * part
    elif city.stop_minutes and not city.rules.are_ordered and not city.fleet.measures:
        stop, shift = (
            city.instance.stops.of_customer,
            city.fleet.shifts.min(),
        )
        is_light = city.instance.stops.total(city.demand.handling) <= _LARGEST_GROUP * shift
        part = np.where(is_light[stop], -1 - stop, part)
    return np.column_stack([node, cycle.rhythm, is_settled, part])


def _options(cycle: Cycle) -> tuple[Records, Ints, Bools, Ints]:
    """All rhythms' in one table, their days in two forms, and where each rhythm's begin."""
    listed = [option for own in cycle.options for option in own]
    options, is_due = np.zeros(len(listed), OPTION), np.zeros((len(listed), len(cycle.days)), bool)
    for k, option in enumerate(listed):
        is_due[k, option.days] = True
    options["end"] = is_due.sum(axis=1).cumsum()
    options["first"] = options["end"] - is_due.sum(axis=1)
    weekdays = is_due.reshape(len(listed), cycle.weeks, -1).any(axis=1)
    options["weekdays"] = weekdays @ (1 << np.arange(len(cycle.week)))
    options["is_change"] = [option.is_change for option in listed]
    first = np.cumsum([0, *map(len, cycle.options)])
    return options, np.nonzero(is_due)[1].copy(), is_due, first
