"""The routes that make drivers' links, and the one that a link opens."""

from datetime import datetime

import segno
from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse
from pydantic import BaseModel, Field
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import URL

from app.api.context import Owner, Parts, Service
from app.api.downloads import SheetsQuery, written
from app.api.offloading import built, leave_to_helper
from app.api.submission import ended_jobs_plan
from app.logs import SECRET_PATH
from app.store.driver_links import LIFETIME, Sheet
from solver.writing.sheet_looks import POLICY

router = APIRouter(tags=["mornings"])

_FEW_VANS = 20  # whose QR codes are quickly drawn
_PRIVATE = {
    "Cache-Control": "private, no-cache",
    "Content-Security-Policy": f"{POLICY}; frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",
    "X-Robots-Tag": "noindex",
}


class DriverLink(BaseModel):
    district: str
    van: str | None
    path: str = Field(description="On the service's host.")
    url: str = Field(description="The same, on the host that this request named.")
    qr_code: str = Field(description="Of the url: an SVG picture, as a data: address.")
    expires_at: datetime


class DriverLinks(BaseModel):
    items: list[DriverLink]


@router.post("/v1/jobs/{job_id}/driver-links", status_code=201)
async def create_driver_links(
    job_id: str, request: Request, owner: Owner, service: Service
) -> DriverLinks:
    """A link for each van, to its own sheet alone. It needs no API key, and ends after two days or
    with its job. A repeat gives the same links. Those of a morning that this job amends are taken
    over, so that the drivers see the new sheets."""
    return await built(_links, service, owner, job_id, str(request.url))


def _links(service: Parts, owner: str, job_id: str, asked_at: str) -> DriverLinks:
    plan = ended_jobs_plan(service, owner, job_id)
    if len(plan.names) > _FEW_VANS:
        leave_to_helper(service)
    vans = dict(zip(plan.names, plan.vans or [], strict=False))
    districts = list(dict.fromkeys(own.district for own in plan.routes if len(own.customers)))
    links = []
    for row in service.store.driver_links.make(owner, job_id, districts):
        path = f"{service.settings.root_path}{SECRET_PATH}{row['token']}"
        url = str(URL(asked_at).replace(path=path, query=""))
        links.append(
            DriverLink(
                district=row["district"],
                van=vans.get(row["district"]),
                path=path,
                url=url,
                qr_code=segno.make_qr(url, error="m").svg_data_uri(light="white", omitsize=True),
                expires_at=row["created_at"] + LIFETIME,
            )
        )
    return DriverLinks(items=links)


@router.delete("/v1/jobs/{job_id}/driver-links", status_code=204)
def delete_driver_links(job_id: str, owner: Owner, service: Service) -> None:
    """Ends them now."""
    service.store.driver_links.revoke(service.store.jobs.get(owner, job_id)["id"])


@router.get(f"{SECRET_PATH}{{token}}", response_class=HTMLResponse)
async def open_driver_link(token: str, service: Service) -> Response:
    """One van's sheet. It takes no API key."""
    sheet = await run_in_threadpool(service.store.driver_links.sheet, token)
    return HTMLResponse(await built(_sheet, service, sheet), headers=_PRIVATE)


def _sheet(service: Parts, sheet: Sheet) -> bytes:
    return written(
        service, sheet.owner, sheet.job_id, "sheets.html", SheetsQuery(district=sheet.district)
    )
