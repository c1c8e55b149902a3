"""What a caller may ask of the tour model. The descriptions are the API reference."""

from typing import Annotated, Literal

from pydantic import Field

from solver.parameters import CommonParameters, NoBoolean


class TourParameters(CommonParameters):
    """The shortest closed tour on which a van can carry its pickups and deliveries."""

    model: Literal["tour"] = "tour"
    method: Literal["auto", "grasp_vnd"] = Field(
        "auto", description="auto is the best search, and grasp_vnd the published one."
    )
    vehicle_capacity: Annotated[float, Field(ge=0, le=1e12), NoBoolean] | None = Field(
        None, description="In the unit of `load`. Without it, loads are no limit."
    )
