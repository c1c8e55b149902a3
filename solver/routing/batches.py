"""Builds many rounds in one call, and so routes a long history quickly."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from solver.arrays import Bools, Ints, Records
from solver.city.city import City
from solver.compiled.kernels import NEVER, Rng, halted, lean, new_rng, random_share
from solver.routing.rounds import Drives, Rounds, begin, insert, insert_after, new_rounds
from solver.routing.tidying import kick, tidy

_BATCH = 256  # routes


class BatchRouter:
    def __init__(self, city: City, halt: Ints) -> None:
        travel, self._places = city.route_travel
        self._drives, self._halt = Drives.of(travel), halt

    def orders(
        self,
        customers: Ints,
        sizes: Ints,
        depots: Ints,
        ordered: Bools,
        kicks_per_stop: float,
        each: Callable[..., Iterable[Any]],
    ) -> Ints:
        """`customers` come route after route, and each route's are put in a good order. One that is
        `ordered` already is never lengthened."""
        places = len(self._drives.out)
        call = np.repeat(np.arange(len(sizes)), sizes) * places + self._places[customers]
        calls = call[np.sort(np.unique(call, return_index=True)[1])]
        first = np.searchsorted(calls // places, np.arange(len(sizes) + 1))
        visits = self._drives.visits(calls % places, 0)

        def batch(begin: int) -> Ints:
            own, starts = slice(begin, begin + _BATCH), first[begin : begin + _BATCH + 1]
            rows = np.arange(len(starts) - 1)
            rounds = new_rounds(self._drives, len(rows) + 1, np.diff(starts).max())
            fill(rounds, rows, depots[own].astype(np.int64), starts, visits, ordered[own], NEVER)
            shake(rounds, rows, len(rows), float(kicks_per_stop), new_rng(0), self._halt)
            return orders(rounds, rows)

        found = (
            calls - calls % places + np.concatenate(list(each(batch, range(0, len(sizes), _BATCH))))
        )
        by_call = np.argsort(found)
        position = by_call[np.searchsorted(found, call, sorter=by_call)]
        return customers[np.argsort(position, kind="stable")]


@lean
def fill(
    rounds: Rounds,
    rows: Ints,
    depots: Ints,
    first: Ints,
    visits: Records,
    ordered: Bools,
    halt: Ints,
) -> None:
    """Round `rows[k]` gets `visits[first[k]:first[k + 1]]`: as they are `ordered`, or else by
    cheapest insertion and `tidy`. After a halt they come as they are."""
    for k in range(len(rows)):
        row, as_given = rows[k], ordered[k] or halted(halt)
        begin(rounds, row, depots[k])
        for visit in visits[first[k] : first[k + 1]]:
            if as_given:
                insert_after(rounds, row, rounds.heads[row].size - 2, visit)
            else:
                insert(rounds, row, visit)
        if as_given:
            for call in rounds.calls[row]:
                call.untidy = False
        else:
            tidy(rounds, row)


@lean
def shake(
    rounds: Rounds, rows: Ints, spare: int, kicks_per_stop: float, rng: Rng, halt: Ints
) -> None:
    for row in rows:
        if halted(halt):
            return
        kick(
            rounds,
            row,
            spare,
            int(kicks_per_stop * (rounds.heads[row].size - 2) + random_share(rng)),
            rng,
        )


def orders(rounds: Rounds, rows: Ints) -> Ints:
    """The stops' places, round after round."""
    position = np.arange(rounds.calls.shape[1])
    is_stop = (position > 0) & (position < rounds.heads["size"][rows, None] - 1)
    return rounds.calls["place"][rows][is_stop]
