"""The days that a search is fitted to: a sample of the real ones, and more dealt from those."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.city.city import City

NO_DAYS = np.zeros(0, np.int64)

# The days of a sample: as many as give this many visits, within these bounds.
_SAMPLE_VISITS, _MIN_DAYS, _MAX_DAYS = 25_000, 12, 40
_WHOLE_SAMPLE_VISITS = 400_000
# A saving is a small difference, so in realigning more days are set aside; and three at the least.
_SET_ASIDE_SHARE, _SET_ASIDE_SHARE_FOR_A_SAVING, _MAX_SET_ASIDE = 1 / 6, 1 / 3, 10
DAYS_THAT_TELL = 8  # fewer say too little of new days for a saving, or for their overtime
# Days count as alike if they differ from area to area about as much as chance makes them.
_AREAS_ACROSS = 4
_MIN_ALIKE_DAYS, _MIN_ALIKE_VISITS = 3, 40  # with less, that cannot be told
_DEALT_DAYS = 24  # a short history is dealt out again, up to this many days
_VOLUMES = 12
_CHANCE_DISPERSION = 0.5, 2.5


class Sample(NamedTuple):
    """A row for each visit: a stop on a day, or a customer that the rules set apart."""

    real: Ints  # the instance's days that come first
    days: int
    stop: Ints
    day: Ints
    service: Floats
    customer: Ints  # the first who is served there on a real day; on a dealt one, any
    # Where the days differ only by chance: some typical days' work, as shares of its mean.
    volumes: Floats


class History:
    def __init__(self, city: City) -> None:
        instance, demand = city.instance, city.demand
        self._city, self.days = city, instance.day_count
        keys = city.rules.visit_keys(instance.stops.of_customer)
        call = (keys * self.days + instance.day)[demand.visited]
        calls, first, of_customer = np.unique(call, return_index=True, return_inverse=True)
        self._customer = np.flatnonzero(demand.visited)[first]
        self._key, self._day = np.divmod(calls, self.days)
        # Where a van may come to a stop twice, the engine counts the stop's own minutes.
        service = demand.handling if city.rules.are_ordered else demand.service()
        self._service = np.bincount(of_customer, service[demand.visited]).astype(float)
        self._daily_visits = len(calls) / self.days
        self._work = np.bincount(self._day, self._service + 1e-9, self.days)
        self._by_work = np.argsort(-self._work, kind="stable")

    def set_aside(self) -> Ints:
        """Days to test a design on, evenly from heavy to light."""
        if self.days < 2:
            return NO_DAYS
        share = _SET_ASIDE_SHARE
        if self._city.today and self.days >= DAYS_THAT_TELL:
            share = _SET_ASIDE_SHARE_FOR_A_SAVING
        count = int(np.clip(round(share * self.days), 1, _MAX_SET_ASIDE))
        return np.sort(_evenly(self._by_work, count))

    def sample_size(self, whole: bool) -> int:
        """In days. Where a day's length is limited, a day left out could pass the limit, and it is
        to be `whole`."""
        days = int(np.clip(_SAMPLE_VISITS / self._daily_visits, _MIN_DAYS, _MAX_DAYS))
        if whole:
            return max(days, min(self.days, int(_WHOLE_SAMPLE_VISITS / self._daily_visits)))
        return days

    def only_day(self) -> Sample:
        """Of a history that has one."""
        return self.sample(1, NO_DAYS, False, np.random.default_rng(0))

    def sample(
        self, size: int, without: Ints, heaviest: bool, random: np.random.Generator
    ) -> Sample:
        """About `size` days. Of more real ones it takes the `heaviest`, or some of all kinds."""
        real: Ints = self._by_work[~np.isin(self._by_work, without)]
        if len(real) > size:
            real = real[:size] if heaviest else _evenly(real, size)
        # The search judges a move by the first few days before it prices the others.
        real = random.permutation(real)
        position = np.full(self.days, -1)
        position[real] = np.arange(len(real))
        kept = position[self._day] >= 0
        stops = self._city.instance.stops.of_customer
        day, service = position[self._day[kept]], self._service[kept]
        alike = self._days_are_alike(stops[self._customer[kept]], day, len(real))
        copies = max(min(size, _DEALT_DAYS) // len(real), 1) if alike else 1
        # A dealt day is as large as a real one, and has visits from any of them. A plan then cannot
        # gain from which customer happened to order on which day.
        dealt = [random.permutation(day) + k * len(real) for k in range(1, copies)]
        days = copies * len(real)
        call = np.tile(self._key[kept], copies) * days + np.concatenate([day, *dealt])
        calls, first, call = np.unique(call, return_index=True, return_inverse=True)
        customer = np.tile(self._customer[kept], copies)[first]
        service = np.bincount(call, np.tile(service, copies)).astype(float)
        volumes = self._volumes(without, real) if alike else np.zeros(0)
        return Sample(real, days, stops[customer], calls % days, service, customer, volumes)

    def _volumes(self, without: Ints, sampled: Ints) -> Floats:
        work = np.sort(np.delete(self._work, without))
        return (
            (work / self._work[sampled].mean()).repeat(_VOLUMES).reshape(_VOLUMES, -1).mean(axis=1)
        )

    def _days_are_alike(self, stop: Ints, day: Ints, days: int) -> bool:
        """Pearson's test on visits by area and day. A weekly pattern, or customers who order every
        day, would be lost in dealing."""
        if days < _MIN_ALIKE_DAYS or len(stop) < _MIN_ALIKE_VISITS * days:
            return False
        lon, lat = self._city.instance.stops.lonlat[stop].T
        area = np.zeros(len(stop), np.int64)
        for axis in (lon, lat):
            cuts = np.quantile(axis, np.linspace(0, 1, _AREAS_ACROSS + 1)[1:-1])
            area = area * _AREAS_ACROSS + np.searchsorted(cuts, axis)
        area = np.unique(area, return_inverse=True)[1]
        seen = np.bincount(area * days + day, minlength=(area.max() + 1) * days).reshape(-1, days)
        expected = np.outer(seen.sum(axis=1), seen.sum(axis=0)) / len(stop) + 1e-9
        freedom = max((len(seen) - 1) * (days - 1), 1)
        low, high = _CHANCE_DISPERSION
        return bool(low < ((seen - expected) ** 2 / expected).sum() / freedom < high)


def _evenly(days: Ints, count: int) -> Ints:
    """The middle one of each of `count` equal parts."""
    return days[((np.arange(count) + 0.5) * len(days) / count).astype(int)]
