"""What a design does on days that it was not fitted to."""

from collections.abc import Iterator
from itertools import chain

import numpy as np
from scipy.special import stdtrit

from solver.arrays import Ints
from solver.city.audit import Audit
from solver.city.districting import Districting
from solver.city.limits import TOLERANCE
from solver.day.workdays import Workdays
from solver.errors import Notice
from solver.models.cost.day_audit import broken_rules
from solver.models.cost.days import DAYS_THAT_TELL
from solver.models.cost.evaluate import Bill
from solver.models.cost.metrics import Forecast
from solver.models.cost.parameters import CostParameters
from solver.plan import ExpectedSaving, Outcome

_CONFIDENCE = 0.9

NO_FORECAST = Notice(
    code="no_forecast",
    message="The search was resumed or cut short, and this fleet was not tested on days that it "
    "had not been fitted to. For a forecast, submit the job again with more time.",
)


class Test:
    """`plan` has not seen the `days`. Only those need have been routed in `routed`."""

    def __init__(
        self, asked: CostParameters, plan: Districting, routed: Workdays, days: Ints
    ) -> None:
        self._asked, self._plan, self._days = asked, plan, days
        self._bill = Bill(plan.city, asked, plan.postings.vans, routed.on(days))
        labels = {plan.city.instance.days[day] for day in days}
        self._routes = [route for route in routed.routes if route.day in labels]

    def forecast(self) -> Forecast:
        bill, labels = self._bill, self._plan.city.instance.days
        return Forecast(
            days=[labels[day] for day in self._days],
            daily_cost=bill.cost.sum(),
            driving_minutes=bill.driving.sum(),
            overtime_minutes=bill.overtime.sum(),
            overtime_share=bill.overtime_share.mean(),
            longest_day_minutes=bill.days.minutes.max(),
            late_customers=bill.days.mean(bill.days.late).sum(),
        )

    def saving(self, todays: Bill) -> ExpectedSaving | None:
        """Against today's plan on the same days."""
        if self._plan.city.instance.day_count < DAYS_THAT_TELL:
            return None
        before, after = todays.on(self._days), self._bill
        daily = (before.daily_costs - after.daily_costs)[self._days]
        error = daily.std(ddof=1) / np.sqrt(len(daily))
        return ExpectedSaving(
            daily_cost=daily.mean(),
            driving_minutes=before.driving.sum() - after.driving.sum(),
            overtime_minutes=before.overtime.sum() - after.overtime.sum(),
            margin=error * stdtrit(len(daily) - 1, (1 + _CONFIDENCE) / 2),
            days=len(daily),
        )

    def warnings(self, outcome: Outcome) -> Iterator[Notice]:
        """Of the limits that it breaks, but for those that `outcome` says it breaks already."""
        known = {each.limit for each in outcome.violations} | {
            each.code for each in outcome.warnings
        }
        broken = [words for limit, words in self._broken().items() if limit not in known]
        if broken:
            days = "a day" if len(self._days) == 1 else f"{len(self._days)} days"
            message = (
                f"On {days} that the design had not been fitted to, {'; and '.join(broken)}. New "
                "days may do the same. Add a van, send more days, or hand over on heavy mornings."
            )
            yield Notice(code="forecast_breaks_limit", message=message)

    def _broken(self) -> dict[str, str]:
        bill, allowed, broken = self._bill, self._asked.max_overtime_share, {}
        if allowed is not None and (share := bill.overtime_share.mean()) > allowed + TOLERANCE:
            van_days = self._plan.count * len(self._days)
            broken["max_overtime_share"] = (
                f"{share * van_days:.0f} of {van_days} van-days passed the shift, where "
                f"max_overtime_share allows {100 * allowed:g}%"
            )
        if (too_long := bill.too_long * bill.longest.is_held).any():
            k = too_long.argmax()
            rule = "max_overtime_minutes" if bill.longest.is_limit[k] else "long_days"
            broken[rule] = (
                f"a van had {bill.most_overtime[k]:.0f} minutes of overtime, where the plan keeps "
                f"to {bill.longest.overtime[k]:g}"
            )
        if self._plan.city.rules.windows_are_limits and (late := bill.days.late.sum()):
            broken["windows"] = f"vans were late for {late:,.0f} of the customers"
        rules = broken_rules(self._plan, self._routes)
        for each in chain(Audit(self._plan, self._days).limits(), rules):
            words = f"a van had {each.value:g}, where {each.limit} has {each.allowed:g}"
            broken.setdefault(each.limit, words)
        return broken


def too_few_days(days: int) -> Notice:
    these = "this day" if days == 1 else f"these {days} days"
    message = (
        f"The new plan was fitted to {these}, so it will save less on others. Send "
        f"{DAYS_THAT_TELL} days or more to learn how much."
    )
    return Notice(code="too_few_days", message=message)
