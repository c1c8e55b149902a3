"""What the search tries next: how many vans a start has, and which regions are designed again."""

import numpy as np

from solver.arrays import Floats
from solver.compiled.kernels import Rng
from solver.models.cost.designer import Designer
from solver.models.cost.drafts import Draft, Patch
from solver.models.cost.problem import Problem
from solver.models.cost.starts import likely_count
from solver.search.pace import Effort

# Starts try these many steps from the best count so far, and the second if that breaks a limit.
_COUNT_STEPS, _COUNT_STEPS_IF_OVER = (0, -1, 1, -2), (1, 2, 0, 3)
_COUNT_STEP = 0.03  # of the count
# Of a fixed fleet, up to this share is kept back at first; and of those, these parts in turn.
_SPARE_SHARE, _SPARES = 0.1, (0.5, 0, 1, 0.5, 1, 0.25)

_REGION_SIZES = (2, 3, 4, 5, 6, 8)
_WIDE_SHARE = 0.05  # of the regions: those of twice the size
_RESIZE_SHARE = 0.25  # of the tasks: those that close or open a district
_CLOSE, _MOVE, _OPEN = -1, 0, 1


def count_to_try(number: int, best: int, over_limits: bool, counts: range) -> int:
    steps = _COUNT_STEPS_IF_OVER if over_limits else _COUNT_STEPS
    count = best + steps[number % len(steps)] * max(round(best * _COUNT_STEP), 1)
    return int(np.clip(count, counts[0], counts[-1]))


def vans_to_keep_back(number: int, problem: Problem, counts: range) -> int:
    """Of a fixed fleet: more or fewer of those that the work leaves free."""
    if len(counts) > 1 or not problem.is_resizable:
        return 0
    count, pieces = counts[0], len(problem.space.land.districts)
    free = count - likely_count(problem.city, problem.parameters, range(pieces, count + 1))
    most = min(free, max(round(_SPARE_SHARE * count), 1))
    return round(most * _SPARES[number % len(_SPARES)])


def redesigned(
    designer: Designer, draft: Draft, counts: range, effort: Effort, rng: Rng
) -> list[Patch]:
    """One region; or two, of which the first gives up a van and the second gets it."""
    random, judge, count = np.random.default_rng(rng + 3), designer.judge, len(draft.districts)

    def redesign(plan: Draft, chances: Floats, more: int) -> Patch:
        first = int(random.choice(len(chances), p=chances / chances.sum()))
        size = int(random.choice(_REGION_SIZES))
        if random.random() < _WIDE_SHARE:
            size *= 2
        if more == _CLOSE:
            size += 1
        return designer.redesign(plan, first, size, more, effort, rng)

    ways = [way for way in (_CLOSE, _OPEN) if count + way in counts]
    if count > 2:
        ways.append(_MOVE)
    if not ways or not designer.problem.is_resizable or random.random() > _RESIZE_SHARE:
        trouble = judge.trouble(draft)
        return [redesign(draft, trouble + (trouble.mean() / 2 or 1), 0)]
    way = random.choice(ways)
    if way == _OPEN:
        return [redesign(draft, judge.want_of_a_van(draft), _OPEN)]
    closing = redesign(draft, judge.idleness(draft), _CLOSE)
    fewer = closing.applied_to(draft)
    if way == _CLOSE or fewer is None:
        return [closing]
    return [closing, redesign(fewer, judge.want_of_a_van(fewer), _OPEN)]
