"""Annealing for a cost that is dear to price, such as that of routes.

A move is made first, which settles contiguity, locks, limits and the budget of moves. Only then is
the model asked what it costs.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from solver.arrays import Ints, Record
from solver.compiled.kernels import Rng, halted, inlined, random_below, random_share
from solver.partition.blobs import NOBODY, Touched, draw_target, make_room, reweigh
from solver.partition.moves import can_move, forget, next_toll, take_back
from solver.partition.state import State
from solver.search.trials import end_trial, has_changes

STAGE_FIELDS = {
    "steps": np.int64,
    "temperature": np.float64,
    "border_weight": np.float64,  # for each pair of neighbours in different districts
    "limit_weight": np.float64,  # for each share outside a limit
    "balance_weight": np.float64,  # for each share out of balance
    "toll": np.float64,  # for each moved customer; it follows the budget
    "max_blob": np.float64,  # nodes
    "reordering": np.float64,  # the share of the nodes that cannot move, for which it proposes too
}

_HALT_STEPS = 64


def annealer(
    propose: Callable[[State, Any, Record, int, int, Rng], tuple[Touched, int]],
    price: Callable[[State, Any, Record, Touched, float], tuple[float, float]],
    keep: Callable[[State, Any, Touched], None],
) -> Callable[[State, Any, Record, Rng, Ints], None]:
    """The loop for one model, to be called from a kernel with the model's data and its `trials`.

    `propose` moves nodes around one that could go to a target, and returns the districts that it
    touched and the change in border. `price` returns the change in the model's cost, and the part
    of it that a second blob could not win back; it may give up once it is sure to pass the
    allowance. `keep` makes what was last priced stand.
    """

    @inlined
    def judged(
        state: State, model: Any, stage: Record, touched: Touched, border: int, allowance: float
    ) -> tuple[bool, bool]:
        """Whether the journal's moves pay, and whether they could with a second blob."""
        allowance -= stage.border_weight * border + stage.toll * state.counters[0].moved
        loads = reweigh(state, stage, touched, False)
        cost, sunk = price(state, model, stage, touched, allowance - loads)
        return cost + loads <= allowance, sunk <= allowance

    @inlined
    def attempt(state: State, model: Any, stage: Record, node: int, target: int, rng: Rng) -> None:
        counters = state.counters[0]
        budget = max(state.graph.rules[0].max_moved, counters.moved)
        allowance = stage.toll * counters.moved - stage.temperature * np.log(random_share(rng))
        touched, border = propose(state, model, stage, node, target, rng)
        moves, pays, could_pay = counters.moves, False, False
        if moves or has_changes(model.trials):
            pays, could_pay = judged(state, model, stage, touched, border, allowance)
        if could_pay and not pays and touched[2] == NOBODY:
            end_trial(model.trials, touched, False)
            touched, more = make_room(state, touched, rng)
            if counters.moves > moves:
                pays = judged(state, model, stage, touched, border + more, allowance)[0]
        is_kept = pays and counters.moved <= budget
        if is_kept:
            reweigh(state, stage, touched, True)
            keep(state, model, touched)
            forget(state)
        while counters.moves:
            take_back(state)
        end_trial(model.trials, touched, is_kept)

    @inlined
    def anneal(state: State, model: Any, stage: Record, rng: Rng, halt: Ints) -> None:
        nodes = len(state.labels)
        for step in range(stage.steps):
            if step % _HALT_STEPS == 0 and halted(halt):
                return
            if step % nodes == 0:
                stage.toll = next_toll(state, stage.toll)
            node = random_below(rng, nodes)
            target = draw_target(state, node, rng)
            reorders = stage.reordering > 0 and random_share(rng) < stage.reordering
            if reorders or can_move(state, node, target):
                attempt(state, model, stage, node, target, rng)

    return anneal
