"""The kilometres of routes. With one speed they follow from the minutes; on streets they are
measured, which takes long, so only where they are limited."""

import math
from collections.abc import Callable
from copy import copy
from functools import cached_property

import numpy as np

from solver.city.duties import DISTANCE, Duty
from solver.city.road_times import source_of
from solver.city.travel import Travel
from solver.errors import refuse_field
from solver.geography.curve import from_first
from solver.geography.projection import line_km
from solver.instance import Instance
from solver.parameters import CommonParameters
from solver.plan import Route, measured_along, with_a_leg
from solver.roads.graph import Roads

_SAMPLED_ROUTES, _SAMPLED_STOPS = 16, 25


class Distances:
    def __init__(
        self,
        instance: Instance,
        parameters: CommonParameters,
        duties: list[Duty],
        travel: Callable[[], Travel],
    ) -> None:
        self._instance, self._parameters, self._travel = instance, parameters, travel
        source, speed = source_of(instance, parameters), parameters.speed_kmh
        has_one_speed = source in ("straight", "edges")
        self._km_per_minute = speed / parameters.drive_factor / 60 if has_one_speed else None
        self._is_limited = any(duty.most_km < math.inf for duty in duties)
        self._are_measured = self._is_limited and source == "streets"
        self.are_known = has_one_speed or self._are_measured

    def for_rows(self, instance: Instance) -> "Distances":
        """The same, for other customers at the same stops."""
        other = copy(self)
        other._instance = instance
        return other

    def check(self) -> None:
        if self._is_limited and not self.are_known:
            source = source_of(self._instance, self._parameters)
            message = (
                f"The travel times of the {source} have no distances. Limit driving_minutes, or "
                "set travel to straight."
            )
            refuse_field("invalid_parameters", f"limits.{DISTANCE}", message)

    def km(self, minutes: float) -> float | None:
        """Of so much driving, where that tells."""
        return self._km_per_minute and self._km_per_minute * minutes

    def measured(self, routes: list[Route]) -> list[Route]:
        if not self._are_measured:
            return routes
        tours = [route.places(self._instance, self._parameters.from_anywhere) for route in routes]
        return measured_along(routes, self._roads.lines(list(map(with_a_leg, tours))))

    def most_driving(self, duty: Duty) -> float:
        """The minutes to which a search keeps, for both of the duty's limits."""
        if duty.most_km == math.inf:
            return duty.most_driving
        return min(duty.most_driving, duty.most_km / (self._km_per_minute or self._brisk_pace))

    @cached_property
    def _roads(self) -> Roads:
        assert self._instance.streets is not None
        return Roads(self._instance.streets, self._instance.places, self._parameters.speed_kmh)

    @cached_property
    def _brisk_pace(self) -> float:
        """The kilometres a minute of the quickest of some routes, each to one neighbourhood."""
        travel, tours = self._travel(), []
        for stop in np.random.default_rng(0).choice(len(travel.stops), _SAMPLED_ROUTES):
            apart = np.linalg.norm(travel.xy[travel.stops] - travel.xy[travel.stops[stop]], axis=1)
            near, depot = (
                travel.stops[np.argsort(apart)[:_SAMPLED_STOPS]],
                travel.hauls[stop].argmin(),
            )
            tour = np.r_[depot, near][np.r_[0, from_first(travel.xy[np.r_[depot, near]]), 0]]
            tours.append(np.r_[tour[1], tour[1:-1]] if travel.from_anywhere else tour)
        km = np.array(list(map(line_km, self._roads.lines(tours))))
        return float((km / [travel.legs(tour).sum() + 1e-9 for tour in tours]).max()) or 1
