"""Which region of a plan is designed again, and whether it then has a van more or fewer."""

import numpy as np

from solver.arrays import Floats, Ints
from solver.city.anchors import NO_HOME
from solver.city.mending import filled
from solver.compiled.kernels import Rng
from solver.models.cost.designer import Designer
from solver.models.cost.judge import shifts
from solver.models.cost.tuning import Heat, Regions
from solver.partition.bisection import bisect, network_of
from solver.partition.coarsening import subgraph
from solver.partition.regions import Region, cut_region
from solver.partition.vans import best_depots, choose_vans, spare_vans
from solver.search.drafts import Draft, Patch
from solver.search.tasks import Task

_CLOSE, _OPEN = -1, 1
_ANY_DISTRICT = 0.01  # the least chance that a district has of being chosen


def redesigned(designer: Designer, counts: range, task: Task) -> Patch:
    draft, random, more = task.draft, task.random, 0
    ways = [way for way in (_CLOSE, _OPEN) if draft.size + way in counts]
    if ways and designer.problem.is_resizable and random.random() < Regions.resized:
        is_short = _OPEN in ways and designer.judge.value(draft).lacks_vans
        more = (
            _OPEN if is_short and random.random() < Regions.opened_if_short else random.choice(ways)
        )
    chances = _chances(designer, draft, more)
    first = int(random.choice(draft.size, p=chances / chances.sum()))
    size = int(random.choice(Regions.sizes))
    coolest = (
        Heat.ordered_resizing if more and designer.problem.city.rules.are_ordered else Heat.warm
    )
    return patch(designer, task, first, size, random.uniform(0, coolest), more)


def patch(
    designer: Designer, task: Task, first: int, size: int, begin: float, more: int = 0
) -> Patch:
    """`size` districts around district `first`, and so many `more` if there is room for that."""
    draft = task.draft
    region = cut_region(designer.graph, draft.labels, draft.moved, first, size, task.rng)
    graph, outside, count = region.graph, draft.outside(region), len(region.districts) + more
    if more and 0 < count <= min(len(region.nodes), spare_vans(graph, outside["van"]).sum()):
        labels = _opened(region, task.rng) if more == _OPEN else _closed(region)
        postings = choose_vans(graph, labels, labels.max() + 1, outside["van"])
        moved = region.nodes[labels != region.labels if more == _OPEN else region.labels == 0]
        rank = designer.rank_without(draft, moved)
        own = designer.laid_out(region._replace(labels=labels), postings, rank, outside)
    else:
        own = designer.laid_out(region, draft.postings.of(region.districts), draft.rank, outside)
    return Patch(region, designer.annealed(own, begin, task), own.trials.visits)


def _chances(designer: Designer, draft: Draft, more: int) -> Floats:
    """That a region begins at each district. A van is closed where it is idle; and opened where
    there is overtime or a broken rule, or by a depot, where it drives least."""
    graph, own, trouble = designer.graph, draft.districts, designer.judge.trouble(draft)
    if more == _CLOSE:
        busy = own["minutes"].mean(axis=1) / shifts(graph.vans, own["van"])
        return np.maximum(1 - busy, 0) ** 2 + _ANY_DISTRICT
    if more == _OPEN:
        nearest = best_depots(graph, draft.labels, draft.size)[0].min(axis=1).argmin()
        reasons = np.array([own["overtime"], trouble, np.arange(draft.size) == nearest])
        return (reasons / (reasons.sum(axis=1, keepdims=True) + 1e-9)).sum(axis=0) + _ANY_DISTRICT
    return trouble + (trouble.mean() / 2 or 1)


def _opened(region: Region, rng: Rng) -> Ints:
    """Cuts its first district in two, or else the one with the most nodes."""
    labels, sizes = region.labels.copy(), np.bincount(region.labels)
    nodes = np.flatnonzero(labels == (0 if sizes[0] > 1 else sizes.argmax()))
    labels[nodes[bisect(subgraph(region.graph, nodes), 2, rng) == 1]] = len(sizes)
    return labels


def _closed(region: Region) -> Ints:
    """Gives each node of its first district to the nearest of the others."""
    others = np.where(region.labels == 0, NO_HOME, region.labels)
    shared = filled(network_of(region.graph)[1], others, fallback=region.labels)
    return np.unique(shared, return_inverse=True)[1]
