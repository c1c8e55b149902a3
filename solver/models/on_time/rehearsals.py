"""Small jobs that between them call the on-time model's kernels."""

import numpy as np

from solver.city.city import City
from solver.generate.city import demo_city
from solver.kernels import NEVER
from solver.models.on_time.model import OnTimeModel
from solver.models.on_time.parameters import OnTimeParameters
from solver.models.on_time.router import OnTimeRouter
from solver.reading.files import read_instance
from solver.run import Run

_ASKED = OnTimeParameters(districts=2, deadline_minutes=120, hexagon_km=0.5, max_iterations=3)


def scoring() -> None:
    OnTimeRouter(_city(), _ASKED).best_order(np.arange(10), 1, NEVER)


def annealing() -> None:
    _search(_ASKED)


def published() -> None:
    _search(_ASKED.model_copy(update={"method": "otlmdp"}))


def _city() -> City:
    return City(read_instance(demo_city(customers=80)), _ASKED)


def _search(parameters: OnTimeParameters) -> None:
    with Run(max_iterations=parameters.max_iterations) as run:
        list(OnTimeModel(_city(), parameters, run).plans())
