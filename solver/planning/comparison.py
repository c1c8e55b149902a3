"""A new plan beside the one that it started from."""

from collections import Counter

import numpy as np

from solver.city.city import City
from solver.city.kept import named_depots
from solver.city.today import Today
from solver.plan import Outcome, Plan
from solver.result import Comparison, Move


def compare(city: City, before: Outcome, after: Outcome) -> Comparison:
    """`before` is today's plan as it is scored."""
    today, plan = city.today, after.plan
    assert today is not None
    known = np.flatnonzero(today.is_known)
    pairs = Counter(zip(today.labels[known].tolist(), plan.labels[known].tolist(), strict=True))
    moves = [
        Move(from_district=today.names[old], to_district=plan.names[new], customers=number)
        for (old, new), number in pairs.most_common()
        if today.names[old] != plan.names[new]
    ]
    moved = sum(move.customers for move in moves)
    changed_days = plan.rounds.changed if plan.rounds else None
    if changed_days:
        moved = int((today.has_moved(plan.names, plan.labels) | changed_days).sum())
    depots_before = _depots(before.plan)
    if not city.from_anywhere:
        depots_before |= named_depots(today, city.instance)
    depots_after = _depots(plan)
    changed_driver = changed_depot = 0
    for (old, new), number in pairs.items():
        changed_driver += number * _is_another_driver(city, old, plan, new)
        changed_depot += number * (depots_before[today.names[old]] != depots_after[plan.names[new]])
    return Comparison(
        before=before.metrics,
        after=after.metrics,
        moved_customers=moved,
        moved_share=getattr(after.metrics, "moved_share", None) or moved / max(len(known), 1),
        placed_customers=len(today.new),
        moves=moves,
        saving=after.metrics.saving(before.metrics),
        expected_saving=after.expected_saving,
        changed_driver_customers=changed_driver + _of_absent_vans(today),
        changed_depot_customers=changed_depot,
        changed_day_customers=sum(changed_days) if changed_days else None,
        closed_districts=[name for name in (*today.names, *today.absent) if name not in plan.names],
        opened_districts=[name for name in plan.names if name not in today.names],
    )


def _of_absent_vans(today: Today) -> int:
    previous = today.previous
    return sum(previous[k] is not None for k in today.new.tolist())


def _depots(plan: Plan) -> dict[str, str | None]:
    assert plan.depots is not None
    return dict(zip(plan.names, plan.depots, strict=True))


def _is_another_driver(city: City, old: int, plan: Plan, new: int) -> bool:
    """A van that is the only one of its name stands for a driver. Otherwise a district does."""
    assert city.today is not None
    district, kinds = city.today.names[old], {kind.name: kind for kind in city.fleet.kinds}
    van = city.today.vans.get(district, district if district in kinds else None)
    if van is None or not city.fleet.is_named or plan.vans is None:
        return district != plan.names[new]
    return van != plan.vans[new] or (kinds[van].number > 1 and district != plan.names[new])
