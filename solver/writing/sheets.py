"""sheets.html: a page to print for each van and day, with its map and its stops in order."""

import base64
import hashlib
from collections.abc import Iterable
from datetime import time
from typing import Any

from solver.arrays import Floats
from solver.errors import refuse_field, shown, some
from solver.instance import Instance
from solver.plan import Route
from solver.reading.words import Words
from solver.result import Solution
from solver.writing.drawing import xml_text
from solver.writing.sheet_maps import sheet_map

_STYLE = """
@page { margin: 12mm; }
body { max-width: 190mm; margin: auto; padding: 0 8px; font: 10pt/1.35 system-ui, sans-serif; }
section + section { margin-top: 15mm; break-before: page; }
h1 { margin: 4mm 0 1mm; font-size: 17pt; }
p { margin: 1mm 0; }
small { color: #444; }
svg { display: block; box-sizing: border-box; width: 100%; margin: 3mm 0; border: 1px solid #999; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.7mm 1.5mm; border-bottom: 1px solid #bbb; text-align: left; }
td { overflow-wrap: break-word; }
tr { break-inside: avoid; }
.whose th { border: 0; color: #444; font-size: 8pt; font-weight: normal; }
a { color: inherit; text-decoration: none; }
@media print { section + section { margin-top: 0; } }
"""
# A Content-Security-Policy with this source allows the sheets' style, and no other.
STYLE_SOURCE = f"'sha256-{base64.b64encode(hashlib.sha256(_STYLE.encode()).digest()).decode()}'"

_FOR_THE_DRIVER = Words(
    """name address addr street house postcode zip city town phone telephone mobile note notes
    comment instructions adresse strasse straße rue dirección calle endereço rua indirizzo adres
    nom nombre nome telefon teléfono telefone téléphone адрес 地址 住所 주소"""
)
_MOST_DETAILS = 5
_MINUTES_IN_A_DAY = 24 * 60


def sheets_html(
    instance: Instance,
    solution: Solution,
    lines: list[Floats],
    start: time | None = None,
    columns: str | None = None,
) -> bytes:
    """`lines` has each route's way. `start` is when the vans leave. `columns` names the properties
    to print, with commas between them."""
    writer = _SheetWriter(instance, solution, start, _details(instance, columns))
    plan = solution.plan
    day_order = {day: k for k, day in enumerate(instance.days)}
    driven = zip(plan.routes, lines, strict=True)
    by_day = sorted(driven, key=lambda pair: day_order.get(pair[0].day or "", 0))
    sheets = [writer.sheet(route, line) for route, line in by_day if len(route.customers)]
    body = "\n".join(sheets) or "<h1>No van has a route here</h1>"
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>Drivers' sheets</title><style>{_STYLE}</style></head>"
        f"<body><main>\n{body}\n</main></body></html>\n"
    ).encode()


def _details(instance: Instance, columns: str | None) -> dict[str, list[Any]]:
    """The columns that follow the customer's id."""
    names = instance.property_names
    if columns is None:
        chosen = [name for name in names if _FOR_THE_DRIVER.occur_in(name)][:_MOST_DETAILS]
    else:
        chosen = [name.strip() for name in columns.split(",") if name.strip()]
    for name in chosen:
        if name not in names and instance.ids:
            cure = f"Use some of: {some(names)}" if names else "Leave this out."
            refuse_field("invalid_request", "columns", f"No customer has {shown(name)}. {cure}")
    details = {name: instance.column(name) for name in chosen}
    if (instance.deliveries != 1).any():
        details["Deliver"] = [f"{count:g}" if count else "" for count in instance.deliveries]
    if instance.pickups.any():
        details["Pick up"] = [f"{count:g}" if count else "" for count in instance.pickups]
    return details


class _SheetWriter:
    def __init__(
        self,
        instance: Instance,
        solution: Solution,
        start: time | None,
        details: dict[str, list[Any]],
    ) -> None:
        self._instance = instance
        self._plan = solution.plan
        self._on_straight_lines = solution.result.travel == "straight"
        self._start = start
        self._details = details

    def sheet(self, route: Route, line: Floats) -> str:
        instance, plan = self._instance, self._plan
        k = plan.names.index(route.district)
        first_place = plan.places(route, instance)[0]
        depot = instance.depots[first_place] if first_place < len(instance.depots) else None
        title = [f"District {route.district}", plan.vans[k] if plan.vans else None, route.day]
        heading = xml_text(" · ".join(filter(None, title)))
        return (
            f"<section><h1>{heading}</h1><p>{self._summary(route, depot.id if depot else None)}</p>"
            f"<p><small>{self._basis()}</small></p>"
            f"{sheet_map(instance, route, line, plan.shapes[k], depot)}"
            f"{self._table(route, heading)}</section>"
        )

    def _summary(self, route: Route, depot: str | None) -> str:
        customers = len(route.customers)
        stops = len(set(self._instance.stops.of_customer[route.customers].tolist()))
        work = (
            f"{_counted(customers, 'customer')} at {_counted(stops, 'stop')}. "
            f"{_duration(route.minutes)} in all, with {_duration(route.travel_minutes)} of driving."
        )
        if self._start is None:
            return f"{work} From {xml_text(depot)} and back." if depot else work
        leave, end = self._when(0), self._when(route.minutes)
        if depot:
            return f"{work} Leave {xml_text(depot)} at {leave}, back at {end}."
        return f"{work} Start at {leave}, done at {end}."

    def _basis(self) -> str:
        words = ["Times leave out breaks."]
        if self._start is None:
            words.append("They are hours and minutes after the start.")
        if self._on_straight_lines:
            words.append("Driving was measured on straight lines, so roads may take longer.")
        return " ".join(words)

    def _table(self, route: Route, heading: str) -> str:
        """Its head names the van again, since a printer repeats it on each further page."""
        titles = ["No.", "Arrive", "Customer", *self._details, "Latitude, longitude", "Done"]
        head = "".join(f'<th scope="col">{xml_text(title)}</th>' for title in titles)
        visits = zip(route.customers.tolist(), route.arrival_minutes.tolist(), strict=True)
        rows = [self._row(turn, k, minutes) for turn, (k, minutes) in enumerate(visits, 1)]
        return (
            f'<table><thead><tr class="whose"><th colspan="{len(titles)}">{heading}</th></tr>'
            f"<tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table>"
        )

    def _row(self, turn: int, customer: int, minutes: float) -> str:
        lon, lat = self._instance.lonlat[customer]
        values: list[Any] = [turn, self._when(minutes), self._instance.ids[customer]]
        values += [column[customer] for column in self._details.values()]
        position = f'<a href="geo:{lat:.6f},{lon:.6f}">{lat:.5f}, {lon:.5f}</a>'
        return f"<tr>{_cells(values)}<td>{position}</td><td>☐</td></tr>"

    def _when(self, minutes: float) -> str:
        if self._start is None:
            return "+{}:{:02}".format(*divmod(round(minutes), 60))
        since_midnight = 60 * self._start.hour + self._start.minute + round(minutes)
        days, rest = divmod(since_midnight, _MINUTES_IN_A_DAY)
        clock = "{:02}:{:02}".format(*divmod(rest, 60))
        return f"{clock} (+{_counted(days, 'day')})" if days else clock


def _cells(values: Iterable[Any]) -> str:
    return "".join(f"<td>{'' if value is None else xml_text(str(value))}</td>" for value in values)


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def _duration(minutes: float) -> str:
    hours, rest = divmod(round(minutes), 60)
    return f"{hours} h {rest:02} min" if hours else f"{rest} min"
