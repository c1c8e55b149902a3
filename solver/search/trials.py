"""The routes of districts under search, one for each day, and a move that is tried on them.

A move touches up to three districts, each of which has a *slot*. A route that it changes is first
copied to that slot's spare row, and the two rows trade places if the move is kept.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Bools, Ints
from solver.compiled.kernels import by_reference, inlined, lean
from solver.day.insertion import insert_next
from solver.day.routes import Routes, add, copy, has_room, remove
from solver.partition.blobs import Touched
from solver.partition.state import State

SLOTS = 3

_DOUBT = 1.5  # standard errors


@by_reference
class Trials(NamedTuple):
    routes: Routes
    row: Ints  # (districts + SLOTS, days): each district's routes, then the spare ones
    first: Ints  # (nodes * days + 1,): where the visits of each node on each day begin
    visits: Ints
    node: Ints  # of each visit of the whole calendar, where order matters to the rules
    copied: Bools  # (SLOTS, days): the move in hand has changed that route


@inlined
def visits_on(trials: Trials, node: int, day: int) -> range:
    """Positions in `visits`."""
    cell = node * trials.row.shape[1] + day
    return range(trials.first[cell], trials.first[cell + 1])


@inlined
def slot_of(touched: Touched, k: int) -> int:
    if k == touched[0]:
        return 0
    return 1 if k == touched[1] else 2


@inlined
def current_row(trials: Trials, touched: Touched, slot: int, day: int) -> int:
    """Of that route, as the move has left it so far."""
    return int(trials.row[slot - SLOTS if trials.copied[slot, day] else touched[slot], day])


@inlined
def trial_row(trials: Trials, touched: Touched, slot: int, day: int) -> int:
    """The same, for a route that is to be changed."""
    row = int(trials.row[slot - SLOTS, day])
    if not trials.copied[slot, day]:
        trials.copied[slot, day] = True
        copy(trials.routes, trials.row[touched[slot], day], row)
    return row


@inlined
def take_out(trials: Trials, touched: Touched, slot: int, node: int, day: int) -> None:
    for at in visits_on(trials, node, day):
        remove(trials.routes, trial_row(trials, touched, slot, day), trials.visits[at])


@inlined
def put_in(trials: Trials, touched: Touched, slot: int, node: int, day: int) -> bool:
    """Each of the node's visits where it is cheapest. Returns whether there was room."""
    for at in visits_on(trials, node, day):
        row = trial_row(trials, touched, slot, day)
        if not has_room(trials.routes, row):
            return False
        add(trials.routes, row, trials.visits[at])
        insert_next(trials.routes, row, 0)
    return True


@lean
def follow_journal(state: State, trials: Trials, touched: Touched, day: int) -> bool:
    """Makes the journal's moves on one day, unless that is done. Returns whether there was room."""
    for slot in range(SLOTS):
        if trials.copied[slot, day]:
            return True
    moves = state.journal[: state.counters[0].moves]
    for move in moves:  # all leave first, so that none is placed beside one that leaves
        take_out(trials, touched, slot_of(touched, move.source), move.node, day)
    fits = True
    for move in moves:
        slot = slot_of(touched, state.labels[move.node])
        fits = fits and put_in(trials, touched, slot, move.node, day)
    return fits


@inlined
def has_changes(trials: Trials) -> bool:
    found = False
    for copied in trials.copied.flat:
        found |= bool(copied)
    return found


@lean
def end_trial(trials: Trials, touched: Touched, is_kept: bool) -> None:
    row = trials.row
    for slot in range(SLOTS):
        k = touched[slot]
        for day in range(row.shape[1]):
            if is_kept and trials.copied[slot, day]:
                row[k, day], row[slot - SLOTS, day] = row[slot - SLOTS, day], row[k, day]
            trials.copied[slot, day] = False


@inlined
def least_mean(total: float, squares: float, done: int, days: int) -> float:
    """That a figure is likely to have over all the days, from its sums over those that are done."""
    mean = total / done
    variance = max(squares / done - mean**2, 0.0) * (1 / done - 1 / days)
    return float(mean - _DOUBT * np.sqrt(variance))
