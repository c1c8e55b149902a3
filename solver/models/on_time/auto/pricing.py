"""What moving a blob costs, in orders over all days: late ones, and charges for shapes and shares.

A blob goes from one district to another; there are no exchanges.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Bools, Ints, Record, Records
from solver.compiled.kernels import Rng, by_reference, inlined, lean, random_below, record_type
from solver.models.on_time.auto.shapes import Shapes, faults, relabel, surrounds
from solver.models.on_time.compactness import compactness
from solver.models.on_time.orienteering import force, improve, mend
from solver.models.on_time.path import Path, Terrain, add, pin, remove
from solver.models.on_time.rota import Rota, copy_path
from solver.partition.blob_annealer import STAGE_FIELDS, Touched, blob_annealer
from solver.partition.state import State

STAGE = record_type(
    **STAGE_FIELDS,
    compactness_weight=np.float64,  # for its logarithm, so that the worst shapes gain most
    min_compactness=np.float64,
    max_late_share=np.float64,  # of each district
    penalty=np.float64,  # for a fault of 1
    upkeep=np.float64,  # paths that are searched further, for each blob that is priced
    doubt=np.float64,  # standard errors by which the first days must speak against a blob
    priced=np.int64,  # counts the blobs
)
# A district's orders on the days that it is scored on (period 0), or on those made up (1).
PERIOD = record_type(orders=np.float64, late=np.float64)
# The sites that a blob moves on one day are a list: `first`, and on through `Bench.following`.
MOVED_DAY = record_type(first=np.int64, orders=np.float64)

_UPKEEP_ITERATIONS = 2
_MIN_DAYS_SEEN = 8


@by_reference
class Calendar(NamedTuple):
    """The visits that a plan is designed for."""

    terrain: Terrain
    first_site: Ints  # (nodes + 1,): the sites are sorted by node
    day_of_site: Ints
    days: int
    scored_days: int  # they come first


@by_reference
class Bench(NamedTuple):
    """One thread's view of a plan. Threads share the rota, and change only their own districts."""

    calendar: Calendar
    rota: Rota  # district k's path on day d is number k * days + d
    owned: Bools  # (districts,)
    shapes: Shapes
    periods: Records  # (districts, 2) PERIOD
    # What the last blob would make of its source and its target.
    trial: Rota  # two districts, and two more paths as scratch
    trial_periods: Records  # (2, 2)
    moved: Records  # (days,) MOVED_DAY
    following: Ints  # (sites,); 0 ends a list


@inlined
def shape_charge(stage: Record, shape: Record) -> float:
    roundness = np.log(compactness(shape.area, shape.perimeter) + 1e-12)
    broken = faults(shape, stage.min_compactness)
    return float(stage.penalty * broken - stage.compactness_weight * roundness)


@inlined
def share_charge(stage: Record, periods: Records) -> float:
    """For a district that has too large a share of its orders late."""
    excess = 0.0
    for period in periods:
        excess += max(period.late / (period.orders + 1e-9) - stage.max_late_share, 0.0)
    return float(stage.penalty * excess)


@lean
def _price(
    state: State, bench: Bench, stage: Record, touched: Touched, allowance: float
) -> tuple[float, float]:
    source, target, _ = touched
    if not bench.owned[target]:
        return np.inf, np.inf
    stage.priced += 1
    cost = _shapes_change(state, bench.shapes, stage, source, target)
    cost -= share_charge(stage, bench.periods[source]) + share_charge(stage, bench.periods[target])
    cost += _paths_change(state, bench, stage, source, target, allowance - cost)
    if cost <= allowance:
        cost += share_charge(stage, bench.trial_periods[0])
        cost += share_charge(stage, bench.trial_periods[1])
    return cost, np.inf


@lean
def _keep(state: State, bench: Bench, touched: Touched) -> None:
    source, target, _ = touched
    terrain, days = bench.calendar.terrain, bench.calendar.days
    if _relabel_blob(state, bench.shapes, target):
        _find_holes(bench.shapes, source, target)
    for side, k in enumerate((source, target)):
        for period in range(2):
            bench.periods[k, period] = bench.trial_periods[side, period]
        for day in range(days):
            if bench.moved[day].first:
                copy_path(terrain, bench.trial, side * days + day, bench.rota, k * days + day)


_anneal_blobs = blob_annealer(_price, _keep)


@lean
def anneal(state: State, bench: Bench, stages: Records, rng: Rng, halt: Ints) -> None:
    """One slice of annealing, then some search of the paths, which mending alone lets decay."""
    stage = stages[0]
    stage.priced = 0
    _anneal_blobs(state, bench, stage, rng, halt)
    for _ in range(int(np.ceil(stage.upkeep * stage.priced))):
        k = random_below(rng, len(bench.owned))
        while not bench.owned[k]:
            k = random_below(rng, len(bench.owned))
        _keep_up(bench, k, random_below(rng, bench.calendar.days), rng, halt)


