"""The properties of many records, held as columns."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import orjson

from solver.arrays import Json


class Column(NamedTuple):
    values: list[Any]
    rows: list[int] | None = None  # that have the property, rising; None if all have


class Properties:
    """A table whose size is that of its values, even if every row has names of its own.

    A column may be given as JSON, which is parsed when it is first needed.
    """

    def __init__(self, count: int, columns: Mapping[str, Column | bytes]) -> None:
        self.count = count
        self._columns = dict(columns)

    @classmethod
    def of_rows(cls, rows: Sequence[Json], first_names: Iterable[str] = ()) -> "Properties":
        found: dict[str, tuple[list[Any], list[int]]] = {name: ([], []) for name in first_names}
        for k, row in enumerate(rows):
            for name, value in row.items():
                if name not in found:
                    found[name] = [], []
                values, owners = found[name]
                values.append(value)
                owners.append(k)
        columns = {
            name: Column(values, None if len(owners) == len(rows) else owners)
            for name, (values, owners) in found.items()
        }
        return cls(len(rows), columns)

    def __contains__(self, name: object) -> bool:
        return name in self._columns

    @property
    def names(self) -> list[str]:
        return list(self._columns)

    def held(self, name: str) -> Column:
        """The column as it is held. Do not change it."""
        column = self._columns[name]
        if isinstance(column, bytes):
            column = self._columns[name] = Column(*orjson.loads(column))
        return column

    def columns(self) -> dict[str, Column]:
        return {name: self.held(name) for name in self.names}

    def as_json(self, name: str) -> bytes:
        column = self._columns[name]
        if isinstance(column, bytes):
            return column
        return orjson.dumps(list(column), option=orjson.OPT_SERIALIZE_NUMPY)

    def column(self, name: str) -> list[Any]:
        """A new list with each row's value, or None."""
        spread: list[Any] = [None] * self.count
        if name not in self:
            return spread
        values, rows = self.held(name)
        if rows is None:
            return list(values)
        for k, value in zip(rows, values, strict=True):
            spread[k] = value
        return spread

    def rows(self) -> list[Json]:
        built: list[Json] = [{} for _ in range(self.count)]
        for name, (values, rows) in self.columns().items():
            owners = built if rows is None else (built[k] for k in rows)
            for row, value in zip(owners, values, strict=True):
                row[name] = value
        return built

    def take(self, chosen: Sequence[int]) -> "Properties":
        """The chosen rows, which must not fall but may repeat. Names that none has are gone."""
        columns = self.columns()
        new_rows: dict[int, list[int]] = {}
        if any(column.rows is not None for column in columns.values()):
            for new, old in enumerate(chosen):
                new_rows.setdefault(old, []).append(new)
        taken = {}
        for name, (values, rows) in columns.items():
            if rows is None:
                taken[name] = Column([values[k] for k in chosen])
                continue
            kept, owners = [], []
            for old, value in zip(rows, values, strict=True):
                for new in new_rows.get(old, ()):
                    kept.append(value)
                    owners.append(new)
            if kept:
                taken[name] = Column(kept, None if len(kept) == len(chosen) else owners)
        return Properties(len(chosen), taken)

    def with_values(self, name: str, changes: Mapping[int, Any]) -> "Properties":
        """A copy in which some rows that have the property have another value."""
        if not changes:
            return self
        values, rows = self.held(name)
        pairs = zip(range(self.count) if rows is None else rows, values, strict=True)
        changed = Column([changes.get(k, value) for k, value in pairs], rows)
        return Properties(self.count, self._columns | {name: changed})
