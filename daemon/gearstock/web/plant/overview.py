"""The plant's overview, as a page and as JSON."""

from datetime import UTC, datetime

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse

from gearstock.presentation.plant_overview import PlantStationView, describe_plant
from gearstock.store import StoreError
from gearstock.store.overview import Overview
from gearstock.web.pages import render

router = APIRouter(tags=["plant"])

RETIRED_SECONDS = 30 * 86400


def plant_now(overview: Overview) -> list[PlantStationView]:
    return describe_plant(overview.stations(), datetime.now(UTC))


@router.get("/", include_in_schema=False)
def page(request: Request) -> HTMLResponse:
    """Without the database it is still this page, which goes on asking."""
    try:
        stations, problem = plant_now(request.app.state.overview), None
    except StoreError as error:
        stations, problem = [], error.for_screen
    retired = [each for each in stations if (each.heard_seconds or 0) > RETIRED_SECONDS]
    return render(
        request,
        "plant/overview.html",
        "overview",
        status_code=503 if problem else 200,
        stations=[each for each in stations if each not in retired],
        retired=retired,
        problem=problem,
        today=datetime.now().astimezone().date(),
    )


@router.get("/api/v1/plant/stations")
def plant_stations(request: Request) -> list[PlantStationView]:
    """Every station that has reported or has sent a workpiece."""
    return plant_now(request.app.state.overview)
