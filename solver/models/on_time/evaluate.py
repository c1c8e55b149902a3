"""The plain evaluator. Every reported figure of an on-time plan comes from here."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from solver.arrays import Floats, Ints
from solver.errors import Notice
from solver.geography.projection import Frame
from solver.instance import Instance
from solver.models.on_time.metrics import DayOfDistrict, OnTimeDay, OnTimeDistrict, OnTimeMetrics
from solver.models.on_time.parameters import OnTimeParameters
from solver.plan import Outcome, Plan, Violation

RESAMPLED_DAYS = 10


class Day(NamedTuple):
    label: str | None
    customers: Ints


def resampled_days(instance: Instance, orders: int, seed: int) -> list[Day]:
    """As in the paper: rows of all days are drawn, no stop twice, until they have `orders`."""
    random, days = np.random.default_rng(seed), []
    for number in range(RESAMPLED_DAYS):
        drawn = random.permutation(np.flatnonzero(instance.deliveries))
        drawn = drawn[np.sort(np.unique(instance.stops.of_customer[drawn], return_index=True)[1])]
        enough = np.searchsorted(np.cumsum(instance.deliveries[drawn]), orders) + 1
        days.append(Day(f"sample {number + 1}", np.sort(drawn[:enough])))
    return days


def score(instance: Instance, parameters: OnTimeParameters, plan: Plan, days: list[Day]) -> Outcome:
    count, row = len(plan.names), {day.label: k for k, day in enumerate(days)}
    column = {name: k for k, name in enumerate(plan.names)}
    orders, punctual, minutes = np.zeros((3, len(days), count))
    for route in plan.routes:
        cell = row[route.day], column[route.district]
        orders[cell] = instance.deliveries[route.customers].sum()
        punctual[cell], minutes[cell] = route.on_time_orders, route.minutes
    frame = Frame.around(instance.stops.lonlat)
    shapes = [_on_chart(shape, frame) for shape in plan.shapes]
    customers, shares = (
        np.bincount(plan.labels, minlength=count),
        _share(punctual.sum(0), orders.sum(0)),
    )
    districts = [
        OnTimeDistrict(
            district=name,
            customers=customers[k],
            orders=orders[:, k].sum(),
            on_time_orders=punctual[:, k].sum(),
            on_time_share=shares[k],
            worst_day_on_time_share=_share(punctual[:, k], orders[:, k]).min(),
            route_minutes=minutes[:, k].mean(),
            area_km2=shapes[k].area,
            compactness=4 * np.pi * shapes[k].area / (shapes[k].length ** 2 or 1),
            pieces=len(shapely.get_parts(shapes[k])) * (not shapes[k].is_empty),
        )
        for k, name in enumerate(plan.names)
    ]
    rows = [_day(day.label, plan.names, orders[k], punctual[k]) for k, day in enumerate(days)]
    critical, share = max(rows, key=lambda day: day.orders), punctual.sum() / orders.sum()
    metrics = OnTimeMetrics(
        objective=1 - share,
        on_time_share=share,
        orders=orders.sum(),
        on_time_orders=punctual.sum(),
        critical_day=critical.day,
        critical_day_on_time_share=critical.on_time_share,
        worst_district=plan.names[int(shares.argmin())],
        worst_district_on_time_share=shares.min(),
        compactness=min(district.compactness for district in districts),
        mean_compactness=float(np.mean([district.compactness for district in districts])),
        districts=count,
        customers=len(instance.ids),
        days=len(days),
    )
    violations = list(_violations(parameters, districts, shapes))
    return Outcome(
        plan, metrics, districts, violations, _short_of_target(parameters, share), {"days": rows}
    )


def _day(label: str | None, names: list[str], orders: Floats, punctual: Floats) -> OnTimeDay:
    cells = zip(names, orders, punctual, _share(punctual, orders), strict=True)
    return OnTimeDay(
        day=label,
        orders=orders.sum(),
        on_time_orders=punctual.sum(),
        on_time_share=punctual.sum() / orders.sum() if orders.any() else 1,
        districts=[
            DayOfDistrict(district=name, orders=own, on_time_orders=in_time, on_time_share=share)
            for name, own, in_time, share in cells
        ],
    )


def _share(part: Floats, whole: Floats) -> Floats:
    """With no orders, none is late."""
    return np.divide(part, whole, out=np.ones_like(part), where=whole > 0)


def _on_chart(shape: BaseGeometry, frame: Frame) -> BaseGeometry:
    """In kilometres, and whole again if it was cut at the antimeridian."""
    parts = [
        translate(part, -360 * round((part.centroid.x - frame.lon) / 360))
        for part in shapely.get_parts(shape)
        if not part.is_empty
    ]
    return shapely.transform(shapely.union_all(parts), frame.chart) if parts else shape


def _violations(
    parameters: OnTimeParameters, districts: list[OnTimeDistrict], shapes: list[BaseGeometry]
) -> Iterator[Violation]:
    floor = parameters.min_compactness
    for row, shape in zip(districts, shapes, strict=True):
        name, holes = (
            row.district,
            int(shapely.get_num_interior_rings(shapely.get_parts(shape)).sum()),
        )
        if row.compactness < floor:
            message = (
                f"District {name} has a compactness of {row.compactness:.3f}, under {floor:g}."
            )
            yield Violation.of("min_compactness", name, row.compactness, floor, message)
        if row.pieces > 1:
            yield Violation.of(
                "contiguous", name, row.pieces, 1, f"District {name} is in {row.pieces} pieces."
            )
        if holes:
            yield Violation.of("holes", name, holes, 0, f"District {name} surrounds other land.")


def _short_of_target(parameters: OnTimeParameters, share: float) -> list[Notice]:
    if share >= parameters.target_on_time:
        return []
    message = (
        f"{share:.1%} of the orders are on time, short of the target of "
        f"{parameters.target_on_time:.1%}. More districts or a later deadline would raise it."
    )
    return [Notice(code="below_target", message=message)]
