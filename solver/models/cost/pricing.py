"""What a move costs: the rounds that it touches are mended on every day, in spare rows.

Costs are minutes of driving on a mean day. Other prices are turned into those.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Bools, Floats, Ints, Record, Records
from solver.compiled.kernels import Rng, by_reference, inlined, lean, record_type
from solver.day.routes import Routes, add, copy, has_room, remove, serve_next
from solver.day.tidying import tidy
from solver.models.cost.overtime import expected_overtime, sampled_overtime
from solver.partition.blob_annealer import (
    NOBODY,
    STAGE_FIELDS,
    Touched,
    blob_annealer,
    weigh_district,
)
from solver.partition.hulls import Hulls, copy_hull, try_hull, wrap_district
from solver.partition.state import DISTRICT_FIELDS, State, enrol

# Of a node, a district, or the change that a move makes. The variance is that of its minutes.
MEAN_DAY = {"service": np.float64, "variance": np.float64, "driving": np.float64}
WORK = record_type(**MEAN_DAY)
DISTRICT = record_type(
    **DISTRICT_FIELDS,
    shift=np.float64,
    longest=np.float64,  # minutes of a day
    is_held=np.bool_,  # to that
    reach=np.float64,  # of the luck by which a new day differs from one of the sample
    share=np.float64,  # its van's fair part of the work
    **MEAN_DAY,
)
STAGE = record_type(
    **STAGE_FIELDS,
    overtime_weight=np.float64,  # on the days of the sample
    expected_weight=np.float64,  # on a new day
    # On real days, where overtime is limited: a further weight on its first `late_minutes`.
    late_weight=np.float64,
    late_minutes=np.float64,
    # For the chance of overtime on a new day: from the sample's days, or else from the mean day.
    sampled_chance_weight=np.float64,
    chance_weight=np.float64,
    # On real days, for minutes beyond the longest day: where that is held, and where it is not.
    long_weight=np.float64,
    sharing_weight=np.float64,
    tangle_weight=np.float64,
    # Overtime reaches its full price over this many minutes, so that work can pass through a
    # district that is full.
    ramp=np.float64,
    mean_minutes=np.float64,  # of a mean van's mean day
    max_imbalance=np.float64,
    # Kept up by `_price`: what tidying usually gains for each visit that is moved.
    tidying_gain=np.float64,
)
SLOTS = 3  # the districts that one move can touch

_CHECK_DAYS = 4  # a hopeless move is given up after a multiple of this many
_DOUBT = 1.5  # standard errors
_OPTIMISM = 2.0  # times the usual gain of tidying
_MEMORY = 0.02  # the weight of the last move in that usual gain


@by_reference
class Tours(NamedTuple):
    rounds: Routes
    row: Ints  # (districts + SLOTS, days): each district's rounds, then the spare ones
    first: Ints  # (nodes * days + 1,): where the visits of each node on each day begin
    visits: Ints
    real_days: int  # they come first
    work: Records  # (nodes,) WORK
    volumes: Floats  # for `expected_overtime`; empty where that is not used
    changes: Records  # (SLOTS,) WORK: of the move in hand
    copied: Bools  # (SLOTS, days): the move in hand has changed that district's round
    hulls: Hulls  # kept up only while tangles have a weight


@lean
def _price(
    state: State, tours: Tours, stage: Record, touched: Touched, allowance: float
) -> tuple[float, float]:
    tangle = 0.0
    for slot in range(SLOTS if stage.tangle_weight else 0):
        if touched[slot] != NOBODY:
            tangle += stage.tangle_weight * try_hull(
                state, tours.hulls, touched[slot], slot - SLOTS
            )
    cost, sunk = _price_days(state, tours, stage, touched, allowance - tangle)
    return cost + tangle, sunk


@lean
def _price_days(
    state: State, tours: Tours, stage: Record, touched: Touched, allowance: float
) -> tuple[float, float]:
    days, visits = tours.row.shape[1], _start_changes(state, tours, touched)
    before = _mean_days(state, tours, stage, touched, 0)
    hope = _OPTIMISM * stage.tidying_gain * visits / days

    cost = driving = squares = 0.0
    for day in range(days):
        if not _move_visits(state, tours, touched, day):
            return np.inf, np.inf
        own, drive = _change(state, tours, stage, touched, day)
        cost, driving, squares = cost + own, driving + drive, squares + own * own
        done = day + 1
        if done % _CHECK_DAYS == 0 or done == days:
            mean = cost / done
            error = np.sqrt(max(squares / done - mean * mean, 0.0) * (1 / done - 1 / days))
            mean += _mean_days(state, tours, stage, touched, done) - before
            if mean - _DOUBT * error - hope > allowance:
                return np.inf, driving / done - hope / _OPTIMISM

    untidy, cost, driving = driving, 0.0, 0.0
    for slot in range(SLOTS):
        tours.changes[slot].driving = 0.0
    for day in range(days):
        for slot in range(SLOTS):
            if tours.copied[slot, day]:
                tidy(tours.rounds, tours.row[slot - SLOTS, day], 0)
        own, drive = _change(state, tours, stage, touched, day)
        cost, driving = cost + own, driving + drive
    if visits:
        stage.tidying_gain += _MEMORY * ((untidy - driving) / visits - stage.tidying_gain)
    return cost / days + _mean_days(state, tours, stage, touched, days) - before, driving / days


@lean
def _keep(state: State, tours: Tours, touched: Touched) -> None:
    row = tours.row
    for slot in range(SLOTS):
        k = touched[slot]
        if k == NOBODY:
            continue
        district, change = state.districts[k], tours.changes[slot]
        copy_hull(tours.hulls, slot - SLOTS, k)
        district.service += change.service
        district.variance += change.variance
        district.driving += change.driving / row.shape[1]
        for day in range(row.shape[1]):
            if tours.copied[slot, day]:
                row[k, day], row[slot - SLOTS, day] = row[slot - SLOTS, day], row[k, day]


_anneal = blob_annealer(_price, _keep)


@lean
def anneal(state: State, tours: Tours, stages: Records, rng: Rng, halt: Ints) -> None:
    _anneal(state, tours, stages[0], rng, halt)


@lean
def recount(state: State, hulls: Hulls) -> None:
    """Works out the members, their limits and their hulls afresh from `labels`."""
    enrol(state)
    for k in range(len(state.members)):
        weigh_district(state, state.districts[k], k)
        wrap_district(state, hulls, k, k)


@inlined
def _start_changes(state: State, tours: Tours, touched: Touched) -> int:
    """Enters the moves' work in `changes`, as yet with no driving. Returns their visits."""
    days, visits = tours.row.shape[1], 0
    for change in tours.changes:
        change.service = change.variance = change.driving = 0.0
    for entry in range(state.counters[0].moves):
        node = state.journal[entry].node
        visits += tours.first[(node + 1) * days] - tours.first[node * days]
        for k, sign in ((state.journal[entry].source, -1), (state.labels[node], 1)):
            change = tours.changes[_slot(touched, k)]
            change.service += sign * tours.work[node].service
            change.variance += sign * tours.work[node].variance
    return visits


