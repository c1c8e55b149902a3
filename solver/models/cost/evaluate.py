"""The plain evaluator. Every reported figure of a cost plan comes from here."""

from collections.abc import Iterator

import numpy as np

from solver.arrays import Floats, Ints
from solver.city.audit import Audit
from solver.city.city import City
from solver.city.districting import Districting
from solver.city.limits import TOLERANCE
from solver.models.cost.metrics import CostDistrict, CostMetrics, Forecast
from solver.models.cost.parameters import CostParameters
from solver.models.cost.problem import van_costs
from solver.plan import Violation
from solver.routing.figures import district_figures
from solver.routing.workdays import Workdays


class Bill:
    """What some vans cost on the days that count. The arrays have a value for each district."""

    def __init__(self, city: City, parameters: CostParameters, vans: Ints, days: Workdays) -> None:
        self._city, self._days = city, days
        shifts = np.array([kind.shift.high for kind in city.fleet.kinds])[vans, None]
        over = np.maximum(days.minutes - shifts, 0)
        self.driving = days.mean(days.driving)
        self.overtime = days.mean(over)
        self.overtime_share = days.mean((over > TOLERANCE * shifts).astype(float))
        self.van_cost = van_costs(city, parameters)[vans]
        self.cost: Floats = (
            self.van_cost
            + self.driving / 60 * parameters.driving_cost_per_hour
            + self.overtime / 60 * parameters.overtime_cost_per_hour
        )

    def forecast(self) -> Forecast:
        labels = self._city.instance.days
        return Forecast(
            days=[labels[day] for day in np.flatnonzero(self._days.weights)],
            daily_cost=self.cost.sum(),
            driving_minutes=self.driving.sum(),
            overtime_minutes=self.overtime.sum(),
            overtime_share=self.overtime_share.mean(),
            longest_day_minutes=self._days.minutes.max(),
        )


class Figures:
    def __init__(
        self, parameters: CostParameters, districting: Districting, days: Workdays, neighbours: Ints
    ) -> None:
        self._parameters, self._districting, self._days = parameters, districting, days
        self.bill = Bill(districting.city, parameters, districting.postings.vans, days)
        self.audit = Audit(districting)
        self._pieces = districting.pieces(neighbours)
        self._imbalance = districting.off_fair_share(days.mean(days.minutes))

    def violations(self) -> Iterator[Violation]:
        asked, audit = self._parameters, self.audit
        if asked.contiguous:
            yield from audit.in_pieces(self._pieces)
        yield from audit.uneven("max_imbalance", asked.max_imbalance, self._imbalance, "day")
        yield from audit.violations()
        allowed, share = asked.max_overtime_share, float(self.bill.overtime_share.mean())
        if allowed is not None and share > allowed + TOLERANCE:
            worst = self._districting.names[int(self.bill.overtime.argmax())]
            message = (
                f"{share:.1%} of the van-days pass the shift, and district {worst} has the most "
                f"overtime; max_overtime_share allows {allowed:g}."
            )
            yield Violation.of("max_overtime_share", worst, share, allowed, message)

    def metrics(self) -> CostMetrics:
        bill, districting = self.bill, self._districting
        return CostMetrics(
            objective=bill.cost.sum(),
            driving_minutes=bill.driving.sum(),
            overtime_minutes=bill.overtime.sum(),
            overtime_share=bill.overtime_share.mean(),
            longest_day_minutes=self._days.minutes.max(),
            mean_diameter_minutes=districting.diameters.mean(),
            max_diameter_minutes=districting.diameters.max(),
            imbalance=self._imbalance.max(),
            van_cost=bill.van_cost.sum(),
            districts=districting.count,
            customers=len(districting.labels),
            days=districting.city.instance.day_count,
            tangled_share=districting.tangled_share,
        )

    def rows(self) -> list[CostDistrict]:
        bill, days = self.bill, self._days
        service = days.mean(days.service)
        return [
            CostDistrict(
                daily_cost=bill.cost[k],
                driving_minutes=bill.driving[k],
                service_minutes=service[k],
                overtime_minutes=bill.overtime[k],
                overtime_share=bill.overtime_share[k],
                pieces=self._pieces[k],
                **common,
            )
            for k, common in enumerate(district_figures(self._districting, self.audit, days))
        ]
