"""What `serve --demo` asks for. It is known before the API and the store are imported."""

from app.settings import read_settings
from solver import CostParameters
from solver.compiling import compile_ahead, rehearsals_for

ASKED = CostParameters(districts="auto", max_overtime_share=0.1, time_limit_seconds=8)


def start_compiling() -> None:
    if read_settings().broker_url is None:  # or the job runs elsewhere
        compile_ahead(rehearsals_for(ASKED))
