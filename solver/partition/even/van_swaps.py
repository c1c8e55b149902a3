"""The annealer's move between vans: a district takes a spare one, or swaps with another."""

import numpy as np

from solver.arrays import Record
from solver.city.fleet import ANY_VAN
from solver.compiled.kernels import Rng, inlined, lean, random_below, random_share
from solver.partition.even.costs import load_cost, shape_cost
from solver.partition.even.state import post
from solver.partition.state import State

_MAX_OFFERS = 16  # in a sweep
UPHEAVAL = 0.15  # what it must gain for a district to give up the van that it has today
_SPARE, _TAKEN = -1, -2


@lean
def swap_vans(state: State, stage: Record, rng: Rng) -> None:
    districts, count = state.districts, len(state.members)
    for _ in range(min(count, _MAX_OFFERS)):
        k, wanted = random_below(rng, count), random_below(rng, len(state.graph.vans))
        own = districts[k].van
        other = _TAKEN if wanted == own else _holder(state, wanted, rng)
        if other == _TAKEN or _is_bound(state, k) or (other != _SPARE and _is_bound(state, other)):
            continue
        state.trial[0] = districts[k]
        price = _give(state, stage, k, wanted)
        if other != _SPARE:
            state.trial[1] = districts[other]
            price += _give(state, stage, other, own)
        if price > -stage.temperature * np.log(random_share(rng)):
            districts[k] = state.trial[0]
            if other != _SPARE:
                districts[other] = state.trial[1]


@inlined
def _holder(state: State, van: int, rng: Rng) -> int:
    """The district of a random van of this kind. One outside the graph keeps its van."""
    before = random_below(rng, state.graph.vans[van].number)
    for k in range(len(state.districts)):
        if state.districts[k].van == van:
            if not before:
                return k if k < len(state.members) else _TAKEN
            before -= 1
    return _SPARE


@lean
def _give(state: State, stage: Record, k: int, van: int) -> float:
    """Gives district k this van, and returns the change in its cost."""
    rules, district = state.graph.rules[0], state.districts[k]
    before = district.load_cost + district.shape_cost
    upheaval = _upheaval(state, k, van) - _upheaval(state, k, district.van)
    district.van = van
    post(state, k)
    district.load_cost = load_cost(rules, stage, district)
    district.shape_cost = shape_cost(rules, stage, district)
    return float(district.load_cost + district.shape_cost - before + upheaval)


@inlined
def _upheaval(state: State, k: int, van: int) -> float:
    todays = _todays_van(state, k)
    return UPHEAVAL * (todays != ANY_VAN) * (todays != van)


@inlined
def _is_bound(state: State, k: int) -> bool:
    return bool(state.graph.rules[0].keeps_vans and _todays_van(state, k) != ANY_VAN)


@inlined
def _todays_van(state: State, k: int) -> int:
    return int(state.graph.todays[k].van) if k < len(state.graph.todays) else ANY_VAN
