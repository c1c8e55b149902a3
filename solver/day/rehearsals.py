"""Calls the kernels of the day's engine."""

import numpy as np

from solver.city.fleet import Postings
from solver.city.travel import Travel
from solver.compiled.kernels import NEVER, new_rng
from solver.day.building import lay_out, shorten
from solver.day.drives import Drives
from solver.day.routes import new_routes


def routes() -> None:
    travel = Travel(np.random.default_rng(0).random((2, 2)), speed_kmh=30)
    one, zero = new_routes(Drives.of(travel, travel.stops), 2, 1), np.zeros(1, np.int64)
    lay_out(one, zero, Postings.alike(1), zero, zero, zero)
    shorten(one, zero, 1, 0.0, new_rng(0), NEVER)
