"""The kinds of van that a job may use, each with its depot, shift and limits."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from solver.arrays import Floats, Ints
from solver.city.duties import DISTANCE, DRIVING, Duty, TripLimit, duty_of
from solver.errors import refuse_field, shown, some
from solver.instance import Instance
from solver.parameters import Bounds, CommonParameters, DayParameters, FleetParameters, Van

ANY_VAN = ANY_DEPOT = -1
DIAMETER = "diameter_minutes"
_PLENTY = 10**6


class Limit(NamedTuple):
    low: float = 0
    high: float = math.inf
    parameter: str = ""  # the one that sets it


class Kind(NamedTuple):
    """Vans that are alike."""

    name: str | None = None
    number: int = _PLENTY
    depot: int = ANY_DEPOT
    shift: Limit = Limit()
    limits: Mapping[str, Limit] = {}
    cost_per_day: float | None = None
    max_overtime: float | None = None
    duty: Duty = Duty()
    skills: frozenset[str] = frozenset()

    def limit(self, measure: str) -> Limit:
        return self.limits.get(measure, Limit())


class Postings(NamedTuple):
    """For each district."""

    vans: Ints  # positions in `Fleet.kinds`
    depots: Ints

    @classmethod
    def alike(cls, count: int) -> "Postings":
        """All of the first kind, at the first depot."""
        return cls(np.zeros(count, np.int64), np.zeros(count, np.int64))

    @classmethod
    def free(cls, count: int) -> "Postings":
        """For districts that may have any van and any depot."""
        return cls(np.full(count, ANY_VAN), np.full(count, ANY_DEPOT))

    def of(self, districts: Ints) -> "Postings":
        return Postings(self.vans[districts], self.depots[districts])

    def followed_by(self, more: "Postings") -> "Postings":
        return Postings(np.append(self.vans, more.vans), np.append(self.depots, more.depots))


@dataclass(frozen=True, eq=False)
class Fleet:
    kinds: list[Kind]
    balance: Mapping[str, float] = field(default_factory=dict)

    @property
    def size(self) -> int:
        return sum(kind.number for kind in self.kinds)

    @property
    def is_named(self) -> bool:
        """Whether the job has `vans`."""
        return self.kinds[0].name is not None

    def without(self, vans: list[str]) -> "Fleet":
        """`vans` has a name for each van that is away."""
        kinds = [
            kind._replace(number=kind.number - vans.count(kind.name or "")) for kind in self.kinds
        ]
        return Fleet([kind for kind in kinds if kind.number > 0], self.balance)

    @property
    def shifts(self) -> Floats:
        """The minutes of each kind."""
        return np.array([kind.shift.high for kind in self.kinds])

    def prices(self, usual: float) -> Floats:
        """For a day of each kind."""
        own = [kind.cost_per_day for kind in self.kinds]
        return np.array([usual if cost is None else cost for cost in own], float)

    def based_at(self, depot: int) -> int:
        """How many vans have that depot; or for ANY_DEPOT, none of their own."""
        return sum(kind.number for kind in self.kinds if kind.depot == depot)

    @cached_property
    def measures(self) -> list[str]:
        """Those that add up over a district, and have a limit or a balance."""
        limited = [name for kind in self.kinds for name in kind.limits]
        return [name for name in dict.fromkeys([*limited, *self.balance]) if name != DIAMETER]

    @cached_property
    def shares(self) -> Floats:
        """Each kind's fair part of the work, in proportion to its shift: 1 for the mean van."""
        shifts = self.shifts
        stated = shifts[np.isfinite(shifts)]
        if len(np.unique(stated)) < 2:
            return np.ones(len(shifts))
        shifts = np.minimum(shifts, stated.max())
        return shifts / np.average(shifts, weights=[kind.number for kind in self.kinds])

    def largest(self, values: list[float], count: int) -> Floats:
        """Given a value for each kind: those of the `count` vans that have the largest."""
        numbers = [min(kind.number, count) for kind in self.kinds]
        return np.sort(np.repeat(values, numbers))[::-1][:count]


def assign(costs: Floats, numbers: Ints) -> Ints:
    """The kind of van for each district that is cheapest in all. `costs` is (districts, kinds)."""
    if len(numbers) == 1:
        return np.zeros(len(costs), np.int64)
    vans = np.repeat(np.arange(len(numbers)), np.minimum(numbers, len(costs)))
    return vans[linear_sum_assignment(costs[:, vans])[1]]


