"""Tells each record's role: a customer, a depot, or a shape on the map."""

from solver.errors import InputError, refuse_field, shown
from solver.language import words
from solver.reading.columns import listed, matching
from solver.reading.options import Options
from solver.reading.records import Records

CUSTOMER, DEPOT, UNIT = "customer", "depot", "unit"
ROLES = (DEPOT, "area", "barrier", "street", UNIT)


def role_named(value: object) -> str:
    word = words.simplified(value) if isinstance(value, str) else ""
    return word if word in ROLES else CUSTOMER


def roles_of(records: Records, columns: dict[str, str], options: Options) -> list[str]:
    """`columns` says what the known properties are called in the file."""
    assert records.places is not None
    roles = [CUSTOMER] * records.count
    if "role" in columns:
        # A column such as is_depot.
        is_flag = words.simplified(columns["role"]) != "role"
        for k, value in enumerate(records.properties.column(columns["role"])):
            if value is None:
                continue
            roles[k] = DEPOT if is_flag and words.YES.has(str(value)) else role_named(value)
            is_point = k not in records.places.shapes and k not in records.places.faults
            if roles[k] == UNIT and is_point:  # a flat, or a shop in a mall
                roles[k] = CUSTOMER
    if options.depot_rows:
        for k in depot_rows(records, options.depot_rows):
            roles[k] = DEPOT
    if CUSTOMER not in roles:  # then the units themselves are what is shared out
        return [CUSTOMER if role == UNIT else role for role in roles]
    return roles


def depot_rows(records: Records, asked: str) -> list[int]:
    """From `type:warehouse`, or `type:warehouse|hub`."""
    names = [name for name in records.properties.names if isinstance(name, str)]
    column, _, values = asked.partition(":")
    for name in names:
        if ":" in name and asked.startswith(f"{name}:"):
            column, values = name, asked.removeprefix(f"{name}:")
    found = matching(names, column.strip())
    if not found or not values.strip():
        message = f"Write it as COLUMN:VALUE, not {shown(asked)}. The columns are: {listed(names)}."
        refuse_field("invalid_parameters", "depot_rows", message)
    wanted = {comparable(value) for value in (values, *values.split("|"))}
    rows = [
        k
        for k, value in enumerate(records.properties.column(found[0]))
        if value is not None and comparable(value) in wanted
    ]
    if not rows:
        message = f"No record has {shown(values)} in {shown(found[0])}. Check the spelling."
        refuse_field("invalid_parameters", "depot_rows", message)
    return rows


def comparable(value: object) -> str:
    return str(value).strip().casefold().removesuffix(".0")


def rows_of_depots(records: Records, asked: str) -> list[int]:
    """As `depot_rows`, where the option may be meant for other records."""
    try:
        return depot_rows(records, asked)
    except InputError:
        return []
