"""What the kernels predict and keep up to date, against the plain evaluator."""

import networkx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver import BalancedParameters, read_instance
from solver.arrays import common_to
from solver.city.city import City
from solver.compiled.kernels import new_rng
from solver.generate.thesis import generate
from solver.models.balanced.auto.designer import Designer
from solver.models.balanced.evaluate import Figures
from solver.models.balanced.graph import build_graph
from solver.models.balanced.problem import Problem
from solver.partition.bisection import bisect
from solver.partition.coarsening import coarsen, subgraph
from solver.partition.contiguity import cut_off
from solver.partition.even.moves import commit, try_move, undo
from solver.partition.even.score import score
from solver.partition.even.state import new_state, recount
from solver.partition.graph import border_of, link_ends
from solver.search.drafts import Patch
from solver.search.tasks import Leader, Task
from tests.support.towns import scattered

SEEDS = st.integers(0, 10**6)
HAULS = st.sampled_from(["farthest", "closest", "centroid"])


def prepared(seed, stops=40, districts=4, matrix=False, **parameters):
    instance = read_instance(scattered(stops, seed, matrix=matrix))
    asked = BalancedParameters(districts=districts, **parameters)
    problem = Problem.of(City(instance, asked), asked)
    return problem, build_graph(problem)


def wander(state, random, moves=25):
    for _ in range(moves):
        node, target = int(random.integers(len(state.labels))), int(random.integers(4))
        if target != state.labels[node] and state.districts["size"][state.labels[node]] > 1:
            try_move(state, node, target)
            commit(state, node, target)


@given(SEEDS, HAULS, st.booleans())
def test_moves_keep_the_evaluators_figures_and_can_be_undone(seed, workload, matrix):
    problem, graph = prepared(
        seed, matrix=matrix, workload=workload, max_pickups=5, max_deliveries=15
    )
    state = new_state(graph, bisect(graph, 4, new_rng(seed)))
    labels, districts = state.labels.copy(), state.districts.copy()
    wander(state, np.random.default_rng(seed))
    figures = Figures.of_stops(problem, state.labels)
    for name in ("service", "haul", "diameter"):
        assert state.districts[name] == pytest.approx(getattr(figures, name), rel=1e-5)
    for totals, name in zip(state.totals.T, ("pickups", "deliveries"), strict=True):
        assert totals == pytest.approx(figures.audit.totals[name].mean)
    outside, objective, _ = score(graph.rules, state.districts)
    assert objective == pytest.approx(figures.objective, rel=1e-5)
    assert (outside > 0) == any(each.limit != "contiguous" for each in figures.violations())
    undo(state, 0)
    assert np.array_equal(state.labels, labels) and np.array_equal(state.districts, districts)


@given(SEEDS, st.integers(1, 7))
def test_soft_diameters_match_a_recount(seed, softness):
    _, graph = prepared(seed)
    state = new_state(graph, bisect(graph, 4, new_rng(seed)))
    recount(state, softness)
    wander(state, np.random.default_rng(seed))
    kept = state.districts["diameter"].copy()
    recount(state, softness)
    assert kept == pytest.approx(state.districts["diameter"], rel=1e-5)


@given(SEEDS)
def test_cut_off_agrees_with_networkx(seed):
    problem, graph = prepared(seed)
    state = new_state(graph, bisect(graph, 4, new_rng(seed)))
    whole = networkx.Graph(problem.space.neighbours.tolist())
    for node in range(problem.stops):
        rest = set(np.flatnonzero(state.labels == state.labels[node]).tolist()) - {node}
        pieces = networkx.connected_components(whole.subgraph(rest))
        assert cut_off(state, node) == len(rest) - max(map(len, pieces), default=0)


@given(SEEDS, st.integers(1, 40), st.booleans())
def test_bisection_gives_every_district_one_piece(seed, districts, on_sparse_streets):
    document = (
        generate("urban", 40, 3, seed=seed).instance if on_sparse_streets else scattered(40, seed)
    )
    asked = BalancedParameters(districts=districts)
    problem = Problem.of(City(read_instance(document), asked), asked)
    labels = bisect(build_graph(problem), districts, new_rng(seed))
    assert Figures.of_stops(problem, labels).pieces.tolist() == [1] * districts


def test_coarsening_keeps_the_totals_and_the_borders():
    _, graph = prepared(0, stops=500, max_pickups=500)
    labels = bisect(graph, 4, new_rng(0))
    fine, levels = new_state(graph, labels), coarsen(graph, 4, labels, new_rng(0))
    assert len(levels[-1].graph.nodes) < 200
    for level in levels[1:]:
        labels = common_to(level.cluster, labels)
        coarse = new_state(level.graph, labels)
        assert border_of(level.graph, labels) == border_of(graph, fine.labels)
        assert coarse.totals == pytest.approx(fine.totals)
        for name in ("service", "haul"):
            assert coarse.districts[name] == pytest.approx(fine.districts[name])


def test_a_subgraph_has_the_links_among_its_nodes():
    problem, graph = prepared(0)
    nodes = np.arange(0, 40, 2)
    found = nodes[np.column_stack(link_ends(subgraph(graph, nodes)))]
    expected = (
        networkx.Graph(problem.space.neighbours.tolist()).subgraph(nodes.tolist()).to_directed()
    )
    assert set(map(tuple, found.tolist())) == set(expected.edges)


def test_a_patch_gives_the_figures_of_the_whole_plan_and_is_void_once_its_region_changes():
    problem, graph = prepared(0, stops=300, districts=9)
    designer = Designer(problem, graph, np.zeros(1, np.uint8))
    draft = designer.first(new_rng(0))
    tasks = (Task(0, [Leader((0,), draft)], 100, np.inf, new_rng(k)) for k in range(20))
    patch = next(own for own in map(designer.redesign, tasks) if isinstance(own, Patch))
    patched = patch.applied_to(draft)
    whole = new_state(graph, patched.labels)
    assert patched.border == border_of(graph, whole.labels)
    assert patched.districts["diameter"] == pytest.approx(whole.districts["diameter"])
    assert patch.applied_to(patched) is None
