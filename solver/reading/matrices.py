"""Reads a collection's optional `travel_minutes` and `edges`."""

from typing import Any

import numpy as np

from solver.arrays import Floats, Ints
from solver.errors import MAX_FAULTS, Fault, refuse, refuse_field, shown
from solver.reading.values import BadValueError, as_label, as_number

_LONGEST = 1e9
_SKIPPED = -1


def read_matrix(rows: Any, names: list[str], kept: Ints) -> Floats:
    """`names` are those of the depot and all customers, of which only `kept` are returned."""
    size = len(names)
    shape = (
        f"{size} rows of {size} numbers: the depot first, then the {size - 1} customers in order"
    )
    if not isinstance(rows, list | np.ndarray) or len(rows) != size:
        refuse_field("invalid_instance", "travel_minutes", f"Give {shape}.")

    def fault(row: int, message: str) -> Fault:
        return Fault(id=names[row], row=row + 1, field="travel_minutes", message=message)

    ragged = [
        k
        for k, row in enumerate(rows)
        if not isinstance(row, list | np.ndarray) or len(row) != size
    ]
    refuse("invalid_instance", [fault(k, f"This row is not whole. Give {shape}.") for k in ragged])
    matrix = np.array([_numbers(row) for row in rows])
    matrix = matrix if len(kept) == size else matrix[np.ix_(kept, kept)]
    bad = kept[np.argwhere(~((matrix >= 0) & (matrix <= _LONGEST)))[:MAX_FAULTS]].tolist()
    refuse(
        "invalid_instance",
        [
            fault(a, f"The time to {names[b]} is {shown(rows[a][b])}. Give 0 to 1e9 minutes.")
            for a, b in bad
        ],
    )
    np.fill_diagonal(matrix, 0)
    return matrix


def _numbers(row: list[Any]) -> Floats:
    """NaN stands for whatever is not a number."""
    if set(map(type, row)) <= {float}:
        return np.array(row)
    return np.array([as_number(float(v) if isinstance(v, np.number) else v) for v in row], float)


def read_edges(rows: Any, names: list[str], kept: Ints, lonlat: Floats) -> tuple[Ints, Floats]:
    """Pairs of nodes, and their lengths or NaN. The edges of skipped customers go with them."""
    if not isinstance(rows, list) or not rows:
        message = "Give a list of [id, id] or [id, id, km], or leave edges out."
        refuse_field("invalid_instance", "edges", message)
    places = [None, *lonlat.tolist()]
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
