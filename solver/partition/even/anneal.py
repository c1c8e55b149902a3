"""Simulated annealing on the borders between districts."""

import numpy as np

from solver.arrays import Ints, Record, Records
from solver.compiled.kernels import Rng, halted, inlined, lean, random_below, random_share
from solver.partition.contiguity import cut_off
from solver.partition.even.costs import load_cost, reprice, shape_cost
from solver.partition.even.moves import commit, try_joining, try_leaving, try_totals, undo
from solver.partition.even.state import recount
from solver.partition.even.van_swaps import swap_vans
from solver.partition.moves import beside, border_change, can_move, forget, moved_change, next_toll
from solver.partition.state import State

_PARTNER_DRAWS = 24
_JUMP_SHARE = 0.05
# A penalty grows by the first after a sweep that breaks its rule, and else shrinks by the second.
_RISE, _FALL = 1.1, 1.05
_MAX_LIMIT_WEIGHT = 30.0


@lean
def anneal(state: State, stages: Records, rng: Rng, halt: Ints) -> None:
    """Runs `stages` in turn, and ends with exact diameters."""
    rules = state.graph.rules[0]
    toll, rise, limit_weight = rules.move_weight, 1.0, 1.0
    for index in range(len(stages)):
        stage = stages[index]
        recount(state, stage.softness)
        penalty = stage.penalty
        for _ in range(stage.sweeps):
            if halted(halt):
                break
            stage.penalty, stage.limit_weight = penalty * rise, limit_weight
            uneven, over = reprice(state, stage)
            rise = _adapted(rise, uneven or over, stage.max_penalty_rise)
            limit_weight = _adapted(limit_weight, over, min(rules.priority, _MAX_LIMIT_WEIGHT))
            stage.toll = toll = next_toll(state, toll)
            if len(state.graph.vans) > 1:
                swap_vans(state, stage, rng)
            _sweep(state, stage, rng)
        stage.penalty = penalty
        if halted(halt):
            break
    recount(state, 0)


@lean
def _sweep(state: State, stage: Record, rng: Rng) -> None:
    """Offers each node to the district of a random neighbour."""
    rules = state.graph.rules[0]
    for node in range(len(state.labels)):
        target = beside(state, node, rng)
        if rules.jumps and random_share(rng) < _JUMP_SHARE:
            target = random_below(rng, len(state.members))
        if not can_move(state, node, target):
            continue
        allowance = -stage.temperature * np.log(random_share(rng))
        allowance -= stage.border_weight * border_change(state, node, target)
        exchanging = random_share(rng) < stage.exchange_share
        price = _price(state, stage, node, target, np.inf if exchanging else allowance)
        if price > allowance and not (
            exchanging and _shape_change(state, node, target) < allowance
        ):
            continue
        source, branch = state.labels[node], cut_off(state, node)
        if branch + state.districts[target].size >= state.members.shape[1]:
            continue
        most = max(rules.max_moved, state.counters[0].moved)
        commit(state, node, target)
        stands = not branch and price <= allowance
        stands = stands or _complete(state, stage, source, target, branch, allowance - price, rng)
        if stands and state.counters[0].moved <= most:
            forget(state)
        else:
            undo(state, 0)


@lean
def _complete(
    state: State, stage: Record, source: int, target: int, branch: int, allowance: float, rng: Rng
) -> bool:
    """Follows up a move that cannot stand alone, and returns whether it then may.

    The `branch` nodes that the move cut off go with it. If the price is then too high, a node is
    sought that leaves the target, for the source or for another district.
    """
    for draw in range(branch + _PARTNER_DRAWS):
        if draw >= branch and allowance >= 0:
            break
        if draw < branch:
            node, to = state.queue[draw], target
            if state.graph.nodes[node].locked:
                return False
        else:
            node = state.members[target, random_below(rng, state.districts[target].size)]
            to = beside(state, node, rng) if state.graph.rules[0].contiguous else source
            if not can_move(state, node, to) or node == state.journal[0].node:
                continue
        left = allowance - stage.border_weight * border_change(state, node, to)
        left -= _price(state, stage, node, to, np.inf if draw < branch else left)
        if draw < branch or (left >= 0 and not cut_off(state, node)):
            commit(state, node, to)
            allowance = left
    return allowance >= 0


@inlined
def _price(state: State, stage: Record, node: int, target: int, allowance: float) -> float:
    """Tries the move and returns its cost; or stops, with less, once that is above `allowance`."""
    rules, without, joined = state.graph.rules[0], state.trial[0], state.trial[1]
    try_totals(state, node, target)
    price = stage.toll * moved_change(state, node, target)
    price -= without.load_cost + joined.load_cost + without.shape_cost
    without.load_cost = load_cost(rules, stage, without)
    joined.load_cost = load_cost(rules, stage, joined)
    try_leaving(state, node)
    without.shape_cost = shape_cost(rules, stage, without)
    price += without.load_cost + joined.load_cost + without.shape_cost
    if price <= allowance:
        try_joining(state, node, target)
        price -= joined.shape_cost
        joined.shape_cost = shape_cost(rules, stage, joined)
        price += joined.shape_cost
    return float(price)


@inlined
def _shape_change(state: State, node: int, target: int) -> float:
    before = state.districts[state.labels[node]].shape_cost + state.districts[target].shape_cost
    return float(state.trial[0].shape_cost + state.trial[1].shape_cost - before)


@inlined
def _adapted(factor: float, broken: bool, most: float) -> float:
    return min(factor * _RISE, most) if broken else max(factor / _FALL, 1.0)
