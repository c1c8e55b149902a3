"""Simulated annealing of a tour's minutes plus a price on its spill."""

import numpy as np

from solver.arrays import Ints, Record, Records
from solver.compiled.kernels import (
    Rng,
    halted,
    inlined,
    lean,
    random_below,
    random_share,
    record_type,
)
from solver.models.tour.moves import (
    FLIP_FIRST,
    FLIP_SECOND,
    WAYS,
    exchange,
    exchange_change,
    exchange_spill,
    is_loaded,
    rejoin,
    rejoin_changes,
    rejoin_spill,
    sorted_arcs,
)
from solver.models.tour.tour import SLACK, Tour, arc_at, length, spill, stretch

STAGE = record_type(
    steps=np.int64,
    temperature=np.float64,  # minutes
    price=np.float64,  # minutes for a unit of spill
    reach=np.int64,  # among how many nearest nodes a partner is drawn
    feasible=np.int64,  # set by `anneal`: after how many steps the tour had no spill
)
# The best tour met: its spill, then its minutes.
BEST = record_type(spill=np.float64, minutes=np.float64)

_HALT_STEPS = 1024
_EXCHANGE_SHARE = 0.06
_OR_OPT_SHARE = 0.6  # of the 3-opt moves: those with a short piece


@lean
def anneal(
    tour: Tour, stages: Records, best: Records, best_order: Ints, rng: Rng, halt: Ints
) -> None:
    """Runs `stages` in turn, and keeps the best tour met in `best` and `best_order`."""
    record = best[0]
    for index in range(len(stages)):
        stage, total = stages[index], length(tour)
        stage.feasible = 0
        for step in range(stage.steps):
            if step % _HALT_STEPS == 0 and halted(halt):
                return
            allowance = -stage.temperature * np.log(np.float32(random_share(rng)))
            if random_share(rng) < _EXCHANGE_SHARE:
                total += _try_exchange(tour, stage, allowance, rng)
            else:
                total += _try_rejoin(tour, stage, allowance, rng)
            stage.feasible += spill(tour) < SLACK
            # Copying is O(n), so a large tour is looked at less often.
            is_looked_at = len(tour.arcs) < _HALT_STEPS or step % _HALT_STEPS == 0
            if is_looked_at and _beats(record, spill(tour), total):
                record.spill, record.minutes = spill(tour), total
                for k in range(len(best_order)):
                    best_order[k] = tour.order[k + 1]


@inlined
def _beats(record: Record, spilled: float, minutes: float) -> bool:
    if abs(spilled - record.spill) < SLACK:
        return bool(minutes < record.minutes - 1e-9)
    return bool(spilled < record.spill)


@inlined
def _try_rejoin(tour: Tour, stage: Record, allowance: float, rng: Rng) -> float:
    """Cuts three arcs near each other, and takes the best way to join within `allowance`."""
    arcs = len(tour.arcs)
    p = random_below(rng, arcs)
    q = _arc_near(tour, p, stage.reach, rng)
    if random_share(rng) < _OR_OPT_SHARE:
        r = _arc_beside(arcs, p, rng)
    else:
        r = _arc_near(tour, q, stage.reach, rng)
    p, q, r = sorted_arcs(p, q, r)
    if q in (p, r):
        return 0.0
    changes = rejoin_changes(tour, p, q, r)
    # Turning one customer round is no move, and would hide the ways that are.
    idle = FLIP_FIRST * (q == p + 1) + FLIP_SECOND * (r == q + 1)
    chosen, least = 0, allowance + stage.price * spill(tour)
    # The two pieces' loads are worked out only once a way is short enough to need them.
    first = second = (0.0, 0.0, 0.0, 0.0)
    has_loads = False
    for way in range(1, WAYS):
        cost = changes[way]
        if cost >= least or way & idle:
            continue
        if is_loaded(tour):
            if not has_loads:
                first, second = stretch(tour, p, q), stretch(tour, q, r)
                has_loads = True
            cost += stage.price * rejoin_spill(tour, p, r, first, second, way)
        if cost < least:
            chosen, least = way, cost
    if chosen:
        rejoin(tour, p, q, r, chosen)
    return changes[chosen]


@inlined
def _try_exchange(tour: Tour, stage: Record, allowance: float, rng: Rng) -> float:
    """Two short pieces that lie near each other trade places."""
    p = random_below(rng, len(tour.arcs))
    r = _arc_near(tour, p, stage.reach, rng)
    p, r = min(p, r), max(p, r)
    bits = random_below(rng, 1 << 8)
    q = p + 1 + min(_field(bits, 0, 2), _field(bits, 2, 2))  # one to four; fewer are likelier
    s = r + 1 + min(_field(bits, 4, 2), _field(bits, 6, 2))
    if q >= r or s >= len(tour.arcs):
        return 0.0
    change = exchange_change(tour, p, q, r, s)
    allowance += stage.price * spill(tour)
    if change >= allowance:
        return 0.0
    if is_loaded(tour) and change + stage.price * exchange_spill(tour, p, q, r, s) >= allowance:
        return 0.0
    exchange(tour, p, q, r, s)
    return change


@inlined
def _arc_near(tour: Tour, arc: int, reach: int, rng: Rng) -> int:
    """An arc at a node that is near one of `arc`'s ends; nearer ones are likelier."""
    bits = random_below(rng, 1 << 23)
    if _field(bits, 18, 5) == 0:  # now and then any arc, since near nodes may all be in one clump
        return random_below(rng, len(tour.arcs))
    end, side, share = _field(bits, 0, 1), _field(bits, 1, 1), _field(bits, 2, 16)
    # In integers: reach * (2x² + x) / 3, where x = share / 2¹⁶ runs from 0 to 1.
    rank = (share * (share + 0x8000) // 3 * reach) >> 31
    return arc_at(tour, tour.network.near[tour.order[arc + end], rank], side)[0]


@inlined
def _arc_beside(arcs: int, arc: int, rng: Rng) -> int:
    """One to eight arcs along the tour; fewer are likelier."""
    bits = random_below(rng, 1 << 10)
    steps = 1 + min(_field(bits, 0, 3), _field(bits, 3, 3), _field(bits, 6, 3))
    other = arc + steps if _field(bits, 9, 1) else arc - steps
    return int(min(max(other, 0), arcs - 1))


@inlined
def _field(bits: int, first: int, width: int) -> int:
    """To save draws, each is cut into several small numbers."""
    return (bits >> first) & ((1 << width) - 1)
