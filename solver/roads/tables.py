"""Finding many tables of travel times, on several threads and with reports of progress."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

import numpy as np

from solver.arrays import Floats, Ints

Item = TypeVar("Item")
Answer = TypeVar("Answer")
# The exact minutes, as float32, from each of some places to each of others.
Table = Callable[[Ints, Ints], Floats]
# Is told the share that is done, several times a second. It may raise an error to end the work.
Report = Callable[[float], None]

TILE_SIDE = 1000

_THREADS = 4
_REPORT_SECONDS = 0.2


def full_table(
    table: Table, sources: Ints, targets: Ints, report: Report, side: int = TILE_SIDE
) -> Floats:
    """In tiles of `side` by `side`."""
    minutes = np.empty((len(sources), len(targets)), np.float32)

    def fill(tile: tuple[slice, slice]) -> None:
        minutes[tile] = table(sources[tile[0]], targets[tile[1]])

    in_parallel(fill, tiles(len(sources), len(targets), side, side), report)
    return minutes


def tiles(rows: int, columns: int, height: int, width: int) -> list[tuple[slice, slice]]:
    return [
        (slice(row, row + height), slice(column, column + width))
        for row in range(0, rows, height)
        for column in range(0, columns, width)
    ]


def in_parallel(
    work: Callable[[Item], Answer], items: Sequence[Item], report: Report
) -> list[Answer]:
    pool = ThreadPoolExecutor(_THREADS)
    try:
        answers = []
        for done, future in enumerate([pool.submit(work, item) for item in items]):
            report(done / len(items))
            while not wait([future], _REPORT_SECONDS).done:
                report(done / len(items))
            answers.append(future.result())
        return answers
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def part_of(report: Report, start: float, end: float) -> Report:
    """For a step that takes the work from one share to another."""
    return lambda done: report(start + done * (end - start))
