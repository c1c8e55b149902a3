"""What a caller may ask of the cost model. The descriptions are the API reference."""

from datetime import date
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from solver.parameters import DayParameters, Name, NoBoolean, Overtime, Price, Share, Text

USUAL_OVERTIME_MINUTES = 120


class CostParameters(DayParameters):
    """The districts with the least daily cost of vans, driving and overtime, over all the days."""

    model: Literal["cost"] = "cost"
    method: Literal["auto", "evaluate"] = Field(
        "auto", description="auto designs districts, and evaluate scores a given plan."
    )
    shift_minutes: Annotated[float, Field(gt=0, le=1e6), NoBoolean] = Field(
        480, description="All of a day beyond it is overtime."
    )
    van_cost_per_day: Price = Field(250, description="All prices are in any one currency.")
    driving_cost_per_hour: Price = 15
    overtime_cost_per_hour: Price = 45
    max_overtime_share: Share | None = Field(
        None,
        description="The share of van-days that may pass the shift: of the instance's days, and as "
        "far as they tell of the days to come. 0 makes the shift hard.",
    )
    max_overtime_minutes: Overtime | None = Field(
        None,
        description="No van passes its shift by more, on any day. Left unset, districts auto and "
        f"max_overtime_share keep to {USUAL_OVERTIME_MINUTES} wherever some fleet can, and a "
        "longer day gets the warning long_days.",
    )
    tidiness: Share = Field(
        0.5,
        description="How much the districts' shapes count beside their cost. At 0 only cost "
        "counts. The default gives districts that a driver could describe.",
    )
    max_imbalance: Share | None = Field(
        None, description="Every district's mean routed day stays within this share of the mean."
    )
    contiguous: bool = Field(
        True,
        description="false lets a district lie in several pieces. With a plan and "
        "max_moved_share, that is the morning's hand-over between neighbours.",
    )
    absent: Annotated[list[Name], Field(max_length=1000)] | None = Field(
        None,
        description="The plan's districts or vans, by name, that do not go out. Their customers "
        "are placed freely, outside max_moved_share.",
    )
    move_cost: Price | None = Field(
        None,
        description="What it must save, a day, to serve one customer outside its district. It is "
        "not in the objective. On a morning it is 0.5, and each hand-over must also save four "
        "times that. Otherwise it is next to nothing.",
    )
    cross_depots: bool = Field(
        True,
        description="false keeps each customer with the depot that its district has in the plan, "
        "where its parcels are. On a morning it is false.",
    )
    amends: Text | None = Field(
        None,
        description="The id of an earlier morning. Its customers, by id, keep their vans and their "
        "order. New ones are fitted in, and missing ones are dropped.",
    )
    assign: Annotated[dict[Name, Name], Field(max_length=100_000)] | None = Field(
        None,
        description="With amends and the method evaluate: by a customer's id, the district whose "
        "van takes its stop.",
    )
    keep_order: bool = Field(
        True,
        description="With amends and the method evaluate, false orders the vans' stops anew. That "
        "is for a morning whose sheets are not printed yet.",
    )
    frequency: Text | None = Field(
        None,
        description="The customer property that says how often it is visited: visits a week (2, "
        "0.5), or words such as daily, fortnightly, every 4 weeks or monthly, which is four weeks. "
        "A blank is weekly. With this or the next two, the search chooses days as well as vans.",
    )
    allowed_days: Text | None = Field(
        None,
        description="The customer property with the days that suit it, such as Mon,Wed,Fri; or "
        "with whole patterns to choose from, such as Mon+Thu|Tue+Fri. A blank is any.",
    )
    current_days: Text | None = Field(
        None,
        description="The customer property with today's days, such as Mon,Thu or 2-Mon. A change "
        "then counts against max_moved_share. A blank is a new customer.",
    )
    working_days: Annotated[list[Name], Field(min_length=1, max_length=31)] | None = Field(
        None, description="Weekdays, or any labels. By default Mon to Fri."
    )
    cycle_start: date | None = Field(
        None, description="A date in the cycle's first week, by which a morning finds its day."
    )

    visits_everyone: ClassVar[bool] = False

    @property
    def is_recurring(self) -> bool:
        return bool(self.frequency or self.allowed_days or self.current_days)

    @property
    def kernels(self) -> str:
        return "recurring" if self.is_recurring else self.method

    @property
    def usual_shift(self) -> tuple[str, float | None]:
        return "shift_minutes", self.shift_minutes
