"""Reads a collection's optional `travel_minutes` and `edges`."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from solver.arrays import Floats, Ints
from solver.errors import Fault, refuse, refuse_field, shown
from solver.values import BadValueError, as_label, as_number

_LONGEST = 1e9
_SKIPPED = -1


def read_matrix(rows: Any, names: list[str], depots: int) -> Floats:
    """`names` are those of the depots, then the customers. NaN stands for a time that is none."""
    size = len(names)
    first = "the depot" if depots == 1 else f"the {depots} depots"
    shape = (
        f"{size} rows of {size} numbers: {first} first, then the {size - depots} customers in order"
    )
    if not isinstance(rows, list | np.ndarray) or len(rows) != size:
        refuse_field("invalid_instance", "travel_minutes", f"Give {shape}.")
    message = f"This row is not whole. Give {shape}."
    ragged = [
        Fault(id=names[k], row=k + 1, field="travel_minutes", message=message)
        for k, row in enumerate(rows)
        if not isinstance(row, list | np.ndarray) or len(row) != size
    ]
    refuse("invalid_instance", ragged)
    matrix = np.array([_numbers(row) for row in rows])
    matrix[(matrix < 0) | (matrix > _LONGEST)] = np.nan
    return matrix


def unreachable(
    matrix: Floats, rows: Any, names: list[str], kept: Ints
) -> Iterator[tuple[int, str]]:
    """A few of the `kept` nodes that account for all missing times, each with its cure.

    The node that lacks the most times is blamed first. In a tie it is the later one, so that a
    customer is blamed before a depot.
    """
    missing = np.isnan(matrix)[np.ix_(kept, kept)]
    counts = missing.sum(axis=0) + missing.sum(axis=1) - missing.diagonal()
    while counts.any():
        worst = len(kept) - 1 - int(counts[::-1].argmax())
        node = int(kept[worst])
        if missing[worst].any():
            other = int(kept[missing[worst].argmax()])
            example = f"The time to {names[other]} is {shown(rows[node][other])}"
        else:
            other = int(kept[missing[:, worst].argmax()])
            example = f"The time from {names[other]} is {shown(rows[other][node])}"
        if counts[worst] > 1:
            example += f", and {counts[worst] - 1:,} more of its times are missing or wrong"
        yield node, f"{example}. Give 0 to 1e9 minutes, or leave it out if no van can reach it."
        counts -= missing[worst].astype(int) + missing[:, worst]
        counts[worst] = 0
        missing[worst, :] = False
        missing[:, worst] = False


def _numbers(row: list[Any]) -> Floats:
    """NaN stands for whatever is not a number."""
    if set(map(type, row)) <= {float}:
        return np.array(row)
    return np.array([as_number(float(v) if isinstance(v, np.number) else v) for v in row], float)


def read_edges(rows: Any, names: list[str], kept: Ints, lonlat: Floats) -> tuple[Ints, Floats]:
    """Pairs of nodes, and their lengths or NaN. The edges of skipped customers go with them.

    `lonlat` has a row for each of the `kept` nodes.
    """
    if not isinstance(rows, list) or not rows:
        message = "Give a list of [id, id] or [id, id, km], or leave edges out."
        refuse_field("invalid_instance", "edges", message)
    places = lonlat.tolist()
    nodes: dict[str, int | None] = {}
    for node, k in enumerate(kept.tolist()):
        first = nodes.setdefault(names[k], node)
        if first is not None and places[first] != places[node]:
            nodes[names[k]] = None
    nodes = {name: nodes.get(name, _SKIPPED) for name in names}

    edges, faults = [], []
    for row, edge in enumerate(rows, 1):
        try:
            edges.append(_edge(edge, nodes))
        except BadValueError as error:
            faults.append(Fault(row=row, field="edges", message=str(error)))
    refuse("invalid_instance", faults)
    table = np.array(edges)
    table = table[(table[:, :2] != _SKIPPED).all(axis=1)]
    return table[:, :2].astype(np.int64), table[:, 2].copy()


def _edge(edge: Any, nodes: dict[str, int | None]) -> tuple[int, int, float]:
    if not isinstance(edge, list | tuple) or len(edge) not in (2, 3):
        raise BadValueError("edges", f"Give [id, id] or [id, id, km], not {shown(edge)}.")
    km = np.nan if len(edge) == 2 else as_number(edge[2])
    if km is None or km < 0 or km > _LONGEST:
        raise BadValueError("edges", f"Give a length of 0 km or more, not {shown(edge[2])}.")
    return _node(edge[0], nodes), _node(edge[1], nodes), km


def _node(value: object, nodes: dict[str, int | None]) -> int:
    name = as_label(value, "edges")
    if name not in nodes:
        raise BadValueError("edges", f"No feature has the id {shown(value)}. Use a feature's id.")
    node = nodes[name]
    if node is None:
        raise BadValueError("edges", f"The id {shown(value)} is at two places. Rename one.")
    return node
