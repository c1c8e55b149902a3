"""What a caller may ask of the on-time model. The descriptions are the API reference."""

from typing import Annotated, Literal

from pydantic import Field

from solver.parameters import DistrictParameters, NoBoolean, Share

MAX_HEXAGON_KM = 100


class OnTimeParameters(DistrictParameters):
    """Districts that get the most orders there by a deadline, over all the days."""

    model: Literal["on_time"] = "on_time"
    method: Literal["auto", "otlmdp", "evaluate"] = Field(
        "auto",
        description="auto is the best search, otlmdp the published one, and evaluate scores a "
        "given plan.",
    )
    deadline_minutes: Annotated[float, Field(gt=0, le=10**6), NoBoolean] = Field(
        description="An order is on time when the van arrives by this minute."
    )
    clock_starts: Literal["depot", "first_stop"] = Field(
        "depot",
        description="With first_stop, minute 0 is at the day's customer closest to the depot.",
    )
    min_compactness: Share = Field(
        0.1, description="Area / area of the circle with the same perimeter."
    )
    hexagon_km: Annotated[float, Field(gt=0, le=MAX_HEXAGON_KM), NoBoolean] | None = Field(
        None,
        description="The side of a hexagon. By default it follows the data. auto uses none where "
        "there are units, groups or barriers, and otlmdp grows them to pass min_compactness.",
    )
    target_on_time: Share = Field(
        0.95, description="A plan below this gets a warning. otlmdp stops at it."
    )
    min_on_time_share: Share | None = Field(
        None, description="The least share of each district's orders that must be on time."
    )
    daily_orders: Annotated[int, Field(ge=1), NoBoolean] | None = Field(
        None, description="Designs for days resampled to this many orders, and scores ten of them."
    )
