"""Picks the customers' sheet or layer among those of a file, and takes the depots from theirs."""

from dataclasses import replace

import numpy as np

from solver.errors import Fault, InputError, Notice, Suggestion, refuse, refuse_field, shown
from solver.instance import Depot
from solver.language import words
from solver.reading.addresses.rows import placed_by_address
from solver.reading.advice.axes import position_suggestion
from solver.reading.columns import listed, position_candidates
from solver.reading.depots import distinct_depots, joined_depots
from solver.reading.fields import placing
from solver.reading.fields.positions import can_be_geocoded, has_position, located
from solver.reading.joins import Link, joined, link_between
from solver.reading.options import Options, read_columns
from solver.reading.records import Record, Records
from solver.values import BadValueError, as_label, check_storable

# A layer with at most this many records, beside a much larger one, may well be the depots.
_FEW_RECORDS = 5


def chosen_records(layers: list[Records], options: Options) -> Records:
    """One layer, with its places. The option `sheet` names it where that is not clear."""
    if not any(layer.names or layer.count or layer.places for layer in layers):
        raise InputError("invalid_file", "The file is empty. Send a table or a map of customers.")
    if options.join is not None:
        return _joined_layers(layers, options)
    if len(layers) == 1 and (options.sheet is None or not layers[0].name):
        return located(layers[0], options)
    if options.sheet is not None:
        return _asked_records(layers, named_layer(layers, options.sheet), options)

    layers = [layer for layer in layers if layer.count] or layers
    largest = max(layer.count for layer in layers)
    depots = [layer for layer in layers if _holds_depots(layer, largest)]
    others = [layer for layer in layers if not any(layer is each for each in depots)]
    placed = [layer for layer in others if has_position(layer, options)]
    if not placed:
        placed = [layer for layer in others if can_be_geocoded(layer, options)]
    if not placed:
        placed = [layer for layer in others if position_suggestion(layer)][:1]
    if not placed:  # then a sheet called Hub is the customers after all
        placed, depots = [layer for layer in depots if has_position(layer, options)], []
    if not placed:
        return located(max(layers, key=lambda layer: len(layer.names)), options)

    likely = [layer for layer in placed if not layer.hidden] or placed
    likely = [layer for layer in likely if _has_usual_position(layer, options)] or likely
    if len(likely) > 1:
        raise _ambiguous(likely)
    records = located(likely[0], options)
    suggestions = _join_suggestions(others, likely[0], options)
    records = replace(records, suggestions=[*suggestions, *records.suggestions])
    return _with_other_layers(records, layers, [likely[0]], depots, options)


def with_shapes(layers: list[Records]) -> list[Records]:
    return [layer for layer in layers if layer.places and layer.places.shapes]


def polygon_layer(layers: list[Records], options: Options) -> Records:
    """Layers of points count only where there are no others."""
    return chosen_records(with_shapes(layers) or layers, options)


def named_layer(layers: list[Records], name: str, option: str = "sheet") -> Records:
    names = [layer.name for layer in layers]
    if name not in names:
        message = f"There is no sheet {shown(name)}. There are: {listed(names)}."
        refuse_field("invalid_parameters", option, message)
    return layers[names.index(name)]


def unread_layers(layers: list[Records], read: list[Records]) -> list[Notice]:
    """The other sheets of our own workbook only repeat the first."""
    unread = [
        layer.name for layer in layers if layer.count and not any(layer is own for own in read)
    ]
    if not unread or [layer.name for layer in layers[:2]] == ["Assignments", "Districts"]:
        return []
    message = (
        f"The sheet {shown(read[0].name)} was read, and not {listed(unread)}. Set the option "
        "sheet to read another."
    )
    return [Notice(code="layers_not_read", message=message)]


def _with_other_layers(
    records: Records,
    layers: list[Records],
    read: list[Records],
    depots: list[Records],
    options: Options,
) -> Records:
    for layer in depots:
        if not layer.hidden and (found := _depots(layer, options)):
            records, read = (
                replace(records, depots=joined_depots(records.depots, found)),
                [*read, layer],
            )
    return replace(records, warnings=records.warnings + unread_layers(layers, read))


def _joined_layers(layers: list[Records], options: Options) -> Records:
    places = named_layer(layers, options.join or "", "join")
    others = [layer for layer in layers if layer is not places]
    choices = others if options.sheet is None else [named_layer(others, options.sheet)]
    linked = _linked(choices, places)
    if linked is None:
        message = (
            f"No other sheet clearly shares one column with {shown(places.name)}. Give the column "
            "that names the customer the same name in both."
        )
        refuse_field("invalid_parameters", "join", message)
    orders, link = linked
    records = placed_by_address(joined(orders, located(places, options), link, options), options)
    depots = [own for own in others if own is not orders and _holds_depots(own, orders.count)]
    return _with_other_layers(records, layers, [orders, places], depots, options)


