"""The tour model, as the catalogue lists it."""

from solver.models.interface import Model
from solver.models.tour.checks import check
from solver.models.tour.metrics import TourMetrics
from solver.models.tour.parameters import TourParameters

_ANNEALING = "solver.models.tour.rehearsals:annealing"

TOUR = Model(
    parameters=TourParameters,
    metrics=TourMetrics,
    usual_seconds=10,
    check=check,
    search="solver.models.tour.model:Tours",
    rehearsals={
        "auto": (_ANNEALING,),
        "grasp_vnd": (_ANNEALING, "solver.models.tour.rehearsals:published"),
    },
)
