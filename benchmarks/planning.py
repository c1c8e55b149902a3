"""What realigning gains."""

from benchmarks.cases import Setup
from benchmarks.tables import Table

_SHARES = (0.05, 0.1, 0.2)


def realigning(setup: Setup) -> list[Table]:
    """Each instance whose customers have today's district in `van`, on routed days."""
    table = Table(
        [
            "case",
            "may move",
            "moved",
            "objective",
            "longest day",
            "route imbalance",
            "inside limits",
        ]
    )
    for case in setup.cases("balanced"):
        if "van" not in case.instance.property_names:
            continue
        asked = {
            "current_plan": "van",
            "districts": None,
            "workload": "route",
            "time_limit_seconds": setup.seconds or 30,
        }
        for share in (None, *_SHARES):
            result = case.solve(
                None, **asked, max_moved_share=share, method="auto" if share else "evaluate"
            ).result
            assert result.comparison is not None
            figures = result.metrics.model_dump()
            table.add(
                case.name,
                f"{share:.0%}" if share else "today",
                f"{result.comparison.moved_share:.1%}",
                f"{figures['objective']:.3f}",
                f"{figures['max_route_minutes']:.0f}",
                f"{figures['route_imbalance']:.1%}",
                "yes" if result.feasible else "no",
            )
    return [table]
