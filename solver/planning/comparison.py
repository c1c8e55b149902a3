"""A new plan beside the one that it started from."""

from collections import Counter

from solver.plan import PlanMetrics
from solver.result import Comparison, Move


def compare(
    previous: list[str | None], assignments: list[str], before: PlanMetrics, after: PlanMetrics
) -> Comparison:
    pairs = Counter(
        (old, new) for old, new in zip(previous, assignments, strict=True) if old is not None
    )
    moves = [
        Move(from_district=old, to_district=new, customers=number)
        for (old, new), number in pairs.most_common()
        if old != new
    ]
    moved = sum(move.customers for move in moves)
    return Comparison(
        before=before,
        after=after,
        moved_customers=moved,
        moved_share=moved / max(pairs.total(), 1),
        placed_customers=len(previous) - pairs.total(),
        moves=moves,
        saving=after.saving(before),
    )
