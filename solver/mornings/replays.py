"""What the mornings of a history come to."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from pydantic import BaseModel, Field

from solver.errors import refuse_field
from solver.instance import Instance
from solver.models.cost.metrics import CostMetrics
from solver.mornings.orders import orders_of

MAX_DAYS = 400


class Replayed(NamedTuple):
    metrics: CostMetrics
    feasible: bool
    warnings: list[str]  # their codes


class ReplaySummary(BaseModel):
    """Of the days that got a plan."""

    days: int
    daily_cost: float = Field(description="A mean, as are the next four.")
    vans: float
    moved_share: float
    driving_minutes: float
    overtime_minutes: float
    usual_vans: int = Field(description="Half the days need no more.")
    most_vans: int
    busiest_day: str = Field(description="The dearest of those that need the most vans.")
    longest_day_minutes: float
    infeasible_days: list[str] = Field(description="Their plans break a limit.")
    unplanned_days: list[str] = Field(
        description="They were refused, failed or were cancelled, and are in none of the figures."
    )
    held_back_days: list[str] = Field(
        description="They would be cheaper, perhaps with fewer vans, with a larger max_moved_share."
    )
    left_out_rows: int = Field(description="The instance's `skipped` names them.")

    @classmethod
    def of(cls, days: Mapping[str, Replayed | None], left_out_rows: int) -> "ReplaySummary | None":
        planned = {day: own.metrics for day, own in days.items() if own}
        if not planned:
            return None

        def mean(figure: str) -> float:
            return float(np.mean([getattr(own, figure) or 0 for own in planned.values()]))

        vans = [own.districts for own in planned.values()]
        return cls(
            days=len(planned),
            daily_cost=mean("objective"),
            vans=mean("districts"),
            moved_share=mean("moved_share"),
            driving_minutes=mean("driving_minutes"),
            overtime_minutes=mean("overtime_minutes"),
            usual_vans=sorted(vans)[math.ceil(len(vans) / 2) - 1],
            most_vans=max(vans),
            busiest_day=max(
                planned, key=lambda day: (planned[day].districts, planned[day].objective)
            ),
            longest_day_minutes=max(own.longest_day_minutes for own in planned.values()),
            infeasible_days=[day for day, own in days.items() if own and not own.feasible],
            unplanned_days=[day for day, own in days.items() if own is None],
            held_back_days=[
                day for day, own in days.items() if own and "few_may_move" in own.warnings
            ],
            left_out_rows=left_out_rows,
        )


def check_not_amending(amends: object) -> None:
    if amends:
        refuse_field("invalid_parameters", "amends", "Only one morning can be amended at a time.")


def each_day(history: Instance) -> dict[str, Instance]:
    """The rows that were skipped are of no known day, and stay with the `history`."""
    if not history.days:
        message = "No order has a day. Name their column with the option columns, as day:NAME."
        refuse_field("invalid_instance", "day", message)
    if history.day_count > MAX_DAYS:
        message = f"A replay takes up to {MAX_DAYS} days, not {history.day_count:,}. Send fewer."
        refuse_field("too_large", "day", message)
    return {day: orders_of(history, k).changed(skipped=[]) for k, day in enumerate(history.days)}
