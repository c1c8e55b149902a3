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
from tests.support.towns import adding, point, scattered


def laid_out(seed, matrix, days, **parameters):
    rows = [{"day": k % days, "deliveries": 1 + k % 3} for k in range(45 * days)]
    document = scattered(len(rows), seed, rows, matrix=matrix)
    if not matrix:
        document = adding(document, point(0.03, 0.01, "east", role="depot"))
    asked = CostParameters(districts=4, shift_minutes=130, stop_minutes=1, **parameters)
    city, rng = City(solver.read_instance(document), asked), new_rng(seed)
    problem = Problem.of(city, asked, 4)
    sample = History(city).sample(days, NO_DAYS, False, np.random.default_rng(seed))
    designer = Designer(problem, sample, NEVER)
    own = designer.whole(*first_design(problem, 4, rng, NEVER))
    own.shorten(0, rng, NEVER)
    return designer, own, sample


def stage_of(designer, own, temperature, cluster_share=0.3):
    stage, charges = np.zeros(1, STAGE), designer.judge.charges
    stage["steps"], stage["temperature"], stage["max_blob"] = 1500, temperature, 5
    stage["cluster_share"] = cluster_share
    priced = "expected_weight" if len(own.pricing.volumes) else "overtime_weight"
    stage[priced] = designer.problem.prices.overtime
    stage["border_weight"], stage["tangle_weight"] = charges.border, charges.tangle
    stage["sharing_weight"] = charges.sharing
    return stage
