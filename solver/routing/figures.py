"""What every district with a van reports of its customers, its van and its days."""

from collections.abc import Iterator

import numpy as np

from solver.arrays import Json
from solver.city.audit import Audit
from solver.city.districting import Districting
from solver.routing.workdays import Workdays


def district_figures(districting: Districting, audit: Audit, days: Workdays) -> Iterator[Json]:
    """For each district: the fields that the balanced and cost models' rows have in common."""
    instance, minutes = districting.city.instance, days.minutes
    customers = np.bincount(districting.labels, minlength=districting.count)
    deliveries, pickups = districting.mean(instance.deliveries), districting.mean(instance.pickups)
    route, stops, stem = days.mean(minutes), days.mean(days.stops), days.mean(days.stem)
    hours = route / 60
    for k in range(districting.count):
        yield {
            "district": districting.names[k],
            "customers": customers[k],
            "stops": len(districting.stops[k]),
            "deliveries": deliveries[k],
            "pickups": pickups[k],
            "route_minutes": route[k],
            "diameter_minutes": districting.diameters[k],
            "van": districting.van_names[k],
            "depot": districting.depot_ids[k],
            "measures": audit.measures(k),
            "longest_day_minutes": minutes[k].max(),
            "stem_minutes": stem[k],
            "stops_per_hour": stops[k] / hours[k] if hours[k] else 0,
        }
