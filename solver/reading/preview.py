"""A look at a file before it is stored: some rows as written, and what each column is read as."""

from contextlib import suppress
from typing import Any

import numpy as np
from pydantic import BaseModel, Field

from solver.errors import InputError, Suggestion
from solver.reading.addresses.columns import address_columns
from solver.reading.columns import property_columns
from solver.reading.fields import placing
from solver.reading.files import with_suggestions
from solver.reading.formats.detection import read_layers
from solver.reading.layers import chosen_records
from solver.reading.options import ADDRESSES, Options
from solver.reading.records import Records

_LONGEST_CELL = 200


class PreviewRow(BaseModel):
    row: int = Field(description="Its number, as in an error's `row`.")
    id: str | None
    cells: list[str] = Field(description="One for each of the names, as text.")
    position: list[float] | None = Field(description="Longitude, latitude; null if it has none.")


class Preview(BaseModel):
    """What a file holds. One that an upload would refuse is shown as far as it can be read."""

    sheets: list[str] = Field(description="The sheets or layers, where there are several.")
    sheet: str | None = Field(description="The one that is shown.")
    records: int
    names: list[str] = Field(description="Of its columns or properties.")
    columns: dict[str, str] = Field(description="The column that each thing is read from.")
    accepted: list[Suggestion] = Field(description="What accept_suggestions applied, in order.")
    rows: list[PreviewRow]


def preview(data: bytes, options: Options, accept: bool, first: int, also: set[int]) -> Preview:
    """Shows the `first` records, and those whose row numbers are in `also`."""
    layers = read_layers(data, options)
    accepted: list[Suggestion] = []
    if accept:
        options, accepted = with_suggestions(layers, options)
    records, columns = _as_far_as_readable(layers, options)
    # Reading takes the position's cells out of the records, so the cells come from the layer.
    written = next((layer for layer in layers if layer.rows is records.rows), records)
    names = [name for name in written.properties.names if isinstance(name, str)]
    shown = [k for k, row in enumerate(records.rows) if k < first or row in also]
    rows = [
        PreviewRow(
            row=records.rows[k],
            id=_id(records, k, cells.get(columns.get("id", "id"))),
            cells=[_text(cells.get(name)) for name in names],
            position=position,
        )
        for k, cells, position in zip(
            shown,
            written.properties.take(shown).rows(),
            _positions(records, shown, options),
            strict=True,
        )
    ]
    return Preview(
        sheets=[layer.name for layer in layers] if len(layers) > 1 else [],
        sheet=records.name or None,
        records=records.count,
        names=names,
        columns=columns,
        accepted=accepted,
        rows=rows,
    )


def _as_far_as_readable(layers: list[Records], options: Options) -> tuple[Records, dict[str, str]]:
    """An upload tells what is wrong. Here the rows matter most just when something is."""
    try:
        records = chosen_records(layers, options)
    except InputError:
        if not any(layer.count for layer in layers):
            raise
        named = [layer for layer in layers if layer.name == options.sheet]
        records = max(named or layers, key=lambda layer: layer.count)
    columns = dict(records.position_columns)
    with suppress(InputError):
        if records.address_columns or options.columns.keys() & set(ADDRESSES):
            columns |= address_columns(records, options.columns)
        columns |= property_columns(records, options.columns)
    return records, columns


def _positions(records: Records, shown: list[int], options: Options) -> list[list[float] | None]:
    lonlat = np.full((len(shown), 2), np.nan)
    if records.places is not None and shown:
        with suppress(InputError):
            crs, _ = placing.fitting_crs(options.crs or records.crs, records.places.xy)
            lonlat = placing.to_degrees(crs)(records.places.xy[shown])
    return [[lon, lat] if abs(lon) <= 180 and abs(lat) <= 90 else None for lon, lat in lonlat]


def _id(records: Records, k: int, in_column: Any) -> str | None:
    own = records.own_ids[k] if records.own_ids else None
    return _text(in_column if own is None else own) or None


def _text(value: Any) -> str:
    text = "" if value is None else str(value)[:_LONGEST_CELL]
    return text.encode(errors="backslashreplace").decode()
