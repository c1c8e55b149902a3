"""Reads a file as an earlier one was read, as far as it is like that one."""

from dataclasses import dataclass, replace

from solver.arrays import Json
from solver.errors import InputError, Notice, shown
from solver.instance import Instance, Surroundings
from solver.language.words import simplified
from solver.reading.addresses.columns import meaning_of
from solver.reading.beside import Beside
from solver.reading.columns import matching
from solver.reading.fields.quantities import QUANTITIES
from solver.reading.files import instance_of
from solver.reading.formats.detection import read_layers
from solver.reading.options import ADDRESSES, ON_REQUEST, POSITIONS, SERVICE, Options
from solver.reading.records import Records
from solver.reading.roles import rows_of_depots


@dataclass(frozen=True)
class Habits:
    options: Json  # as `Instance.options`
    columns: dict[str, str]
    surroundings: Surroundings
    warnings: list[str]  # the codes of the earlier file's

    @classmethod
    def of(cls, instance: Instance) -> "Habits":
        surroundings = Surroundings(
            instance.depots, instance.streets, instance.barriers, instance.gazetteer
        )
        codes = sorted({warning.code for warning in instance.warnings})
        return cls(instance.options, instance.columns, surroundings, codes)

    def without(self, option: str) -> "Habits":
        return replace(
            self, options={name: own for name, own in self.options.items() if name != option}
        )


def read_like(
    data: bytes,
    habits: Habits,
    options: Options,
    beside: Beside,
    accept_suggestions: bool = False,
) -> Instance:
    """The `options` that are set come first. Rows with no position are placed by their address."""
    layers, options = _layers(data, habits, options)
    names = [name for layer in layers for name in layer.names]
    usual = _usual_columns(habits, options, names)
    options = replace(options, columns=usual | dict(options.columns))
    options = replace(options, **_usual_options(habits, layers, usual) | options.given)
    if "depot_replaced" in habits.warnings and not options.depots:
        options = replace(options, depots=tuple(habits.surroundings.depots))
    instance = instance_of(layers, options, beside, accept_suggestions, True, habits.surroundings)
    instance.warnings.extend(_differences(habits, instance))
    return instance


def _layers(data: bytes, habits: Habits, options: Options) -> tuple[list[Records], Options]:
    """The usual encoding would garble Unicode, so it is only for text that is not."""
    usual = replace(options, encoding=options.encoding or habits.options.get("encoding"))
    try:
        layers = read_layers(data, options)
    except InputError:
        if usual == options:
            raise
        return read_layers(data, usual), usual
    is_guessed = any(own.code == "encoding_guessed" for layer in layers for own in layer.warnings)
    return (
        (read_layers(data, usual), usual) if is_guessed and usual != options else (layers, options)
    )


def _usual_columns(habits: Habits, options: Options, names: list[str]) -> dict[str, str]:
    """Those that the file has too, and that their names alone would not give."""
    position = {known: name for known, name in habits.columns.items() if known in POSITIONS}
    others = {
        known: name
        for known, name in habits.columns.items()
        if known not in position and (simplified(name) != known or known in ON_REQUEST)
    }
    if options.columns.keys() & SERVICE:
        others = {known: name for known, name in others.items() if not known.startswith("service_")}
    others = {
        known: name
        for known, name in others.items()
        if known not in ADDRESSES or meaning_of(name) is None
    }
    has_position = all(matching(names, name) for name in position.values())
    usual = position if has_position and not options.columns.keys() & set(POSITIONS) else {}
    return usual | {known: name for known, name in others.items() if matching(names, name)}


def _usual_options(habits: Habits, layers: list[Records], columns: dict[str, str]) -> Json:
    """Those that can apply to the file."""
    usual = habits.options
    had_columns = bool(habits.columns.keys() & set(POSITIONS))
    same_position = bool(columns.keys() & set(POSITIONS)) == had_columns
    applies = {
        "skip_invalid": True,
        "date_order": True,
        "crs": same_position and not any(layer.crs for layer in layers),
        "sheet": usual.get("sheet") in [layer.name for layer in layers],
        "join": usual.get("join") in [layer.name for layer in layers] and len(layers) > 1,
        "depot_rows": any(rows_of_depots(layer, usual.get("depot_rows", "")) for layer in layers),
    }
    return {name: value for name, value in usual.items() if applies.get(name)}


def _differences(habits: Habits, instance: Instance) -> list[Notice]:
    notices = []
    for known in (*QUANTITIES, *ON_REQUEST):
        meanings = SERVICE if known.startswith("service_") else {known}
        if known in habits.columns and not meanings & instance.columns.keys():
            message = (
                f"The plan's file had {known} in the column {shown(habits.columns[known])}, and "
                f"this one has not. If another column holds them, set columns to {known}:NAME."
            )
            notices.append(Notice(code="column_missing", message=message))
    if "no_depot" in habits.warnings and instance.depots == list(habits.surroundings.depots):
        message = (
            "The plan had no depot, so the vans start at the median of its customers. Add a record "
            "whose role is depot, or set the option depot."
        )
        notices.append(Notice(code="no_depot", message=message))
    return notices
