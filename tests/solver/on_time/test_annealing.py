import numpy as np
import pytest
import shapely

from solver import OnTimeParameters, check, read_instance
from solver.city.city import City
from solver.compiled.kernels import NEVER, new_rng
from solver.day.scheduler import Scheduler
from solver.geography.outlines import on_chart
from solver.geography.projection import Frame
from solver.models.on_time.auto.layout import Layout
from solver.models.on_time.auto.pricing import anneal
from solver.models.on_time.auto.start import Starter
from solver.models.on_time.auto.workshop import Workshop
from solver.models.on_time.days import design_days, scored_days
from tests.support.towns import adding, land, scattered

WALL = land("barrier", "LineString", [(1, -3), (1, 3)])


def busy_town(matrix, barrier):
    """Every fifth customer shares a stop and a day with another."""
    customers = [{"day": k % 3, "deliveries": 1 + k % 2} for k in range(150)]
    document = scattered(150, 1, customers, matrix=matrix)
    for k in range(5, 150, 5):
        document["features"][k]["geometry"] = document["features"][k - 3]["geometry"]
    return read_instance(adding(document, WALL) if barrier else document)


@pytest.mark.parametrize(
    ("matrix", "barrier", "parameters"),
    [
        (False, False, {}),
        (True, False, {"stop_minutes": 2}),
        (False, True, {"stop_minutes": 2, "clock_starts": "first_stop"}),
        (True, True, {"clock_starts": "first_stop", "min_on_time_share": 0.9}),
    ],
)
def test_what_annealing_keeps_is_what_a_recount_gives(matrix, barrier, parameters):
    instance = busy_town(matrix, barrier)
    asked = check(instance, OnTimeParameters(districts=4, deadline_minutes=70, **parameters))
    layout = Layout(City(instance, asked), asked, None)
    days, scored = design_days(
        instance, asked, scored_days(instance, asked), np.random.default_rng(0)
    )
    days = days.only(np.arange(12))
    workshop, everyone = Workshop(layout, asked, days, scored, NEVER), np.arange(4)
    first = layout.opened(Starter(layout, days, NEVER).labels(new_rng(0), hasty=True))
    draft = workshop.draft(first, np.zeros(4, int))
    state, bench = workshop._state(draft, everyone), workshop._bench(draft, everyone)
    stage = workshop.stage(0)
    stage["steps"] = 4000
    anneal(state, bench, stage, new_rng(0), NEVER)
    draft.labels[:] = state.labels
    assert (draft.labels != first).any()

    fresh = workshop._bench(draft, everyone)
    assert np.array_equal(bench.shapes.labels, fresh.shapes.labels)
    assert np.array_equal(bench.shapes.contacts[:4], fresh.shapes.contacts[:4])
    for name in ("orders", "late"):
        assert bench.periods[name] == pytest.approx(fresh.periods[name])
    drawn = on_chart(layout.drawn(draft.labels, draft.depots).shapes, Frame.around(instance.lonlat))
    kept = bench.shapes.districts[:4]
    assert np.sort(kept["area"]) == pytest.approx(np.sort(shapely.area(drawn)), rel=1e-3)
    assert np.sort(kept["perimeter"]) == pytest.approx(np.sort(shapely.length(drawn)), rel=1e-3)
    assert not kept["surrounds"].any() and not shapely.get_num_interior_rings(drawn).any()

    node = layout.node_of_customer[days.customer]
    order = np.argsort(node, kind="stable")
    customer, path = days.customer[order], (draft.labels[node] * 12 + days.day)[order]
    for number, van in enumerate(draft.rota.vans):
        sites = draft.rota.visits["site"][number, 1 : van["size"]] - 1
        assert sorted(sites) == np.flatnonzero(path == number).tolist()
        punctual, late = np.split(customer[sites], [van["count"] - 1])
        assert van["late"] == instance.deliveries[late].sum()
        arrivals = Scheduler(layout.city).route("", 0, punctual).arrival_minutes
        minutes = arrivals[-1] - (arrivals[0] if asked.clock_starts == "first_stop" else 0)
        assert minutes - 1e-3 <= van["minutes"] <= 70
        if not asked.stop_minutes:  # the search charges a stop again if it comes back to it
            assert van["minutes"] == pytest.approx(minutes, rel=1e-5)