def _linked(layers: list[Records], places: Records) -> tuple[Records, Link] | None:
    """The largest that shares a column with the places."""
    for layer in sorted(layers, key=lambda own: -own.count):
        if link := link_between(layer, places):
            return layer, link
    return None


def _join_suggestions(layers: list[Records], places: Records, options: Options) -> list[Suggestion]:
    unplaced = [
        own
        for own in layers
        if own is not places and not own.hidden and not has_position(own, options)
    ]
    if places.name == "Assignments" or (linked := _linked(unplaced, places)) is None:
        return []
    orders, link = linked
    message = (
        f"The sheet {shown(orders.name)} has no positions, but may hold the orders: its "
        f"{shown(link.of_orders)} is {shown(link.of_places)} in {shown(places.name)}."
    )
    return [Suggestion(option="join", value=places.name, message=message)]


def _asked_records(layers: list[Records], chosen: Records, options: Options) -> Records:
    try:
        records = located(chosen, options)
    except InputError as error:
        placed = (layer for layer in layers if has_position(layer, options))
        error.suggestions += [
            own for layer in placed for own in _join_suggestions([chosen], layer, options)
        ][:1]
        raise
    for layer in layers:
        few = layer.count <= min(_FEW_RECORDS, chosen.count / 3)
        if layer is chosen or layer.hidden or not (few or _holds_depots(layer, chosen.count)):
            continue
        try:
            depots = _depots(layer, options)
        except InputError:
            continue
        if depots:
            value = ";".join(f"{depot.lonlat[0]},{depot.lonlat[1]}" for depot in depots)
            message = f"The sheet {shown(layer.name)} is not read, but seems to hold the depots."
            suggestion = Suggestion(option="depot", value=value, message=message)
            return replace(records, suggestions=[*records.suggestions, suggestion])
    return records


def _holds_depots(layer: Records, largest: int) -> bool:
    small = 2 * layer.count <= largest
    return words.DEPOT.has(layer.name) or (small and words.DEPOT.occur_in(layer.name))


def _has_usual_position(layer: Records, options: Options) -> bool:
    return layer.places is not None or bool(position_candidates(layer.names, options.columns))


def _ambiguous(layers: list[Records]) -> InputError:
    names = [layer.name for layer in layers]
    message = f"The sheets {listed(names)} all have positions. Set the option sheet to one."
    fault = Fault(field="sheet", message=message)

    def points(layer: Records) -> int:
        return layer.count - (len(layer.places.shapes) if layer.places else 0)

    best = max(layers, key=points)
    why = f"The sheet {shown(best.name)} has the most points, and may be the customers."
    suggestion = Suggestion(option="sheet", value=best.name, message=why)
    return InputError("ambiguous_file", str(fault), [fault], suggestions=[suggestion])


def _depots(layer: Records, options: Options) -> list[Depot]:
    """None if the layer has no position. Its columns need not be named as the customers' are."""
    if not has_position(layer, options) and not can_be_geocoded(layer, options):
        options = replace(options, columns={})
    if not has_position(layer, options) and (guesses := position_suggestion(layer)):
        options = replace(options, columns=read_columns(guesses[0].value))
    if not has_position(layer, options) and not can_be_geocoded(layer, options):
        return []
    layer = located(layer, options)
    assert layer.places is not None
    named = [name for name in layer.names if words.ID.occur_in(name)]
    named += [
        name for name in layer.names if words.simplified(name) == "name" or words.DEPOT.has(name)
    ]
    records, faults = [], []
    for k, properties in enumerate(layer.properties.rows()):
        try:
            check_storable(properties, "properties")
            name = as_label(properties.get(named[0]), "id") if named else None
            position = layer.places.geometry(k).centroid.coords[0]
            records.append(Record(name or "depot", layer.rows[k], position, properties))
        except BadValueError as error:
            faults.append(
                Fault(id=layer.name, row=layer.rows[k], field=error.field, message=str(error))
            )
    xy = np.array([record.position for record in records]).reshape(-1, 2)
    crs, _ = placing.fitting_crs(options.crs or layer.crs, xy)
    lonlat = placing.to_degrees(crs)(xy)
    faults += [records[k].fault("geometry", cure) for k, cure in placing.off_the_globe(lonlat, crs)]
    depots, clashes = distinct_depots(records, lonlat)
    refuse("invalid_instance", faults + clashes)
    return depots
