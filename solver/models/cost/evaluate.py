"""The plain evaluator. Every reported figure of a cost plan comes from here."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from solver.arrays import Floats, Ints, Json
from solver.city.audit import Audit
from solver.city.city import City
from solver.city.districting import Districting
from solver.city.limits import TOLERANCE, passes
from solver.day.workdays import Workdays, district_figures
from solver.errors import Notice
from solver.models.cost.day_audit import broken_rules
from solver.models.cost.long_days import LongestDays
from solver.models.cost.metrics import CostDistrict, CostMetrics
from solver.models.cost.parameters import USUAL_OVERTIME_MINUTES, CostParameters
from solver.plan import Violation


class Bill:
    """What some vans cost on the days that count. The arrays have a value for each district."""

    def __init__(self, city: City, parameters: CostParameters, vans: Ints, days: Workdays) -> None:
        self._city, self._parameters, self._vans, self.days = city, parameters, vans, days
        shifts = city.fleet.shifts[vans, None]
        self.over = over = np.maximum(days.minutes - shifts, 0)  # (districts, days)
        self.driving = days.mean(days.driving)
        self.overtime = days.mean(over)
        self.overtime_share = days.mean((over > TOLERANCE * shifts).astype(float))
        self.van_cost = city.fleet.prices(parameters.van_cost_per_day)[vans]
        running = (
            days.driving * parameters.driving_cost_per_hour
            + over * parameters.overtime_cost_per_hour
            + days.late * 60 * (parameters.late_cost or 0)
        )
        self.cost: Floats = self.van_cost + days.mean(running) / 60
        self.daily_costs: Floats = self.van_cost.sum() + running.sum(axis=0) / 60  # for each day

        self.longest = LongestDays.of(city, parameters).of_vans(vans)
        self.most_overtime = over.max(axis=1)
        is_too_long = passes(days.minutes.max(axis=1), self.longest.minutes)
        self.too_long = (self.most_overtime - self.longest.overtime) * is_too_long

    @property
    def held_excess(self) -> float:
        """The minutes beyond the longest day that a search keeps to."""
        return float(self.too_long @ self.longest.is_held)

    def on(self, days: Ints) -> "Bill":
        return Bill(self._city, self._parameters, self._vans, self.days.on(days))


class Figures:
    def __init__(
        self,
        parameters: CostParameters,
        districting: Districting,
        days: Workdays,
        neighbours: Ints,
        customers: Districting | None = None,
    ) -> None:
        """Where the rows of `districting` are the visits of a cycle, `customers` has one for
        each."""
        self._customers = customers or districting
        self._parameters, self._districting, self._days = parameters, districting, days
        self.bill = Bill(districting.city, parameters, districting.postings.vans, days)
        self.audit = Audit(districting)
        self._neighbours = neighbours
        self._imbalance = districting.off_fair_share(days.mean(days.minutes))

    @cached_property
    def _pieces(self) -> Ints:
        return self._customers.pieces(self._neighbours)

    def violations(self) -> Iterator[Violation]:
        asked, audit = self._parameters, self.audit
        if asked.contiguous:
            yield from audit.in_pieces(self._pieces)
        yield from audit.uneven("max_imbalance", asked.max_imbalance, self._imbalance, "day")
        yield from audit.violations()
        yield from broken_rules(self._districting, self._days.routes)
        for k in np.flatnonzero(self.bill.too_long * self.bill.longest.is_limit).tolist():
            most, allowed = self.bill.most_overtime[k], self.bill.longest.overtime[k]
            message = (
                f"{self._long_day(k)}; max_overtime_minutes allows {allowed:g}. Add a van, or "
                "allow more."
            )
            yield Violation.of(
                "max_overtime_minutes", self._districting.names[k], most, allowed, message
            )
        allowed, share = asked.max_overtime_share, float(self.bill.overtime_share.mean())
        if allowed is not None and share > allowed + TOLERANCE:
            worst = self._districting.names[int(self.bill.overtime.argmax())]
            message = (
                f"{share:.1%} of the van-days pass the shift, and district {worst} has the most "
                f"overtime; max_overtime_share allows {allowed:g}."
            )
            yield Violation.of("max_overtime_share", worst, share, allowed, message)

    def warnings(self) -> Iterator[Notice]:
        yield from self.audit.warnings()
        bill = self.bill
        too_long = bill.too_long * ~bill.longest.is_limit
        if not too_long.any():
            return
        days = np.count_nonzero(passes(bill.over[too_long > 0], USUAL_OVERTIME_MINUTES))
        cure = 'Add vans, or set districts to "auto" or max_overtime_minutes to a limit.'
        if self._parameters.districts == "auto":
            cure = "No fleet was found that avoids it. Allow more vans, or check that day's orders."
        message = (
            f"{self._long_day(int(too_long.argmax()))}. In all, {days:,} of {bill.over.size:,} "
            f"van-days have more than {USUAL_OVERTIME_MINUTES}. {cure}"
        )
        yield Notice(code="long_days", message=message)

    def _long_day(self, k: int) -> str:
        labels, day = self._districting.city.instance.days, int(self._days.minutes[k].argmax())
        when = f" on {labels[day]}" if len(labels) > 1 else ""
        return (
            f"District {self._districting.names[k]} works {self._days.minutes[k, day] / 60:.1f} "
            f"hours{when}, with {self.bill.most_overtime[k]:.0f} minutes of overtime"
        )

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
            customers=len(self._customers.labels),
            days=districting.city.instance.day_count,
            tangled_share=self._customers.tangled_share,
            moved_share=districting.moved_share,
            **self._day_figures(slice(None)),
        )

    def rows(self) -> list[CostDistrict]:
        bill, days = self.bill, self._days
        service, customers = days.mean(days.service), self._customers
        sizes = np.bincount(customers.labels, minlength=customers.count)
        return [
            CostDistrict(
                daily_cost=bill.cost[k],
                driving_minutes=bill.driving[k],
                service_minutes=service[k],
                overtime_minutes=bill.overtime[k],
                overtime_share=bill.overtime_share[k],
                pieces=self._pieces[k],
                **common | {"customers": sizes[k], "van": customers.van_names[k]},
                **self._day_figures(k),
            )
            for k, common in enumerate(district_figures(self._districting, self.audit, days))
        ]

    def _day_figures(self, districts: int | slice) -> Json:
        days = self._days
        daily = {"late_customers": days.late, "waiting_minutes": days.waiting, "trips": days.trips}
        if self._districting.city.distances.are_known:
            daily["distance_km"] = days.km
        return {name: days.mean(own[districts]).sum() for name, own in daily.items()}
