"""The operator's limits on what one caller may ask for."""

from app.api.context import Parts
from app.settings import PREFIX, Settings
from solver import InputError, Instance, Parameters
from solver.checks import fewest_districts
from solver.errors import refuse_field


def within_limits(
    settings: Settings, instance: Instance, parameters: Parameters, asked: Parameters
) -> Parameters:
    """`parameters` are those `asked` for, with their defaults. A default time is cut to the
    limit."""
    districts, matrix = getattr(parameters, "districts", 0), instance.travel_minutes
    filled: dict[str, float] = {}
    if districts == "auto":
        districts = fewest_districts(instance, parameters)
        most = getattr(parameters, "max_districts", None) or settings.max_districts
        filled["max_districts"] = min(most, settings.max_districts)
    for field, value, setting in (
        ("districts", districts or 0, "max_districts"),
        ("time_limit_seconds", asked.time_limit_seconds or 0, "max_time_limit_seconds"),
        ("travel_minutes", 0 if matrix is None else len(matrix) - 1, "max_matrix_customers"),
    ):
        if value > (most := getattr(settings, setting)):
            message = (
                f"This service takes up to {most:,g}, not {value:,g}. Its operator sets that in "
                f"{PREFIX}{setting.upper()}."
            )
            refuse_field("too_large", field, message)
    seconds = min(parameters.time_limit_seconds or 0, settings.max_time_limit_seconds)
    return parameters.model_copy(update=filled | {"time_limit_seconds": seconds})


def check_queue(service: Parts, owner: str, jobs: int = 1) -> None:
    queued, most = service.store.jobs.count_queued(owner), service.settings.max_queued_jobs
    if queued + jobs > most:
        detail = (
            f"You have {queued} jobs waiting, and {most} is the most. Wait for "
            "some, or cancel them."
        )
        raise InputError("queue_full", detail)