def fleet_of(instance: Instance, parameters: CommonParameters) -> Fleet:
    if not isinstance(parameters, FleetParameters):
        return Fleet([Kind()])
    usual = Kind(shift=_usual_shift(parameters), limits=_usual_limits(parameters))
    vans: list[Van | None] = [*parameters.vans] if parameters.vans else [None]
    kinds = [_kind(van, usual, instance, parameters) if van else usual for van in vans]
    if isinstance(parameters, DayParameters):
        kinds = [_on_duty(*pair, instance, parameters) for pair in zip(kinds, vans, strict=True)]
    return Fleet(kinds, parameters.balance or {})


def skill(word: str) -> str:
    """Case and spacing do not count."""
    return " ".join(word.casefold().split())


def _usual_shift(parameters: FleetParameters) -> Limit:
    name, minutes = parameters.usual_shift
    return Limit(0, math.inf if minutes is None else minutes, name)


def _usual_limits(parameters: FleetParameters) -> dict[str, Limit]:
    short_forms = {"pickups": parameters.max_pickups, "deliveries": parameters.max_deliveries}
    limits = _limits(parameters.limits)
    for measure, most in short_forms.items():
        if most is None:
            continue
        if measure in limits:
            message = f"limits has {measure} too. Give one of them."
            refuse_field("invalid_parameters", f"max_{measure}", message)
        limits[measure] = Limit(0, most, f"max_{measure}")
    return limits


def _limits(given: Mapping[str, Bounds] | None) -> dict[str, Limit]:
    return {
        name: Limit(own.min or 0, math.inf if own.max is None else own.max, f"limits.{name}")
        for name, own in (given or {}).items()
    }


def _kind(van: Van, usual: Kind, instance: Instance, parameters: FleetParameters) -> Kind:
    depots = [depot.id for depot in instance.depots]
    if van.depot is not None and parameters.from_anywhere:
        message = f'{shown(van.name)} has a depot, but start is "anywhere". Leave one out.'
        refuse_field("invalid_parameters", "vans", message)
    if van.depot is not None and van.depot not in depots:
        message = f"{shown(van.name)} has the depot {shown(van.depot)}. Use one of: {some(depots)}"
        refuse_field("invalid_parameters", "vans", message)
    shift = usual.shift
    if van.shift_minutes is not None:
        shift = Limit(0, van.shift_minutes, "shift_minutes")
    return Kind(
        name=van.name,
        number=van.count,
        depot=ANY_DEPOT if van.depot is None else depots.index(van.depot),
        shift=shift,
        limits={**usual.limits, **_limits(van.limits)},
        cost_per_day=van.cost_per_day,
        max_overtime=van.max_overtime_minutes,
        skills=frozenset(map(skill, van.skills or [])),
    )


def _on_duty(kind: Kind, van: Van | None, instance: Instance, asked: DayParameters) -> Kind:
    """The limits on its driving and on each trip go to its duty. Those that stay add up over a
    day."""
    limits = dict(kind.limits)
    driving, km = (_taken_out(limits, name, instance) for name in (DRIVING, DISTANCE))
    loads = {"deliveries", "pickups", *instance.property_names} - {"customers", "stops", DIAMETER}
    trip_limits = []
    for name, limit in limits.items():
        if asked.reload_minutes is not None and name in loads and limit.high < math.inf:
            trip_limits.append(TripLimit(name, limit.high, limit.parameter))
            daily = limit.high * (asked.max_trips or math.inf) if limit.high else 0
            limits[name] = limit._replace(high=daily)
    duty = duty_of(van, kind.shift.high, instance, asked)
    duty = duty._replace(trip_limits=tuple(trip_limits), most_driving=driving, most_km=km)
    return kind._replace(limits=limits, duty=duty)


def _taken_out(limits: dict[str, Limit], name: str, instance: Instance) -> float:
    """The max of a limit on a day's drive. A property of that name stays a measure."""
    units = instance.units.properties if instance.units else []
    if name not in limits or name in instance.property_names or any(name in own for own in units):
        return math.inf
    if limits[name].low or not limits[name].high:
        refuse_field("invalid_parameters", f"limits.{name}", "It takes only a max, above 0.")
    return limits.pop(name).high
