"""The days that a plan is scored on, and those that `auto` designs it for."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Ints
from solver.instance import Instance
from solver.models.on_time.parameters import OnTimeParameters

RESAMPLED_DAYS = 10

# A design is made on about this many days, unless they have too many visits for its time.
_WANTED_DAYS = 110
_MAX_DAYS = 400
_MAX_VISITS = 50_000
_VISITS_PER_SECOND = 10_000  # of the time limit


class Days(NamedTuple):
    """A visit is a customer on a day. Made-up days use a customer more than once."""

    labels: list[str | None]
    customer: Ints  # (visits,)
    day: Ints  # (visits,): a position in `labels`

    @property
    def size(self) -> int:
        return len(self.labels)

    def only(self, kept: Ints) -> "Days":
        """`kept` are positions in `labels`, in rising order."""
        visits = np.isin(self.day, kept)
        labels = [self.labels[k] for k in kept]
        return Days(labels, self.customer[visits], np.searchsorted(kept, self.day[visits]))

    def then(self, later: "Days") -> "Days":
        return Days(
            self.labels + later.labels,
            np.append(self.customer, later.customer),
            np.append(self.day, later.day + self.size),
        )


def scored_days(instance: Instance, parameters: OnTimeParameters) -> Days:
    if parameters.daily_orders is not None:
        random = np.random.default_rng(parameters.seed)
        return _resampled(instance, parameters.daily_orders, RESAMPLED_DAYS, random)
    labels: list[str | None] = [*instance.days] or [None]
    return Days(labels, np.arange(len(instance.ids)), instance.day.astype(np.int64))


def design_days(
    instance: Instance, parameters: OnTimeParameters, scored: Days, random: np.random.Generator
) -> tuple[Days, int]:
    """The scored days or a sample of them, then made-up ones. Also how many are not made up.

    With the made-up days, a plan cannot gain from which customer happened to order on which day.
    """
    real = sample(scored, _most_visits(parameters), random)
    copies = min(round(_WANTED_DAYS / real.size), _most_visits(parameters) // len(real.day))
    days = real
    for _ in range(1, copies):
        if parameters.daily_orders is not None:
            days = days.then(_resampled(instance, parameters.daily_orders, real.size, random))
        elif real.size > 1:
            days = days.then(real._replace(day=random.permutation(real.day)))
    return days, real.size


def sample(days: Days, most_visits: int, random: np.random.Generator) -> Days:
    """As many days as have up to `most_visits`, and at least one."""
    order = random.permutation(days.size)[:_MAX_DAYS]
    visits = np.cumsum(np.bincount(days.day, minlength=days.size)[order])
    count = max(int(np.searchsorted(visits, most_visits, "right")), 1)
    return days if count == days.size else days.only(np.sort(order[:count]))


def _most_visits(parameters: OnTimeParameters) -> int:
    if parameters.max_iterations or parameters.time_limit_seconds is None:
        return _MAX_VISITS
    seconds = max(parameters.time_limit_seconds, 1)
    return min(int(_VISITS_PER_SECOND * seconds), _MAX_VISITS)


def _resampled(instance: Instance, orders: int, count: int, random: np.random.Generator) -> Days:
    """As in the paper: rows of all days are drawn, no stop twice, until they have `orders`."""
    ordering = np.flatnonzero(instance.deliveries)
    days = []
    for _ in range(count):
        drawn = random.permutation(ordering)
        first_at_stop = np.unique(instance.stops.of_customer[drawn], return_index=True)[1]
        drawn = drawn[np.sort(first_at_stop)]
        enough = np.searchsorted(np.cumsum(instance.deliveries[drawn]), orders) + 1
        days.append(np.sort(drawn[:enough]))
    return Days(
        labels=[f"sample {number + 1}" for number in range(count)],
        customer=np.concatenate(days),
        day=np.repeat(np.arange(count), [len(day) for day in days]),
    )
