"""The bound, `exact` and `auto` against every possible plan of tiny instances."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver import BalancedParameters, InputError, read_instance
from solver.city.city import City
from solver.city.districting import Design
from solver.city.fleet import Postings
from solver.generate.thesis import generate
from solver.models.balanced.bound import lower_bounds
from solver.models.balanced.evaluate import Figures
from solver.models.balanced.exact import search
from solver.models.balanced.problem import Problem
from solver.models.interface import Found
from tests.support.towns import scattered, solve, town

CASES = st.fixed_dictionaries(
    {
        "districts": st.integers(1, 3),
        "workload": st.sampled_from(["farthest", "closest", "centroid"]),
        "contiguous": st.booleans(),
        "max_imbalance": st.sampled_from([None, 0.1, 0.3]),
        "balance_weight": st.sampled_from([0, 0.5, 0.9, 1]),
    }
)


def optimum(problem):
    """The least (objective, dispersion) inside the limits, or None."""
    found, count = [], problem.districts
    for labels in product(range(count), repeat=problem.stops):
        if list(dict.fromkeys(labels)) == list(range(count)):
            figures = Figures.of_stops(problem, np.array(labels))
            if not any(figures.violations()):
                dispersion = np.abs(figures.workload - figures.workload.mean()).sum()
                found.append((round(figures.objective, 9), dispersion))
    return min(found, default=None)


@settings(max_examples=50)
@given(st.integers(0, 10**6), st.booleans(), CASES)
def test_the_bound_and_exact_agree_with_brute_force(seed, matrix, parameters):
    instance = read_instance(scattered(7, seed, matrix=matrix))
    asked = BalancedParameters(**parameters)
    problem = Problem.of(City(instance, asked), asked)
    best = optimum(problem)
    # With no plan to beat, the program has to find the optimum by itself.
    labels = np.minimum(np.arange(7), problem.districts - 1)
    unhelpful = Found(np.inf, False, Design(labels, Postings.alike(problem.districts)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "auto", lambda *_: iter([unhelpful._replace(objective=9)]))
        result = solve(instance, method="exact", **parameters).result
    if best is None:
        assert "proved_infeasible" in [warning.code for warning in result.warnings]
        return
    assert lower_bounds(problem).objective <= best[0]
    assert result.metrics.objective == pytest.approx(best[0], abs=2e-6)
    assert result.metrics.workload_dispersion_minutes <= best[1] + 1e-3
    assert result.metrics.gap == 0


@pytest.mark.parametrize("family", ["symmetric", "semi-symmetric", "asymmetric", "urban"])
def test_auto_finds_what_exact_proves(family):
    instance, limits = generate(family, 24, 3)
    proved, found = (
        solve(instance, method=name, max_iterations=count, **limits).result
        for name, count in (("exact", 400), ("auto", 100))
    )
    assert (proved.metrics.gap, proved.stopped_by) == (0, "converged")
    assert found.metrics.objective == pytest.approx(proved.metrics.objective)


def test_the_bound_sees_how_far_a_remote_stop_must_reach():
    km = np.vstack([np.random.default_rng(0).normal(0, 1, (199, 2)), [30, 0]])
    assert solve(town(km), districts=5, max_iterations=60).result.metrics.gap < 0.03


def test_exact_states_its_size_limit():
    with pytest.raises(InputError, match="exact takes up to 80 stops, and there are 81"):
        solve(scattered(81, 0), districts=3, method="exact")
