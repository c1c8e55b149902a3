"""Routes that the API reserves for parts which this version does not have. Each says so."""

from fastapi import APIRouter, Request

from solver.errors import not_available

router = APIRouter(include_in_schema=False)


@router.get("/metrics")
async def reserved(request: Request) -> None:
    what = f"{request.method} {request.scope['route'].path}"
    raise not_available("route", what, "See /docs for the routes that are.")
