"""The driver, on plans that are pairs of a size and a cost."""

from functools import partial
from itertools import count, repeat
from typing import NamedTuple

import pytest

from solver.run import Run
from solver.search.driver import Driver, Limits


class Saving(NamedTuple):
    amount: float

    def applied_to(self, draft):
        return (draft[0], draft[1] - self.amount) if self.amount else None


def driver_for(run):
    return Driver(run, 0, value=lambda draft: (draft[1],), size=lambda draft: draft[0])


def plans(*drafts):
    return (partial(tuple, draft) for draft in drafts)


def test_each_size_has_its_own_leader():
    with Run() as run:
        driver = driver_for(run)
        list(driver.whole_plans(plans((2, 50), (3, 40), (2, 30), (3, 45))))
    assert [leader.draft for leader in driver.leaders] == [(2, 30), (3, 40)]


@pytest.mark.parametrize("threads", [1, 3])
def test_patches_that_were_made_side_by_side_add_up(threads):
    with Run(max_iterations=10, threads=threads) as run:
        driver, savings = driver_for(run), iter([5, 0, -1, 7])
        driver.offer((2, 100))
        list(driver.regions(lambda _: partial(Saving, next(savings)), repeat(driver.best, 4)))
    assert driver.best == (2, 88)


def test_tasks_end_with_their_part_of_the_iterations():
    with Run(max_iterations=20, threads=2) as run:
        tasks = (partial(tuple, (1, 100 - k)) for k in count())
        assert len(list(driver_for(run).whole_plans(tasks, Limits(until=0.25)))) == 5


def test_tasks_end_when_they_stop_gaining():
    with Run() as run:
        tasks = (partial(tuple, (1, max(10 - k, 8))) for k in count())
        assert len(list(driver_for(run).whole_plans(tasks, Limits(patience=4)))) == 3 + 5


def test_after_a_restart_a_plan_that_was_cut_short_does_not_lead():
    with Run() as run:
        driver = driver_for(run)
        driver.offer((1, 10))
        assert driver.restart() == [(1, 10)]
        run.stop("time_limit")
        driver.offer((1, 999))
    assert not driver.leaders
