"""Tangles: the figure, the hulls that the search keeps up, and what `tidiness` does."""

import numpy as np
import pytest
import shapely

import solver
from solver.compiled.kernels import NEVER, new_rng
from solver.models.cost.moves import anneal
from tests.support.cost_search import laid_out, stage_of
from tests.support.effort import brief_search
from tests.support.towns import solve, street, town


@pytest.mark.parametrize("model", ["cost", "balanced"])
def test_the_tangled_share_counts_customers_inside_another_hull(model):
    square, two_at_a_stop, on_its_edge, outside = (
        [(0, 1), (4, 1), (4, 5), (0, 5)],
        [(2, 2)] * 2,
        (4, 3),
        (9, 3),
    )
    document = town(
        [*square, *two_at_a_stop, on_its_edge, outside], [{"van": int(k < 4)} for k in range(8)]
    )
    asked = {"model": model, "method": "evaluate", "current_plan": "van"}
    assert solve(document, **asked).result.metrics.tangled_share == 2 / 8
    assert solve(street(), **asked).result.metrics.tangled_share == 0


@pytest.mark.parametrize("contiguous", [True, False])
@pytest.mark.parametrize("seed", range(6))
def test_hulls_that_moves_have_mended_cover_what_shapelys_do(seed, contiguous):
    designer, own, _ = laid_out(seed, matrix=False, days=1 + seed % 3, contiguous=contiguous)
    before = own.state.labels.copy()
    anneal(own.state, own.pricing, stage_of(designer, own, temperature=30), new_rng(seed), NEVER)
    labels, (points, heads, *_) = own.state.labels, own.pricing.hulls
    assert (labels != before).any()
    nodes = shapely.points(points.xs, points.ys)
    for k in range(own.count):
        hull = shapely.multipoints(nodes[points.of_node[labels == k]]).convex_hull
        assert heads["cover"][k] == pytest.approx(
            points.shares[shapely.dwithin(hull, nodes, 1e-9)].sum()
        )


def border_km(plan):
    return (shapely.length(plan.shapes).sum() - shapely.union_all(plan.shapes).length) * 111 / 2


@brief_search(0.4)
def test_by_default_districts_are_as_clean_as_balanced_ones_and_cheaper():
    km = np.random.default_rng(0).normal(0, 3, (2000, 2))
    city = solver.read_instance(town(km, [{"day": k % 10} for k in range(2000)], depot=(-4, -2)))
    asked = {"districts": 6, "max_iterations": 30}
    tidy, untidy = (
        solve(city, model="cost", shift_minutes=270, **asked, **more)
        for more in ({}, {"tidiness": 0})
    )
    balanced = solve(city, **asked)
    tangled = [own.result.metrics.tangled_share for own in (tidy, untidy, balanced)]
    assert tangled[0] < tangled[2] + 0.1 < tangled[1]
    assert border_km(tidy.plan) < 1.25 * border_km(balanced.plan) < border_km(untidy.plan)
    scored = solve(city, balanced.plan, model="cost", method="evaluate", shift_minutes=270)
    assert tidy.result.metrics.objective < scored.result.metrics.objective
