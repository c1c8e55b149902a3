"""A new plan beside the one that it started from."""

from collections import Counter

from solver.city.today import Given
from solver.metrics import Metrics
from solver.result import Comparison, Move


def previous_districts(given: Given) -> list[str | None]:
    """For each customer; None for one that had none."""
    previous: list[str | None] = [given.names[k] for k in given.labels.tolist()]
    for k in given.new.tolist():
        previous[k] = None
    return previous


def compare(
    previous: list[str | None], assignments: list[str], before: Metrics, after: Metrics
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
    )
