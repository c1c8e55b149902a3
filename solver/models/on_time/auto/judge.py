"""What the search charges beside late orders, and how it compares plans."""

import numpy as np

from solver.arrays import Floats, Records
from solver.models.on_time.auto.layout import Layout
from solver.models.on_time.auto.pricing import STAGE
from solver.models.on_time.auto.shapes import faults, shapes_of
from solver.models.on_time.compactness import compactness
from solver.models.on_time.parameters import OnTimeParameters
from solver.search.drafts import Draft
from solver.search.tasks import Value


class _Charges:
    """In the orders of a usual node."""

    border, compactness = 0.006, 1
    fault = 3  # in those of a usual district
    move = 0.01  # in those of a customer: what moving one must put on time
    # The search aims a little above the floors, since the evaluator has its own shapes and routes.
    compactness_margin, share_margin = 1.001, 0.005


class Judge:
    def __init__(
        self, layout: Layout, asked: OnTimeParameters, orders: Floats, visits: int
    ) -> None:
        """`orders` are each node's, on all the days."""
        self._layout, self._asked, self.usual_orders = layout, asked, max(orders.mean(), 1e-9)
        self.stage: Records = np.zeros(1, STAGE)
        stage, usual = self.stage, self.usual_orders
        stage["border_weight"] = usual * _Charges.border
        stage["compactness_weight"] = usual * _Charges.compactness
        stage["penalty"] = usual * len(orders) / layout.count * _Charges.fault
        stage["toll"] = _Charges.move * visits / len(layout.city.instance.ids)
        stage["min_compactness"] = _Charges.compactness_margin * asked.min_compactness
        stage["max_late_share"] = 1
        if asked.min_on_time_share:
            stage["max_late_share"] = max(1 - asked.min_on_time_share - _Charges.share_margin, 0)

    def value(self, draft: Draft) -> Value:
        """Its faults, and its cost."""
        layout, asked, [stage], own = self._layout, self._asked, self.stage, draft.districts
        shapes = shapes_of(layout.outlines, layout.customers, draft.labels, draft.size).districts
        shapes = shapes[:-1].view(np.recarray)
        broken = sum(faults(shape, asked.min_compactness) for shape in shapes)
        broken += np.maximum((asked.min_on_time_share or 0) - own["on_time_share"], 0).sum()
        roundness = np.log(compactness(shapes["area"], shapes["perimeter"]) + 1e-12).sum()
        cost = stage["border_weight"] * draft.border + stage["toll"] * draft.moved
        cost -= own["value"].sum() + stage["compactness_weight"] * roundness
        return float(broken), float(cost)
