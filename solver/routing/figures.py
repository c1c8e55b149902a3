"""What every district with a van reports of its van and its days."""

from collections.abc import Iterator

from solver.arrays import Json
from solver.city.audit import Audit
from solver.city.districting import Districting
from solver.routing.workdays import Workdays


def van_figures(districting: Districting, audit: Audit, days: Workdays) -> Iterator[Json]:
    """The fields of `VanFigures`, for each district."""
    minutes = days.minutes
    hours, stops, stem = days.mean(minutes) / 60, days.mean(days.stops), days.mean(days.stem)
    for k, van in enumerate(districting.vans):
        yield {
            "van": van.name,
            "depot": districting.depot_ids[k],
            "measures": audit.measures(k),
            "longest_day_minutes": minutes[k].max(),
            "stem_minutes": stem[k],
            "stops_per_hour": stops[k] / hours[k] if hours[k] else 0,
        }
