from app.cli.terminal import print_result
from tests.support.towns import KM, adding, point, solve, town


def test_a_fleets_plan_is_printed_with_vans_depots_measures_and_why_counts_failed(capsys):
    document = town([(1, 0), (2, 0), (12, 0)], [{"kg": 1.25}] * 3)
    document = adding(document, point(14 * KM, 0, "east", role="depot"))
    vans = [{"name": "sprinter", "count": 3, "limits": {"kg": {"max": 2.5}}}]
    print_result(solve(document, districts="auto", vans=vans, delivery_minutes=60).result)
    printed = capsys.readouterr().out
    assert all(word in printed for word in ("sprinter", "east", "kg", "1.25", "Workload"))
    assert "along straight lines" in printed
    assert "Tried: 2 (breaks max_imbalance), 3 (enough)" in printed
