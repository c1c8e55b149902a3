"""The hyperheuristic that moves stops until pickups and deliveries are inside their limits.

It works on one service (a column of the graph's amounts) at a time,
and draws one of six rules for choosing the two districts.
"""

import math

import numpy as np

from solver.arrays import Ints
from solver.compiled.kernels import lean
from solver.partition.contiguity import cut_off
from solver.partition.even.moves import commit, try_move
from solver.partition.even.state import new_state
from solver.partition.moves import border_change, can_move, forget
from solver.partition.state import State

# Which district is chosen first, among those with the Most or the Least of the service, and
# which second. With M the first sends; with L it receives. Each order is two rules: one makes
# only moves that fit, and the other also those that do not.
_ML, _MM, _LM = range(3)
_RULES = [(order, overloads) for overloads in (False, True) for order in (_ML, _MM, _LM)]
_MAX_IDLE = 3
_MAX_ONLY_EVENER = 5
_DOUBLING_STEPS = 5  # of one rule, after which its tenure doubles. The thesis gives no value


def reallocate(
    state: State, tenure: int, budget: int, random: np.random.Generator, halt: Ints
) -> State:
    """`budget` is the thesis's MaxF."""
    for _ in range(5 + math.ceil(len(state.labels) / 100)):
        broken = [
            service for service in range(state.totals.shape[1]) if _overload(state, service)[0] > 0
        ]
        for service in broken:
            draws = math.ceil(budget / (1 if len(broken) == 1 else 4))
            state = _search(state, service, tenure, draws, _RULES, random, halt)
            state = _search(state, service, tenure, (draws + 1) // 2, _RULES[:3], random, halt)
        if len(broken) < 2:
            break
    return state


def _search(
    state: State,
    service: int,
    tenure: int,
    draws: int,
    rules: list[tuple[int, bool]],
    random: np.random.Generator,
    halt: Ints,
) -> State:
    """Applies random rules, each once or for as long as it helps. Returns the best plan met."""
    left_at = np.zeros((len(state.labels), len(state.members)), np.int32)
    now = least = _overload(state, service)
    best, step = state.labels.copy(), 0
    for _ in range(draws + min(math.ceil(now[0]), len(state.labels))):
        order, overloads = rules[random.integers(len(rules))]
        descending, idle, only_evener, own = random.random() < 0.5, 0, 0, now
        first_step = step
        while now[0] > 0 and idle < _MAX_IDLE and only_evener < _MAX_ONLY_EVENER and not halt[0]:
            step += 1
            rank = np.argsort(np.argsort(-state.totals[:, service], kind="stable"))
            doubled = min(tenure * 2 ** ((step - first_step) // _DOUBLING_STEPS), step)
            clock = step, doubled, now[0] - least[0]
            if not move_by_rule(state, service, rank, order, overloads, left_at, clock):
                break
            now = _overload(state, service)
            if now < least:
                least, best = now, state.labels.copy()
            # Against the rule's own best, since a rule that overloads can go round in circles.
            idle = 0 if now < own else idle + 1
            only_evener = only_evener + 1 if now[0] >= own[0] else 0
            own = min(own, now)
            if not descending:
                break
    return state if now == least else new_state(state.graph, best)


def _overload(state: State, service: int) -> tuple[float, float]:
    """The total above the limit, then the range of the workloads."""
    districts, limit = state.districts, state.graph.bounds["high"][0, service]
    above = np.maximum(state.totals[:, service] - limit, 0).sum()
    return round(float(above), 8), float(np.ptp(districts["service"] + districts["haul"]))


@lean
def move_by_rule(
    state: State,
    service: int,
    rank: Ints,
    order: int,
    overloads: bool,
    left_at: Ints,
    clock: tuple[int, int, float],
) -> bool:
    """Makes the rule's move, if it has one. `rank` is 0 for the fullest district.

    `left_at` has the step at which each node left each district, or 0.
    `clock` is the step, the tabu tenure, and the gain that would make a new best plan.
    """
    graph, (step, tenure, aspiration) = state.graph, clock
    limit = graph.bounds[0, service].high
    chosen, least = (-1, -1), (np.inf, np.inf, np.inf, np.inf)
    for node in range(len(state.labels)):
        amount, source = graph.amounts[node, service], state.labels[node]
        for link in graph.links[graph.first[node] : graph.first[node + 1]]:
            target = state.labels[link.node]
            if not amount or not can_move(state, node, target):
                continue
            added = min(max(state.totals[target, service] + amount - limit, 0), amount)
            relieved = min(max(state.totals[source, service] - limit, 0), amount)
            left = left_at[node, target]
            is_tabu = left > 0 and left + tenure >= step and relieved - added <= aspiration
            if is_tabu or (added > 1e-9 and not overloads):
                continue
            first, second = rank[source], rank[target] if order == _MM else -rank[target]
            if order == _LM:
                first, second = second, first
            key = float(first), added, float(second), float(border_change(state, node, target))
            if key < least and not cut_off(state, node):
                chosen, least = (node, target), key
    node, target = chosen
    if node >= 0:
        left_at[node, state.labels[node]] = step
        try_move(state, node, target)
        commit(state, node, target)
        forget(state)
    return node >= 0
