"""The plain evaluator. Every reported figure of an on-time plan comes from here."""

from collections.abc import Iterator

import numpy as np
import shapely

from solver.arrays import Floats, Ints
from solver.city.audit import Audit
from solver.city.districting import Districting
from solver.errors import Notice
from solver.geography.outlines import on_chart
from solver.geography.projection import Frame
from solver.models.on_time.compactness import compactness
from solver.models.on_time.days import Days
from solver.models.on_time.metrics import DayOfDistrict, OnTimeDay, OnTimeDistrict, OnTimeMetrics
from solver.models.on_time.parameters import OnTimeParameters
from solver.plan import Outcome, Route, Violation

_TOLERANCE = 1e-9


class Evaluation:
    """Where there are `neighbours`, pairs of tiles, they join land that a district's shape has
    apart: the parts of a unit or a group, and islands."""

    def __init__(
        self,
        districting: Districting,
        parameters: OnTimeParameters,
        days: Days,
        routes: list[Route],
        neighbours: Ints | None,
    ) -> None:
        self._districting, self._parameters = districting, parameters
        self._days, self._routes = days, routes
        self._instance = instance = districting.city.instance
        self._shapes = on_chart(districting.shapes, Frame.around(instance.stops.lonlat))
        self._pieces = shapely.get_num_geometries(self._shapes) * ~shapely.is_empty(self._shapes)
        if neighbours is not None:
            self._pieces = np.minimum(self._pieces, districting.pieces(neighbours))

        # These are (days, districts).
        self._orders = np.zeros((days.size, districting.count))
        cells = days.day, districting.labels[days.customer]
        np.add.at(self._orders, cells, instance.deliveries[days.customer])
        self._punctual = self._daily([route.on_time_orders or 0 for route in routes])
        self._minutes = self._daily([route.minutes for route in routes])

    def outcome(self) -> Outcome:
        districts, days = self._district_rows(), self._day_rows()
        metrics = self._metrics(districts, days)
        return Outcome(
            plan=self._districting.plan(self._routes),
            metrics=metrics,
            districts=districts,
            violations=list(self._violations(districts)),
            warnings=list(self._warnings(metrics)),
            details={"days": days},
        )

    def _daily(self, of_route: list[float]) -> Floats:
        row = {label: k for k, label in enumerate(self._days.labels)}
        column = {name: k for k, name in enumerate(self._districting.names)}
        rows = [row[route.day] for route in self._routes]
        columns = [column[route.district] for route in self._routes]
        table = np.zeros((len(row), len(column)))
        table[rows, columns] = of_route
        return table

    def _district_rows(self) -> list[OnTimeDistrict]:
        districting = self._districting
        customers = np.bincount(districting.labels, minlength=districting.count)
        orders, punctual = self._orders.sum(axis=0), self._punctual.sum(axis=0)
        shares = _share(punctual, orders)
        worst_days = _share(self._punctual, self._orders).min(axis=0)
        return [
            OnTimeDistrict(
                district=name,
                depot=districting.depot_ids[k],
                customers=customers[k],
                orders=orders[k],
                on_time_orders=punctual[k],
                on_time_share=shares[k],
                worst_day_on_time_share=worst_days[k],
                route_minutes=self._minutes[:, k].mean(),
                area_km2=self._shapes[k].area,
                compactness=compactness(self._shapes[k].area, self._shapes[k].length),
                pieces=self._pieces[k],
            )
            for k, name in enumerate(districting.names)
        ]

    def _day_rows(self) -> list[OnTimeDay]:
        orders, punctual = self._orders, self._punctual
        cells = np.stack([orders, punctual, _share(punctual, orders)], axis=2).tolist()
        totals, in_time = orders.sum(axis=1), punctual.sum(axis=1)
        shares = _share(in_time, totals)
        return [
            OnTimeDay(
                day=label,
                orders=totals[k],
                on_time_orders=in_time[k],
                on_time_share=shares[k],
                districts=[
                    DayOfDistrict(district=name, orders=own, on_time_orders=on, on_time_share=share)
                    for name, (own, on, share) in zip(
                        self._districting.names, cells[k], strict=True
                    )
                ],
            )
            for k, label in enumerate(self._days.labels)
        ]

    def _metrics(self, districts: list[OnTimeDistrict], days: list[OnTimeDay]) -> OnTimeMetrics:
        orders, punctual = self._orders.sum(), self._punctual.sum()
        critical = max(days, key=lambda day: day.orders)
        worst = min(districts, key=lambda row: row.on_time_share)
        return OnTimeMetrics(
            objective=1 - punctual / orders,
            on_time_share=punctual / orders,
            orders=orders,
            on_time_orders=punctual,
            critical_day=critical.day,
            critical_day_on_time_share=critical.on_time_share,
            worst_district=worst.district,
            worst_district_on_time_share=worst.on_time_share,
            compactness=min(row.compactness for row in districts),
            mean_compactness=float(np.mean([row.compactness for row in districts])),
            districts=len(districts),
            customers=len(self._instance.ids),
            days=len(days),
        )

    def _violations(self, districts: list[OnTimeDistrict]) -> Iterator[Violation]:
        asked = self._parameters
        for row, shape in zip(districts, self._shapes, strict=True):
            name = row.district
            if row.compactness < (floor := asked.min_compactness):
                message = (
                    f"District {name} has a compactness of {row.compactness:.3f}, under {floor:g}."
                )
                yield Violation.of("min_compactness", name, row.compactness, floor, message)
            if row.pieces > 1:
                message = f"District {name} is in {row.pieces} pieces."
                yield Violation.of("contiguous", name, row.pieces, 1, message)
            if holes := self._holes(shape):
                yield Violation.of("holes", name, holes, 0, f"District {name} surrounds another.")
            if row.on_time_share < (floor := asked.min_on_time_share or 0) - _TOLERANCE:
                message = (
                    f"District {name} has {row.on_time_share:.1%} of its orders on time, under "
                    f"{floor:.1%}."
                )
                yield Violation.of("min_on_time_share", name, row.on_time_share, floor, message)
            if not row.customers and asked.method != "evaluate":
                yield Violation.of("districts", name, 0, 1, f"District {name} has no customers.")
        yield from Audit(self._districting).violations()

    def _holes(self, shape: shapely.Geometry) -> int:
        """Those that hold a whole district. A lake, or a stray piece of a district, makes none."""
        rings = [ring for part in shapely.get_parts(shape) for ring in part.interiors]
        if not rings:
            return 0
        parts, district = shapely.get_parts(self._shapes, return_index=True)
        points = shapely.point_on_surface(parts)
        outside = [~shapely.contains(shapely.Polygon(ring), points) for ring in rings]
        drawn = district[~shapely.is_empty(parts)]
        return sum(len(np.setdiff1d(drawn, district[own])) > 0 for own in outside)

    def _warnings(self, metrics: OnTimeMetrics) -> Iterator[Notice]:
        share, target = metrics.on_time_share, self._parameters.target_on_time
        if share < target:
            message = (
                f"{share:.1%} of the orders are on time, short of the target of {target:.1%}. "
                "More districts or a later deadline would raise it."
            )
            yield Notice(code="below_target", message=message)


def _share(part: Floats, whole: Floats) -> Floats:
    """With no orders, none is late."""
    return np.divide(part, whole, out=np.ones_like(part), where=whole > 0)
