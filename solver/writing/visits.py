"""What the routes say of each customer: its turn, and when the van comes."""

from typing import Any

from solver.instance import Instance
from solver.plan import Plan
from solver.reading.formats.own_downloads import VISITS


def visit_columns(instance: Instance, plan: Plan) -> dict[str, list[Any]]:
    """`sequence`, from 1 on each route, and `arrival_minutes`; None for a customer on no route.

    A property of the customers keeps its name, since programs read it from release 0.1's
    downloads. Then the new column gets the prefix `planned_`.
    """
    sequence: list[int | None] = [None] * len(instance.ids)
    arrivals: list[float | None] = [None] * len(instance.ids)
    for route in plan.routes:
        visits = zip(route.customers.tolist(), route.arrival_minutes.tolist(), strict=True)
        for turn, (customer, minutes) in enumerate(visits, 1):
            sequence[customer] = turn
            arrivals[customer] = round(minutes, 2)
    taken = {name.lower() for name in instance.property_names}
    names = [_free_name(name, taken) for name in VISITS]
    return dict(zip(names, (sequence, arrivals), strict=True))


def _free_name(name: str, taken: set[str]) -> str:
    while name in taken:
        name = f"planned_{name}"
    return name
