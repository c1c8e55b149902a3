"""`read_instance`, and `read_records` for those who need a file's records and no instance."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from solver.errors import InputError, Notice, Suggestion
from solver.instance import Instance, Surroundings
from solver.reading.addresses.rows import placed_depots
from solver.reading.advice.review import accepting, review
from solver.reading.assembly import assemble
from solver.reading.beside import Beside, File, bytes_of
from solver.reading.depots import DepotOption, read_depot_option
from solver.reading.formats.detection import read_layers
from solver.reading.formats.geojson import read_features
from solver.reading.formats.json_documents import read_json
from solver.reading.layers import chosen_records
from solver.reading.options import MAX_CUSTOMERS, MAX_FILE_BYTES, DateOrder, Options, read_columns
from solver.reading.records import Records
from solver.reading.roster import Roster
from solver.reading.shapes import Shape
from solver.roads.streets import Streets

# One suggestion can bring the next to light: the sheet, then its position, then its depot.
_ROUNDS_OF_ADVICE = 4
_NOWHERE = Surroundings()


def read_instance(
    source: Mapping[str, Any] | File,
    *,
    depot: DepotOption | None = None,
    crs: str | None = None,
    columns: Mapping[str, str] | str | None = None,
    skip_invalid: bool = False,
    encoding: str | None = None,
    date_order: DateOrder | None = None,
    sheet: str | None = None,
    depot_rows: str | None = None,
    accept_suggestions: bool = False,
    streets: Streets | File | None = None,
    units: File | None = None,
    max_bytes: int = MAX_FILE_BYTES,
    max_customers: int = MAX_CUSTOMERS,
    join: str | None = None,
    geocode: bool = False,
    addresses: File | None = None,
) -> Instance:
    """Reads a table or a map of customers: a file's path, its bytes, or parsed JSON.

    The formats and options are those of docs/files.md. `streets` is an OSM extract, `units` a
    file of polygons, and `addresses` an address book. Raises `InputError`, naming each bad record.
    """
    options = read_options(
        depot,
        columns,
        crs=crs,
        skip_invalid=skip_invalid,
        encoding=encoding,
        date_order=date_order,
        sheet=sheet,
        depot_rows=depot_rows,
        join=join,
        max_bytes=max_bytes,
        max_customers=max_customers,
    )
    if isinstance(source, File):
        layers = read_layers(bytes_of(source), options)
    else:
        layers = read_json(source, options)
    beside = Beside.of_files(streets, units, addresses)
    return instance_of(layers, options, beside, accept_suggestions, geocode)


def read_options(
    depot: DepotOption | None = None, columns: Mapping[str, str] | str | None = None, **others: Any
) -> Options:
    named = (read_columns(columns) if isinstance(columns, str) else columns) if columns else {}
    return Options(depots=read_depot_option(depot), columns=named, **others)


def instance_of(
    layers: list[Records],
    options: Options,
    beside: Beside,
    accept_suggestions: bool,
    geocode: bool,
    usual: Surroundings = _NOWHERE,
) -> Instance:
    """It empties `layers`, to free the other sheets and the position's cells."""
    units = beside.unit_shapes(options)
    if geocode:
        options = beside.geocoding(options, units, usual.gazetteer)
    options = replace(options, depots=placed_depots(options))
    accepted: list[Notice] = []
    if accept_suggestions:
        options, suggestions = with_suggestions(layers, options)
        accepted = _accepted_notices(suggestions)
    records = chosen_records(layers, options)
    layers.clear()
    records = replace(records, warnings=accepted + records.warnings)
    instance = _instance(records, options, beside.streets, units, usual)
    # An order of a later morning may be anywhere near these, so the plan will need the map.
    wants_map = usual is _NOWHERE or beside.streets is not None or bool(units)
    if options.geocoder and wants_map and (known := options.geocoder.gazetteer):
        return instance.changed(gazetteer=known.near(instance.places))
    return instance


def read_records(data: bytes, options: Options) -> Records:
    """The records of a file of any format that is read, with their `places`, and with no roles.

    Their coordinates are in `options.crs or records.crs`; see `placing.to_degrees`.
    """
    return chosen_records(read_layers(data, options), options)


def read_collection(document: Any, max_customers: int) -> Instance:
    """For a value from a request, which must never be taken for a path."""
    options = Options(max_customers=max_customers)
    return _instance(read_features(document, options), options, None, [], _NOWHERE)


def _instance(
    records: Records,
    options: Options,
    osm: Streets | bytes | None,
    units: list[Shape],
    usual: Surroundings,
) -> Instance:
    suggestions, warnings = review(records, options)
    try:
        instance = assemble(Roster(records, options), osm, units, usual)
    except InputError as error:
        error.suggestions = suggestions
        raise
    instance.suggestions.extend(suggestions)
    instance.warnings.extend([*warnings, *(each.as_warning() for each in suggestions)])
    return instance


def with_suggestions(layers: list[Records], options: Options) -> tuple[Options, list[Suggestion]]:
    """The options once all that is suggested is accepted, and those suggestions."""
    accepted = []
    for _ in range(_ROUNDS_OF_ADVICE):
        try:
            suggestions, _warnings = review(chosen_records(layers, options), options)
        except InputError as error:
            suggestions = error.suggestions
        if not suggestions:
            break
        options = accepting(suggestions, options)
        accepted += suggestions
    return options, accepted


def _accepted_notices(suggestions: list[Suggestion]) -> list[Notice]:
    if not suggestions:
        return []
    accepted = "; ".join(f"{each.option}={each.value}" for each in suggestions)
    message = f"The file was read with these suggestions: {accepted}."
    return [Notice(code="suggestions_accepted", message=message)]
