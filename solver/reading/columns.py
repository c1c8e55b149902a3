"""Recognises columns and properties by their names."""

import re
import unicodedata
from collections.abc import Iterable, Mapping

from solver.errors import refuse_field, shown
from solver.reading.options import KNOWN, POSITIONS

# The words for each axis, with a rank: an x may be anything, so a longitude comes before it.
_AXES = {
    word: (axis, rank)
    for axis, rank, words in (
        ("longitude", 0, "lon lng long longitude longitud longitudine langengrad"),
        ("latitude", 0, "lat latitude latitud latitudine breitengrad"),
        ("longitude", 1, "x xcoord easting"),
        ("latitude", 1, "y ycoord northing"),
    )
    for word in words.split()
}
_WKT = {"wkt", "geometry", "geom", "the_geom", "wkt_geom", "geometry_wkt", "shape"}
_NOISE = {"deg", "degrees", "dd", "wgs", "wgs84", "84", "coord", "coordinate", "decimal"}


def simplified(name: str) -> str:
    """`Service Minutes ` and `serviceMinutes` are both `service_minutes`."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", unicodedata.normalize("NFKD", name))
    return "_".join(re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", name).lower()))


def position_candidates(header: Iterable[str], asked: Mapping[str, str]) -> list[dict[str, str]]:
    """The likeliest columns for a position. More than one choice means that the file is
    ambiguous."""
    header = list(header)
    if wanted := {name: asked[name] for name in POSITIONS if name in asked}:
        found = {name: _matches(header, column) for name, column in wanted.items()}
        return (
            [{name: columns[0] for name, columns in found.items()}] if all(found.values()) else []
        )
    axes: dict[tuple[int, tuple[str, ...]], dict[str, list[str]]] = {}
    ranked = [(2, {"wkt": column}) for column in header if simplified(column) in _WKT]
    for column in header:
        words = [word for word in simplified(column).split("_") if word not in _NOISE]
        for word in [word for word in words if word in _AXES][-1:]:
            (axis, rank), stem = _AXES[word], tuple(other for other in words if other != word)
            axes.setdefault((rank + 3 * bool(stem), stem), {}).setdefault(axis, []).append(column)
    for (rank, _), own in axes.items():
        pairs = ((x, y) for x in own.get("longitude", [])[:9] for y in own.get("latitude", [])[:9])
        ranked += [(rank, {"longitude": x, "latitude": y}) for x, y in pairs]
    best = min((rank for rank, _ in ranked), default=0)
    return [choice for rank, choice in ranked if rank == best]


def property_columns(names: Iterable[str], asked: Mapping[str, str]) -> dict[str, str]:
    """The column, or the GeoJSON property, that each known property is read from."""
    names, found = list(names), {}
    for known in KNOWN:
        matches = _matches(names, asked.get(known, known))
        if known in asked and not matches:
            message = f"There is no column {shown(asked[known])}. There are: {listed(names)}."
            refuse_field("invalid_parameters", "columns", message)
        if len(matches) > 1:
            message = (
                f"{listed(matches)} could each be {known}. Rename one, or set the option columns "
                f"to {known}:{matches[0]}."
            )
            refuse_field("ambiguous_file", "columns", message)
        if matches:
            found[known] = matches[0]
    return found


def listed(names: list[str]) -> str:
    return ", ".join(map(shown, names[:40])) or "none"


def _matches(names: list[str], wanted: str) -> list[str]:
    exact = [name for name in names if name == wanted]
    return exact or [name for name in names if simplified(name) == simplified(wanted) != ""]
