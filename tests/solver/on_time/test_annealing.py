import numpy as np
import pytest
import shapely

from solver import OnTimeParameters, check, read_instance
from solver.city.city import City
from solver.compiled.kernels import NEVER, new_rng
from solver.day.scheduler import Scheduler
from solver.geography.outlines import on_chart
from solver.geography.projection import Frame
from solver.models.on_time.auto.designer import Designer
from solver.models.on_time.auto.layout import Layout
from solver.models.on_time.auto.pricing import anneal
from solver.models.on_time.auto.shapes import shapes_of
from solver.models.on_time.days import design_days, scored_days
from solver.partition.regions import Region
from solver.search.tasks import Task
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
    designer = Designer(layout, asked, days, scored, NEVER)
    first = designer.start(Task(0, [], 1, np.inf, new_rng(0))).labels
    own, pricing = designer.laid_out(
        first, Region.whole(layout.graph, first), np.zeros(4, int), None
    )
    stage = designer.judge.stage.copy()
    stage["steps"], stage["max_blob"] = 4000, 5
    stage["temperature"] = 0.2 * designer.judge.usual_orders
    anneal(own.state, pricing, stage, new_rng(0), NEVER)
    draft = own.drafted(own.state.districts)
    assert (draft.labels != first).any()

    fresh = shapes_of(layout.outlines, layout.customers, draft.labels, 4)
    assert np.array_equal(pricing.shapes.labels, fresh.labels)
    assert np.array_equal(pricing.shapes.contacts[:4], fresh.contacts[:4])
    drawn = on_chart(layout.drawn(draft).shapes, Frame.around(instance.lonlat))
    kept = pricing.shapes.districts[:4]
    assert np.sort(kept["area"]) == pytest.approx(np.sort(shapely.area(drawn)), rel=1e-3)
    assert np.sort(kept["perimeter"]) == pytest.approx(np.sort(shapely.length(drawn)), rel=1e-3)
    assert not kept["surrounds"].any() and not shapely.get_num_interior_rings(drawn).any()

    route = draft.labels[layout.nodes.of_customer[days.customer]] * 12 + days.day
    for number, row in enumerate(own.rows):
        head, calls = own.trials.routes.heads[row], own.trials.routes.calls[row]
        punctual, late = (
            calls["visit"][1 : head["size"] - 1],
            calls["visit"][head["size"] :][: head["left"]],
        )
        assert sorted([*punctual, *late]) == np.flatnonzero(route == number).tolist()
        assert head["load_left"] == instance.deliveries[days.customer[late]].sum()
        assert 0 <= pricing.values[row] + head["load_left"] < 1
        arrivals = Scheduler(layout.city).route("", 0, days.customer[punctual]).arrival_minutes
        uncounted = arrivals[0] if asked.clock_starts == "first_stop" else 0
        minutes = head["driving"] + head["service"]
        assert arrivals[-1] - 1e-3 <= minutes <= 70 + uncounted + 1e-3
        if not asked.stop_minutes:  # the search charges a stop again if it comes back to it
            assert minutes == pytest.approx(arrivals[-1], rel=1e-5)
