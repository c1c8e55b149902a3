"""The driver, on plans whose districts have nothing but a cost and an excess over the rules."""

import numpy as np
import pytest

from solver.compiled.kernels import new_rng
from solver.run import Run
from solver.search.drafts import Draft, Patch
from solver.search.driver import Driver, Phase
from solver.search.tasks import Task


def plan(size, cost, excess=0):
    return Draft(np.arange(size), np.zeros(size), cost, excess, np.zeros(0, int))


def figures(draft):
    return draft.size, draft.border


class Saving(Patch):
    def applied_to(self, draft):
        return draft._replace(border=draft.border - self.after) if self.after else None


def driver_for(run):
    return Driver(run, 0, value=lambda draft: (draft.moved, draft.border))


def test_each_size_has_its_own_leader():
    plans = [plan(2, 50), plan(3, 40), plan(2, 30), plan(3, 45)]
    with Run(60) as run:
        driver = driver_for(run)
        list(driver.run(lambda task: plans[task.number], Phase(1, tasks=4)))
    assert [figures(leader.draft) for leader in driver.leaders] == [(2, 30), (3, 40)]


@pytest.mark.parametrize("threads", [1, 3])
def test_patches_that_were_made_side_by_side_add_up(threads):
    with Run(max_iterations=10, threads=threads) as run:
        driver, savings = driver_for(run), [5, 0, -1, 7]
        driver.offer(plan(2, 100))
        list(driver.run(lambda task: Saving(None, savings[task.number]), Phase(1, tasks=4)))
    assert figures(driver.best) == (2, 88)


def test_tasks_end_with_their_part_of_the_iterations():
    with Run(max_iterations=20, threads=2) as run:
        plans = driver_for(run).run(lambda task: plan(1, 100 - task.number), Phase(1, until=0.25))
        assert len(list(plans)) == 5


def test_tasks_end_when_they_stop_gaining():
    with Run(60) as run:
        phase = Phase(1, patience=4)
        plans = driver_for(run).run(lambda task: plan(1, max(10 - task.number, 8)), phase)
        assert len(list(plans)) == 3 + 5


def test_the_effort_doubles_before_the_search_has_converged():
    steps = []
    with Run(60) as run:
        driver = driver_for(run)
        driver.offer(plan(1, 10))
        list(driver.improve(lambda task: steps.append(task.steps) or plan(1, 10), 5, until=1))
    assert list(dict.fromkeys(steps)) == [5, 10, 20, 40]


def test_only_a_cheaper_plan_outside_the_rules_is_a_rival():
    with Run(60) as run:
        driver = driver_for(run)
        driver.restart([plan(3, 40), plan(4, 50), plan(2, 30, excess=1), plan(5, 60, excess=1)])
        assert {driver.task(Phase(1)).draft.size for _ in range(40)} == {2, 3}


def test_a_task_with_no_clock_makes_all_its_steps():
    shares, steps = zip(*Task(0, [], 7, np.inf, new_rng(0)).stages(100), strict=True)
    assert sum(steps) == 700 and shares[0] == 0 and list(shares) == sorted(shares)
