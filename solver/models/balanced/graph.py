"""The balanced model's graph."""

import numpy as np

from solver.arrays import Ints
from solver.city.city import City
from solver.city.demand import Measure
from solver.city.limits import unit_totals
from solver.models.balanced.problem import Problem
from solver.partition.building import LIMITS_FIRST, unit_graph
from solver.partition.columns import extreme_days, shift_columns
from solver.partition.graph import CENTROID, CLOSEST, FARTHEST, NO_LIMIT, Graph

_LINE_HAULS = {"farthest": FARTHEST, "closest": CLOSEST, "centroid": CENTROID, "route": CLOSEST}
# Moving a share of the customers must gain this times as much objective.
_MOVE_WEIGHT = 0.15


def build_graph(problem: Problem) -> Graph:
    """With `workload: "route"`, a tour is estimated as the way to the district's closest stop and
    back, plus a short drive for each stop."""
    city, asked = problem.city, problem.parameters
    stops = city.instance.stops.of_customer
    service, hauls, minutes = problem.service, city.travel.hauls, city.demand.service()
    if asked.workload == "route":
        service = service + city.visits * city.local_drives
        hauls = hauls + city.travel.returns
        minutes = minutes + city.demand.arrivals() * city.local_drives[stops]
    columns = None
    if len(days := shift_days(city)):
        columns = shift_columns(city, unit_totals(city, Measure(minutes), days), problem.districts)
    move_weight = _MOVE_WEIGHT * problem.districts / len(stops)
    graph = unit_graph(
        problem.space,
        service,
        hauls,
        columns,
        line_haul=_LINE_HAULS[asked.workload],
        contiguous=asked.contiguous,
        jumps=not asked.contiguous and not city.shores.any(),
        balance_weight=asked.balance_weight,
        usual_workload=problem.usual_workload,
        usual_diameter=problem.usual_diameter,
        max_imbalance=NO_LIMIT if asked.max_imbalance is None else asked.max_imbalance,
        priority=1 if asked.method == "grasp_tabu" else LIMITS_FIRST,
        move_weight=move_weight if problem.space.ties else 0,
    )
    # No van drives to a unit that has no customers, so it never sets a line haul.
    unserved = np.bincount(city.units.of_stop, minlength=city.units.count) == 0
    beyond = 0 if asked.workload == "farthest" else hauls.max(axis=0)
    if asked.workload != "centroid":
        graph = graph._replace(hauls=np.where(unserved[:, None], beyond, graph.hauls))
    return graph


def shift_days(city: City) -> Ints:
    """The days on each of which the search keeps the shifts. They are the graph's last columns."""
    has_shifts = any(kind.shift.high < np.inf for kind in city.fleet.kinds)
    if has_shifts and city.demand.every_day and city.instance.day_count > 1:
        return extreme_days(city, city.demand.service())
    return np.zeros(0, np.int64)
