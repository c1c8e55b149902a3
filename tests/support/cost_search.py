"""The cost search's kernels, laid out for a small town."""

import numpy as np

import solver
from solver.city.city import City
from solver.compiled.kernels import NEVER, new_rng
from solver.models.cost.days import NO_DAYS, History
from solver.models.cost.designer import Designer
from solver.models.cost.parameters import CostParameters
from solver.models.cost.pricing import STAGE
from solver.models.cost.problem import Problem
from solver.models.cost.starts import first_design
from solver.models.cost.workshop import Workshop
from tests.support.towns import adding, point, scattered


def workshop(seed, matrix, days, **parameters):
    rows = [{"day": k % days, "deliveries": 1 + k % 3} for k in range(45 * days)]
    document = scattered(len(rows), seed, rows, matrix=matrix)
    if not matrix:
        document = adding(document, point(0.03, 0.01, "east", role="depot"))
    asked = CostParameters(districts=4, shift_minutes=130, stop_minutes=1, **parameters)
    city, rng = City(solver.read_instance(document), asked), new_rng(seed)
    problem = Problem.of(city, asked, 4)
    sample = History(city).sample(days, NO_DAYS, False, np.random.default_rng(seed))
    designer = Designer(problem, sample, NEVER)
    labels, postings = first_design(problem, 4, None, rng, NEVER)
    shop = Workshop(designer.calendar, problem.graph, np.arange(len(labels)), labels, postings)
    shop.route(rng, NEVER)
    return designer, shop


def stage_of(designer, temperature):
    stage, is_expected = np.zeros(1, STAGE), len(designer.calendar.volumes) > 0
    stage["steps"], stage["temperature"], stage["max_blob"], stage["exchanges"] = (
        40,
        temperature,
        5,
        2,
    )
    stage["expected_weight" if is_expected else "overtime_weight"] = (
        designer.problem.prices.overtime
    )
    stage["ramp"], stage["border_weight"] = 1e-9, designer.judge.charges.border
    stage["tangle_weight"] = designer.judge.charges.tangle
    stage["sharing_weight"] = designer.judge.charges.sharing
    return stage
