"""Simulated annealing of a tour's minutes plus a price on its spill."""

import numpy as np

from solver.arrays import Ints, Record, Records
from solver.kernels import (
    Rng,
    halted,
    inlined,
    lean,
    random_below,
    random_share,
    record_type,
)
from solver.routing.moves import (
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
)
from solver.routing.tour import SLACK, Tour, length, spill, stretch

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
            spilled = spill(tour)
            stage.feasible += spilled < SLACK
            # Copying is O(n), so a large tour is looked at less often.
            if (len(tour.arcs) < _HALT_STEPS or step % _HALT_STEPS == 0) and (
                spilled < record.spill - SLACK
                or (spilled < record.spill + SLACK and total < record.minutes - 1e-9)
            ):
                record.spill, record.minutes = spilled, total
                for k in range(len(best_order)):
                    best_order[k] = tour.order[k + 1]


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
    if (p - q) * (q - r) * (p - r) == 0:
        return 0.0
    p, q, r = min(p, q, r), p + q + r - min(p, q, r) - max(p, q, r), max(p, q, r)
    changes = rejoin_changes(tour, p, q, r)
    # Turning one customer round is no move, and would hide the ways that are.
    idle = FLIP_FIRST * (q == p + 1) + FLIP_SECOND * (r == q + 1)
    chosen, least = 0, allowance + stage.price * spill(tour)
    first = second = (-1.0, 0.0, 0.0, 0.0)
    for way in range(1, WAYS):
        cost = changes[way]
        if cost >= least or way & idle:
            continue
        if is_loaded(tour):
            if first[0] == -1:
                first, second = stretch(tour, p, q), stretch(tour, q, r)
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
    q, s = p + 1 + min(bits & 3, bits >> 2 & 3), r + 1 + min(bits >> 4 & 3, bits >> 6 & 3)
    if q >= r or s >= len(tour.arcs):
        return 0.0
    change, allowance = exchange_change(tour, p, q, r, s), allowance + stage.price * spill(tour)
    if change >= allowance or (
        is_loaded(tour) and change + stage.price * exchange_spill(tour, p, q, r, s) >= allowance
    ):
        return 0.0
    exchange(tour, p, q, r, s)
    return change


@inlined
def _arc_near(tour: Tour, arc: int, reach: int, rng: Rng) -> int:
    """An arc at a node that is near one of `arc`'s ends; nearer ones are likelier."""
    bits = random_below(rng, 1 << 23)
    if bits >> 18 & 31 == 0:  # now and then any arc, since near nodes may all be in one clump
        return random_below(rng, len(tour.arcs))
    share = bits >> 2 & 0xFFFF
    rank = (share * (share + 0x8000) // 3 * reach) >> 31
    position = tour.position[tour.network.near[tour.order[arc + (bits & 1)], rank]] - (
        bits >> 1 & 1
    )
    return int(position if position >= 0 else len(tour.arcs) - 1)


@inlined
def _arc_beside(arcs: int, arc: int, rng: Rng) -> int:
    """One to eight arcs along the tour; fewer are likelier."""
    bits = random_below(rng, 1 << 10)
    steps = 1 + min(bits & 7, bits >> 3 & 7, bits >> 6 & 7)
    return int(min(max(arc + (steps if bits >> 9 & 1 else -steps), 0), arcs - 1))
