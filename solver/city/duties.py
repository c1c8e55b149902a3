"""A van's duty: when it starts, where it ends, its breaks, and the limits on its trips and its
driving."""

import math
from itertools import pairwise
from typing import NamedTuple

from solver.clock import DAY, as_time, clock
from solver.errors import refuse_field, shown, some
from solver.instance import Instance
from solver.parameters import USUAL_START, Break, DayParameters, Van

ANYWHERE, OWN_DEPOT = -1, -2  # the ends that are no one depot
LONGEST_NIGHT_SHIFT = 14 * 60  # a time that is later after the start is not one of the next day
DRIVING, DISTANCE = "driving_minutes", "distance_km"


class Rest(NamedTuple):
    """A break, in minutes after midnight."""

    earliest: float
    latest: float
    minutes: float


class TripLimit(NamedTuple):
    measure: str
    high: float
    parameter: str


class Duty(NamedTuple):
    start: float = as_time(USUAL_START)
    end: int = OWN_DEPOT
    breaks: tuple[Rest, ...] = ()  # in order
    trip_limits: tuple[TripLimit, ...] = ()
    most_driving: float = math.inf
    most_km: float = math.inf

    def room(self, measure: str) -> float:
        """On one trip."""
        return next((own.high for own in self.trip_limits if own.measure == measure), math.inf)


def duty_of(van: Van | None, shift: float, instance: Instance, asked: DayParameters) -> Duty:
    """As yet with no limits."""
    start, end, breaks = asked.start_time, asked.end, asked.breaks
    if van:
        start = start if van.start_time is None else van.start_time
        end, breaks = van.end or end, breaks if van.breaks is None else van.breaks
    who = f"The van {shown(van.name)}" if van else "A van"
    rests = _rests(breaks or [], as_time(start), min(shift, LONGEST_NIGHT_SHIFT), who)
    return Duty(as_time(start), _end(end, instance, asked), rests)


def _end(end: str, instance: Instance, asked: DayParameters) -> int:
    depots = [depot.id for depot in instance.depots]
    if end == "depot" or (end == "anywhere" and asked.from_anywhere):
        return OWN_DEPOT
    if end == "anywhere":
        return ANYWHERE
    if asked.from_anywhere:
        message = 'With start "anywhere" a route ends at its last stop. Leave one out.'
        refuse_field("invalid_parameters", "end", message)
    if end not in depots:
        message = f"There is no depot {shown(end)}. Use depot, anywhere, or one of: {some(depots)}"
        refuse_field("invalid_parameters", "end", message)
    return depots.index(end)


def _rests(breaks: list[Break], start: float, shift: float, who: str) -> tuple[Rest, ...]:
    rests = sorted(_rest(own, start, shift, who) for own in breaks)
    for one, other in pairwise(rests):
        if one.latest + one.minutes > other.latest:
            message = (
                f"The break that may begin at {clock(one.latest)} could run past "
                f"{clock(other.latest)}, by which the next must begin. Set them farther apart."
            )
            refuse_field("invalid_parameters", "breaks", message)
    return tuple(rests)


def _rest(given: Break, start: float, shift: float, who: str) -> Rest:
    """In a night shift, a time before the start is one of the next day."""
    earliest, latest = as_time(given.earliest), as_time(given.latest)
    if latest < earliest and latest + DAY > earliest + shift:
        message = f"A break's latest, {clock(latest)}, is before its earliest. Swap them."
        refuse_field("invalid_parameters", "breaks", message)
    latest += DAY * (latest < earliest)
    if latest < start and earliest + DAY > start + shift:
        message = (
            f"{who} starts at {clock(start)}, after the break that must begin by {clock(latest)}. "
            "Move the break, or give the van its own breaks."
        )
        refuse_field("invalid_parameters", "breaks", message)
    later = DAY * (latest < start)
    return Rest(earliest + later, latest + later, given.minutes)