@inlined
def _keep_up(bench: Bench, k: int, day: int, rng: Rng, halt: Ints) -> None:
    calendar, rota, trial = bench.calendar, bench.rota, bench.trial
    terrain, number = calendar.terrain, k * calendar.days + day
    path = Path(terrain, rota.visits[number], rota.vans[number])
    spare = Path(terrain, trial.visits[2 * calendar.days], trial.vans[2 * calendar.days])
    best = Path(terrain, trial.visits[2 * calendar.days + 1], trial.vans[2 * calendar.days + 1])
    late = path.van.late
    improve(path, spare, best, _UPKEEP_ITERATIONS, 0.0, rng, halt)
    bench.periods[k, _period(calendar, day)].late += path.van.late - late


@inlined
def _shapes_change(state: State, shapes: Shapes, stage: Record, source: int, target: int) -> float:
    giver, taker = shapes.districts[source], shapes.districts[target]
    holes = giver.surrounds, taker.surrounds
    before = shape_charge(stage, giver) + shape_charge(stage, taker)
    if _relabel_blob(state, shapes, target):
        _find_holes(shapes, source, target)
    after = shape_charge(stage, giver) + shape_charge(stage, taker)
    _relabel_blob(state, shapes, source)
    giver.surrounds, taker.surrounds = holes
    return after - before


@inlined
def _relabel_blob(state: State, shapes: Shapes, target: int) -> bool:
    changed = False
    for entry in state.journal[: state.counters[0].moves]:
        changed |= relabel(shapes, entry.node, target)
    return changed


@inlined
def _find_holes(shapes: Shapes, source: int, target: int) -> None:
    """Whoever touched the blob still reaches the rest through these two, so no other changes."""
    shapes.districts[source].surrounds = surrounds(shapes, source)
    shapes.districts[target].surrounds = surrounds(shapes, target)


@inlined
def _paths_change(
    state: State, bench: Bench, stage: Record, source: int, target: int, allowance: float
) -> float:
    """The loss in the paths' values. Infinite once it is sure, or very likely, to be too much."""
    days, hope = _list_by_day(state, bench)
    for period in range(2):
        bench.trial_periods[0, period] = bench.periods[source, period]
        bench.trial_periods[1, period] = bench.periods[target, period]
    loss = squares = 0.0
    seen = 0
    for day in range(bench.calendar.days):
        if not bench.moved[day].first:
            continue
        if loss - hope > allowance:  # a blob gains at most the orders that it moves
            return np.inf
        if seen >= _MIN_DAYS_SEEN:
            # The days are much alike, so those seen are a sample of all.
            spread = np.sqrt(max(squares - loss * loss / seen, 0.0) * (1 - seen / days))
            if (loss - stage.doubt * spread) * days / seen > allowance:
                return np.inf
        change = _hand_over(bench, source, target, day)
        if change == np.inf:
            return np.inf
        loss += change
        squares += change * change
        hope -= bench.moved[day].orders
        seen += 1
    return loss


@inlined
def _list_by_day(state: State, bench: Bench) -> tuple[int, float]:
    """Lists the blob's sites. Returns on how many days it has any, and their orders."""
    calendar = bench.calendar
    for moved in bench.moved:
        moved.first = 0
        moved.orders = 0
    days, orders = 0, 0.0
    for entry in state.journal[: state.counters[0].moves]:
        for site in range(calendar.first_site[entry.node], calendar.first_site[entry.node + 1]):
            moved = bench.moved[calendar.day_of_site[site]]
            days += moved.first == 0
            bench.following[site] = moved.first
            moved.first = site
            moved.orders += calendar.terrain.sites[site].orders
            orders += calendar.terrain.sites[site].orders
    return days, orders


@inlined
def _hand_over(bench: Bench, source: int, target: int, day: int) -> float:
    """Moves the blob's sites of one day, on the trial paths. Returns the loss in value."""
    terrain, days = bench.calendar.terrain, bench.calendar.days
    rota, trial = bench.rota, bench.trial
    old_giver, old_taker = rota.vans[source * days + day], rota.vans[target * days + day]
    copy_path(terrain, rota, source * days + day, trial, day)
    copy_path(terrain, rota, target * days + day, trial, days + day)
    giver = Path(terrain, trial.visits[day], trial.vans[day])
    taker = Path(terrain, trial.visits[days + day], trial.vans[days + day])
    site = bench.moved[day].first
    while site:
        if taker.van.size == len(taker.visits):
            return np.inf
        remove(giver, site)
        add(taker, site)
        site = bench.following[site]
    pin(giver)
    mend(giver)
    pin(taker)
    for _ in range(min(taker.van.size - old_taker.size, taker.van.size - taker.van.count)):
        force(taker, taker.van.count)
    mend(taker)

    period = _period(bench.calendar, day)
    given, taken = bench.trial_periods[0, period], bench.trial_periods[1, period]
    given.orders -= bench.moved[day].orders
    taken.orders += bench.moved[day].orders
    given.late += giver.van.late - old_giver.late
    taken.late += taker.van.late - old_taker.late
    return float(old_giver.value + old_taker.value - giver.van.value - taker.van.value)


@inlined
def _period(calendar: Calendar, day: int) -> int:
    return 0 if day < calendar.scored_days else 1
