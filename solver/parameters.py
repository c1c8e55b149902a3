"""What a caller may ask of a search. The descriptions here are the API reference."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from solver.errors import Fault, InputError, refuse, shown

LocalSearch = Literal["one_step", "two_steps", "k_steps_pair", "hyperheuristic", "two_iterations"]
SeedMethod = Literal["p_dispersion", "neighborhood", "angle", "workload", "semi_random"]


def _no_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("Give a number, not true or false")
    return value


# It follows a type's bounds. Before them, the OpenAPI document would lose its standard keywords.
NoBoolean = BeforeValidator(_no_boolean)
Share = Annotated[float, Field(ge=0, le=1), NoBoolean]
Amount = Annotated[float, Field(ge=0), NoBoolean]
ServiceMinutes = Annotated[float, Field(ge=0, le=1440), NoBoolean]
Text = Annotated[str, Field(min_length=1, max_length=1000)]


class CommonParameters(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    time_limit_seconds: Annotated[float, Field(gt=0, le=3600), NoBoolean] | None = Field(
        None,
        description="From the job's start to its end. By default 10 (on_time: 60), and more in "
        "proportion above 5,000 stops. A search that has converged stops sooner.",
    )
    max_iterations: Annotated[int, Field(ge=1, le=10**9), NoBoolean] | None = Field(
        None,
        description="A search that this ends gives, for one seed, the same plan at any "
        "thread count.",
    )
    seed: Annotated[int, Field(ge=0, lt=2**63), NoBoolean] = Field(
        0, description="Fixes the search's random choices."
    )
    travel: Literal["auto", "straight", "osrm"] = Field(
        "auto",
        description="auto takes the instance's matrix, else its streets or edge lengths, else "
        "straight lines. osrm asks the operator's OSRM server.",
    )
    speed_kmh: Annotated[float, Field(ge=0.1, le=1000), NoBoolean] = Field(
        30, description="Turns distances into times, where no street has its own."
    )
    delivery_minutes: ServiceMinutes = Field(5, description="Service for one delivery.")
    pickup_minutes: ServiceMinutes = Field(10, description="Service for one pickup.")
    current_plan: Text | None = Field(
        None, description="The customer property that holds today's district."
    )
    plan_job_id: Text | None = Field(
        None, description="An earlier job, whose plan is laid over this instance by its polygons."
    )
    plan: Text | None = Field(
        None, description="A named plan, such as north or north@3, in place of plan_job_id."
    )


class DistrictParameters(CommonParameters):
    method: str
    districts: Annotated[int, Field(ge=1, le=10**6), NoBoolean] | Literal["auto"] | None = Field(
        None,
        description="Exactly this many, or auto: the fewest that meet max_workload_minutes or "
        "target_on_time. A given plan's own number by default.",
    )
    max_moved_share: Share | None = Field(
        None, description="The share of customers that may leave today's district."
    )
    locked_by: Text | None = Field(
        None, description="The customer property that pins a customer to today's district."
    )
    group_by: Text | None = Field(
        None, description="The customer property whose equal values stay in one district."
    )

    @property
    def district_count(self) -> int:
        """Once `check` has filled it in, and for one of the counts that "auto" tries."""
        return self.districts if isinstance(self.districts, int) else 1


class BalancedParameters(DistrictParameters):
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
    max_pickups: Amount | None = Field(None, description="The limit for one district.")
    max_deliveries: Amount | None = Field(None, description="The limit for one district.")
    max_workload_minutes: Annotated[float, Field(gt=0), NoBoolean] | None = Field(
        None, description="The limit for one district."
    )
    workload: Literal["farthest", "closest", "centroid", "route"] = Field(
        "farthest",
        description="The driving that counts beside service: from the depot to the district's "
        "farthest, closest or most central stop, or a whole closed route.",
    )
    contiguous: bool = Field(True, description="false lets a district lie in several pieces.")
    day: str = Field(
        "average",
        coerce_numbers_to_str=True,
        description="The demand to plan for: average, busiest, or a day's label.",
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
    hexagon_km: Annotated[float, Field(gt=0, le=100), NoBoolean] | None = Field(
        None, description="The side of a hexagon. By default it follows the data."
    )
    target_on_time: Share = Field(
        0.95, description="A plan below this gets a warning. otlmdp stops at it."
    )
    daily_orders: Annotated[int, Field(ge=1), NoBoolean] | None = Field(
        None, description="With evaluate: scores ten days resampled to this many orders."
    )


class TourParameters(CommonParameters):
    """The shortest closed tour on which a van can carry its pickups and deliveries."""

    model: Literal["tour"] = "tour"
    method: Literal["auto", "grasp_vnd"] = Field(
        "auto", description="auto is the best search, and grasp_vnd the published one."
    )
    vehicle_capacity: Annotated[float, Field(ge=0, le=1e12), NoBoolean] | None = Field(
        None, description="In the unit of `load`. Without it, loads are no limit."
    )


Parameters = BalancedParameters | OnTimeParameters | TourParameters
MODELS: dict[str, type[Parameters]] = {
    "balanced": BalancedParameters,
    "on_time": OnTimeParameters,
    "tour": TourParameters,
}


def read_parameters(values: Mapping[str, Any]) -> Parameters:
    """Checks parameters as the API takes them. Raises `InputError`, naming each bad one."""
    model = values.get("model", "balanced")
    if not isinstance(model, str) or model not in MODELS:
        message = f"Use {' or '.join(MODELS)}, not {shown(model)}."
        raise InputError("invalid_parameters", message, [Fault(field="model", message=message)])
    try:
        return MODELS[model].model_validate(dict(values))
    except ValidationError as error:
        # A union reports once for each of its members; the first says enough.
        faults = {each["loc"][:1]: _fault(model, each) for each in reversed(error.errors())}
        refuse("invalid_parameters", list(reversed(faults.values())))
        raise


def _fault(model: str, error: ErrorDetails) -> Fault:
    name = str(error["loc"][0]) if error["loc"] else "parameters"
    if error["type"] == "extra_forbidden":
        known = ", ".join(sorted(MODELS[model].model_fields))
        message = f"The {model} model has no such parameter. Remove it, or use one of: {known}."
    elif error["type"] == "missing":
        message = f"The {model} model needs this parameter. Add it."
    else:
        message = f"{error['msg'].removeprefix('Value error, ')} (got {shown(error['input'])})."
    return Fault(field=name, message=message)