@inlined
def _slot(touched: Touched, k: int) -> int:
    if k == touched[0]:
        return 0
    return 1 if k == touched[1] else 2


@inlined
def _move_visits(state: State, tours: Tours, touched: Touched, day: int) -> bool:
    """Makes the journal's moves on one day, in the spare rows. Returns whether there is room."""
    rounds, days = tours.rounds, tours.row.shape[1]
    for slot in range(SLOTS):
        tours.copied[slot, day] = False
    for arriving in range(2):  # all leave first, so that none is placed beside one that leaves
        for entry in range(state.counters[0].moves):
            node = state.journal[entry].node
            k = state.labels[node] if arriving else state.journal[entry].source
            slot = _slot(touched, k)
            row = tours.row[slot - SLOTS, day]
            for at in range(tours.first[node * days + day], tours.first[node * days + day + 1]):
                if not tours.copied[slot, day]:
                    tours.copied[slot, day] = True
                    copy(rounds, tours.row[k, day], row)
                if not arriving:
                    remove(rounds, row, tours.visits[at])
                elif has_room(rounds, row):
                    add(rounds, row, tours.visits[at])
                    serve_next(rounds, row, 0)
                else:
                    return False
    return True


@lean
def _change(
    state: State, tours: Tours, stage: Record, touched: Touched, day: int
) -> tuple[float, float]:
    """In the cost of one day, and in its driving, which is added to `changes` too."""
    overtime = driving = 0.0
    for slot in range(SLOTS):
        if tours.copied[slot, day]:
            own, is_real = state.districts[touched[slot]], day < tours.real_days
            old = tours.rounds.heads[tours.row[touched[slot], day]]
            new = tours.rounds.heads[tours.row[slot - SLOTS, day]]
            driving += new.driving - old.driving
            tours.changes[slot].driving += new.driving - old.driving
            overtime += sampled_overtime(stage, own, new.driving + new.service, is_real)
            overtime -= sampled_overtime(stage, own, old.driving + old.service, is_real)
    return driving + overtime, driving


@lean
def _mean_days(state: State, tours: Tours, stage: Record, touched: Touched, days: int) -> float:
    """The costs that follow from the touched districts' mean days: overtime, and imbalance.

    They are those after the move, as far as its first `days` tell; with none, those before it.
    """
    cost = 0.0
    for slot in range(SLOTS):
        if touched[slot] == NOBODY:
            continue
        own, change = state.districts[touched[slot]], tours.changes[slot]
        service, variance, driving = own.service, own.variance, own.driving
        if days:
            service, variance = service + change.service, variance + change.variance
            driving += change.driving / days
        if len(tours.volumes):
            overtime, chance = expected_overtime(
                service, driving, variance, own.shift, tours.volumes
            )
            cost += stage.expected_weight * overtime + stage.chance_weight * chance
        if stage.mean_minutes:
            off_mean = abs((service + driving) / own.share / stage.mean_minutes - 1)
            over = max(off_mean - stage.max_imbalance, 0.0)
            # The square passes an excess on through neighbours that are themselves at their limit.
            cost += stage.balance_weight * over * (1 + 4 * over)
    return cost
