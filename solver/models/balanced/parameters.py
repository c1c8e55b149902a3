"""What a caller may ask of the balanced model. The descriptions are the API reference."""

from typing import Annotated, Literal, get_args

from pydantic import Field

from solver.parameters import (
    FleetParameters,
    NoBoolean,
    Share,
)

LocalSearch = Literal["one_step", "two_steps", "k_steps_pair", "hyperheuristic", "two_iterations"]
SeedMethod = Literal["p_dispersion", "neighborhood", "angle", "workload", "semi_random"]


class BalancedParameters(FleetParameters):
    """Compact, contiguous districts with even workloads."""

    model: Literal["balanced"] = "balanced"
    method: Literal["auto", "grasp_tabu", "exact", "evaluate"] = Field(
        "auto",
        description="auto is the best search, grasp_tabu the published one, exact proves the "
        "optimum of a small instance, and evaluate scores a given plan.",
    )
    balance_weight: Share = Field(
        0.5,
        description="The weight of the largest workload, against the largest diameter.",
    )
    max_imbalance: Share | None = Field(
        0.1,
        description="Every workload stays within this share of the mean. null drops the rule.",
    )
    max_workload_minutes: Annotated[float, Field(gt=0), NoBoolean] | None = Field(
        None, description="The limit for one district."
    )
    workload: Literal["farthest", "closest", "centroid", "route"] = Field(
        "farthest",
        description="The driving that counts beside service: from the depot to the district's "
        "farthest, closest or most central stop, or a whole closed route.",
    )
    day: str = Field(
        "average",
        coerce_numbers_to_str=True,
        description="The demand to plan for: average, busiest, a day's label, or every: limits "
        "hold on each day, and balance on the mean.",
    )
    local_search: LocalSearch = Field("two_iterations", description="grasp_tabu's neighbourhood.")
    seed_methods: tuple[SeedMethod, ...] = Field(
        get_args(SeedMethod),
        min_length=1,
        max_length=100,
        description="grasp_tabu's ways to place the first stops, used in turn.",
    )
    rcl_size: Annotated[int, Field(ge=1, le=1000), NoBoolean] = Field(
        3, description="grasp_tabu draws each seed from this many candidates."
    )
    tabu_tenure: Annotated[int, Field(ge=0, le=1000), NoBoolean] = Field(
        4, description="For this many grasp_tabu steps a stop may not go back."
    )

    @property
    def planned_day(self) -> str:
        return self.day

    @property
    def usual_shift(self) -> tuple[str, float | None]:
        return "max_workload_minutes", self.max_workload_minutes
