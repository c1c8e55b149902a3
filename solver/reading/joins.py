"""Gives a sheet of orders the positions that another sheet has, by a column that both share."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from solver.errors import Notice, refuse_field, shown, some
from solver.language.words import simplified
from solver.properties import Column, Properties
from solver.reading.advice.samples import column_names, sample_of, share
from solver.reading.columns import matching
from solver.reading.fields.coordinates import NoPositionError
from solver.reading.options import Options
from solver.reading.records import Places, Records
from solver.reading.roles import DEPOT, comparable, role_named, rows_of_depots
from solver.values import BadValueError

_MOST_FOUND = 0.5  # of the orders, for two columns to be the same


class Link(NamedTuple):
    of_orders: str
    of_places: str


def link_between(orders: Records, places: Records) -> Link | None:
    """Where several columns' values fit, their names decide. Row numbers fit by chance."""
    ranks = {}
    samples = {name: list(map(_key, sample_of(orders, name))) for name in column_names(orders)}
    for theirs in column_names(places):
        keys = [_key(value) for value in places.properties.column(theirs) if value is not None]
        known = set(keys)
        for ours, sample in samples.items() if len(known) > 0.9 * len(keys) else ():
            a, b = (simplified(name).replace("_", "") for name in (ours, theirs))
            found, alike = share(known.__contains__, sample), a in b or b in a
            is_small_number = all(key.isdigit() and len(key) < 4 for key in sample)
            if found > _MOST_FOUND and (alike or not is_small_number):
                ranks[Link(ours, theirs)] = round(found, 1), alike, len(set(sample))
    best = [link for link, rank in ranks.items() if rank == max(ranks.values())]
    return best[0] if len(best) == 1 else None


def joined(orders: Records, places: Records, link: Link, options: Options) -> Records:
    """`places` has been located. Its other columns come along, and so do its depots."""
    assert places.places is not None
    row_of = _rows_by_key(places, link.of_places)
    keys = orders.properties.column(link.of_orders)
    sources = [row_of.get(_key(value), -1) for value in keys]
    spare = sorted(set(range(places.count)) - set(sources))
    depots = sorted(_depots(places, options).intersection(spare))
    sources += depots
    columns = {
        name: orders.properties.column(name) + [None] * len(depots)
        for name in orders.properties.names
    }
    for name in places.properties.names:
        values = places.properties.column(name)
        own = [values[k] if k >= 0 else None for k in sources]
        if same := matching(list(columns), name):
            columns[same[0]][orders.count :] = own[orders.count :]
        else:
            columns[name] = own
    xy, shapes, faults = places.places
    taken = Places(
        np.vstack([xy, [np.nan, np.nan]])[sources],
        {k: shapes[own] for k, own in enumerate(sources) if own in shapes},
        {
            k: faults.get(own) or _not_there(places, keys[k])
            for k, own in enumerate(sources)
            if own < 0 or own in faults
        },
    )
    return replace(
        orders,
        rows=[*orders.rows, *(places.rows[k] for k in depots)],
        properties=Properties(len(sources), {name: Column(own) for name, own in columns.items()}),
        header=list(columns),
        places=taken,
        crs=places.crs,
        decimal_mark=places.decimal_mark,
        warnings=orders.warnings + _unused(places, link, [k for k in spare if k not in depots]),
    )


def _key(value: Any) -> str:
    """One sheet may hold 01101 as text, and the other as a number."""
    text = comparable(value)
    return (text.lstrip("0") or "0") if text.isdigit() else text


def _rows_by_key(places: Records, column: str) -> dict[str, int]:
    assert places.places is not None
    rows: dict[str, int] = {}
    for k, value in enumerate(places.properties.column(column)):
        first = k if value is None else rows.setdefault(_key(value), k)
        if not np.array_equal(places.places.xy[first], places.places.xy[k], equal_nan=True):
            message = (
                f"In {shown(places.name)}, rows {places.rows[first]} and {places.rows[k]} put "
                f"{shown(value)} at two places. Keep one."
            )
            refuse_field("ambiguous_file", "join", message)
    return rows


def _depots(places: Records, options: Options) -> set[int]:
    roles = matching(places.names, options.columns.get("role", "role"))
    values = places.properties.column(roles[0]) if roles else []
    marked = rows_of_depots(places, options.depot_rows or "")
    return {k for k, value in enumerate(values) if role_named(value) == DEPOT} | set(marked)


def _not_there(places: Records, key: object) -> BadValueError:
    return NoPositionError(
        "geometry", f"The sheet {shown(places.name)} has no {shown(key)}. Add it there."
    )


def _unused(places: Records, link: Link, rows: list[int]) -> list[Notice]:
    if not rows:
        return []
    keys = places.properties.column(link.of_places)
    message = (
        f"Some rows of {shown(places.name)} have no order, and were not read. If one is the depot, "
        f"set depot_rows to {link.of_places}:VALUE. They are: {some([str(keys[k]) for k in rows])}"
    )
    return [Notice(code="places_without_orders", message=message)]
