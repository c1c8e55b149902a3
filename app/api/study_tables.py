"""A study as the API takes it, and as the table that it gives back."""

import csv
import io
import json
from datetime import datetime
from typing import Any

from pydantic import BaseModel, Field, TypeAdapter, ValidationError

from app.api.schemas import Metadata, Name, NextCursor
from app.store.leniency import as_stored
from app.store.tables import Status
from solver.arrays import Json
from solver.models.catalogue import Metrics
from solver.models.cost.metrics import CostMetrics
from solver.mornings.replays import Replayed, ReplaySummary
from solver.writing.spreadsheets import never_a_formula

MAX_JOBS = 100
_METRICS: TypeAdapter[Metrics] = TypeAdapter(Metrics)


class StudyRequest(BaseModel, extra="forbid"):
    instance_id: str
    parameters: dict[str, Any] = Field({}, description="Those of a job, for all the jobs.")
    vary: dict[str, list[Any]] = Field(
        min_length=1,
        description=f"Values of parameters. Each combination is a job, up to {MAX_JOBS}.",
    )
    name: Name | None = None
    metadata: Metadata | None = None


class StudyRow(BaseModel):
    job_id: str
    values: dict[str, Any]
    status: Status
    feasible: bool | None
    metrics: Metrics | None
    pareto: bool = Field(
        description="It is feasible, and no other row is as good in all ways and better in one."
    )


class Study(BaseModel):
    id: str
    instance_id: str
    name: str | None
    metadata: dict[str, Any] | None = None
    status: Status
    vary: dict[str, list[Any]]
    rows: list[StudyRow]
    created_at: datetime
    plan: str | None = Field(None, description="Of a replay, such as north@3.")
    summary: ReplaySummary | None = Field(None, description="Of a replay that has ended.")

    @classmethod
    def of(cls, study: Json) -> "Study":
        replay = study["replay"]  # whose days are no choices, to be compared
        costs = [None if replay else _costs(row) for row in study["rows"]]
        rows = []
        for row, own in zip(study["rows"], costs, strict=True):
            pareto = own is not None and not any(_dominates(other, own) for other in costs)
            rows.append(as_stored(StudyRow, row | {"pareto": pareto}))
        status = _status({row.status for row in rows})
        if replay:
            summary = _summary(study["rows"], replay["left_out_rows"]) if status.ended else None
            study = study | {"plan": replay["plan"], "summary": summary}
        return as_stored(cls, study | {"rows": rows, "status": status})

    def as_csv(self) -> bytes:
        figures = [dict(row.metrics or {}) for row in self.rows]
        names = list({name: None for own in figures for name in own})
        # A varied parameter may share its name with a figure.
        varied = [f"input_{name}" if name in names else name for name in self.vary]
        table = [["job_id", *varied, "status", "feasible", "pareto", *names]]
        for row, own in zip(self.rows, figures, strict=True):
            values = [
                *row.values.values(),
                row.status.value,
                row.feasible,
                row.pareto,
                *map(own.get, names),
            ]
            table.append(
                [
                    row.job_id,
                    *(
                        json.dumps(each) if isinstance(each, bool | list | dict) else each
                        for each in values
                    ),
                ]
            )
        text = io.StringIO()
        csv.writer(text).writerows(map(never_a_formula, line) for line in table)
        return text.getvalue().encode("utf-8-sig")


class StudyPage(BaseModel):
    items: list[Study]
    next: NextCursor


def _summary(rows: list[Json], left_out_rows: int) -> ReplaySummary | None:
    days: dict[str, Replayed | None] = dict.fromkeys(row["values"]["day"] for row in rows)
    for row in rows:
        if row["status"] == Status.SUCCEEDED:
            metrics, codes = CostMetrics(**row["metrics"]), [own["code"] for own in row["warnings"]]
            days[row["values"]["day"]] = Replayed(metrics, row["feasible"], codes)
    return ReplaySummary.of(days, left_out_rows)


def _costs(row: Json) -> dict[str, float] | None:
    if not Status(row["status"]).ended or not row["feasible"]:
        return None
    try:
        metrics = _METRICS.validate_python(row["metrics"])
    except ValidationError:
        return None
    values = row["values"]
    share = values.get("max_moved_share")
    return {name: getattr(metrics, name) for name in metrics.trade_offs} | {
        "moved": 1 if share is None else share,
        "orders": -(values.get("daily_orders") or 0),
    }


def _dominates(one: dict[str, float] | None, other: dict[str, float]) -> bool:
    if one is None or one == other or one.keys() != other.keys():
        return False
    return all(one[name] <= other[name] for name in one)


def _status(statuses: set[str]) -> Status:
    if len(statuses) == 1:
        return Status(statuses.pop())
    if statuses & {Status.QUEUED, Status.RUNNING}:
        return Status.RUNNING
    return Status.CANCELLED if Status.CANCELLED in statuses else Status.SUCCEEDED
