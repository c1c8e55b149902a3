"""Small jobs that between them call the on-time model's kernels."""

import numpy as np

from solver.city.city import City
from solver.generate.city import demo_city
from solver.models.on_time.days import scored_days
from solver.models.on_time.model import OnTimeModel
from solver.models.on_time.parameters import OnTimeParameters
from solver.models.on_time.router import OnTimeRouter
from solver.reading.files import read_instance
from solver.run import Run

_CUSTOMERS = 80
_ASKED = OnTimeParameters(districts=2, deadline_minutes=120, hexagon_km=0.5, max_iterations=3)


def scoring() -> None:
    city, first = _city(), np.zeros(_CUSTOMERS, np.int64)
    OnTimeRouter(city, _ASKED, scored_days(city.instance, _ASKED)).routes(["1"], first, first[:1])


def annealing() -> None:
    _search(_ASKED)


def published() -> None:
    _search(_ASKED.model_copy(update={"method": "otlmdp"}))


def _city() -> City:
    return City(read_instance(demo_city(customers=_CUSTOMERS)), _ASKED)


def _search(parameters: OnTimeParameters) -> None:
    with Run(max_iterations=parameters.max_iterations) as run:
        list(OnTimeModel(_city(), parameters, run).plans())
