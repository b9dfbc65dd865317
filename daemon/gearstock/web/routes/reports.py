"""Inspection reports, laid out for paper."""

from datetime import UTC, datetime, timedelta

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import HTMLResponse

from gearstock.files import InputError
from gearstock.presentation.plant_overview import SILENT_AFTER
from gearstock.service.plant_link import lacks_plant_news
from gearstock.store import History
from gearstock.store.overview import StationFacts
from gearstock.store.typed_filter import parse_filter
from gearstock.web.filters import TheHistory
from gearstock.web.history.batches import Batch
from gearstock.web.history.rendering import render_history
from gearstock.web.history.route_view import workpiece_values
from gearstock.web.languages import TAKES_LANG
from gearstock.web.routes.workpieces import TheWorkpiece
from gearstock.web.slow_pages import in_turn
from gearstock.wording import Message, plant_records

router = APIRouter(include_in_schema=False, dependencies=[TAKES_LANG])

# A station that was taken out of use must not mark every report for good.
RETIRED_AFTER = timedelta(days=7)
# A busy station always has a few records on their way.
USUAL_BACKLOG = 20


@router.get("/workpieces/{id}/report")
def workpiece_report(request: Request, detail: TheWorkpiece, history: TheHistory) -> HTMLResponse:
    values = workpiece_values(history, detail)
    if values["route"].in_conflict:
        raise HTTPException(409, plant_records.NO_CERTIFICATE())
    return render_history(request, "workpiece_report", caveats=_what_may_be_missing(request), **values)


@router.get("/reports/batch")
async def batch_report(
    request: Request,
    history: TheHistory,
    batch: str = "",
    part: str = "",
    revision: str = "",
    since: str = "",
    until: str = "",
    operation: str = "",
) -> Response:
    """It takes no verdict, so that it cannot be made to leave out the bad pieces."""
    asked = {"batch": batch, "part": part, "revision": revision, "since": since, "until": until}
    asked["operation"] = operation
    return await in_turn(_batch_report, request, history, asked)


def _batch_report(request: Request, history: History, asked: dict[str, str]) -> Response:
    wanted = parse_filter(**asked)
    if wanted.batch is None:
        raise InputError("No batch is named", cure="Search the history for one first", key="batch")
    found = Batch(history, wanted)
    if not found.pieces and found.operations:
        raise HTTPException(
            404,
            f"This batch has nothing at that operation. It has been through: {', '.join(found.operations)}.",
        )
    if not found.pieces:
        raise HTTPException(
            404, "The history holds no workpiece of this batch. A report leaves out readings without one."
        )
    caveats, daemon = _what_may_be_missing(request), request.app.state.daemon
    if daemon and daemon.config.plant:
        caveats.append(plant_records.THIS_PC_ONLY())
    return render_history(request, "batch_report", caveats=caveats, batch=found, wanted=wanted, asked=asked)


def _what_may_be_missing(request: Request) -> list[Message]:
    state = request.app.state
    if state.daemon:
        return [plant_records.NOT_ASKED()] if lacks_plant_news(state.daemon) else []
    stations = state.overview.stations() if hasattr(state, "overview") else []
    if not any(station.reports for station in stations):
        return []  # No plant, but one PC's own database.
    silent, behind = [], []
    for station in sorted(stations, key=lambda it: it.name):
        age = _unheard_for(station)
        if age >= RETIRED_AFTER:
            continue
        if age >= SILENT_AFTER or not station.reports:
            silent.append(station.name)
        elif (station.reports[0].document.get("backlog") or 0) > USUAL_BACKLOG:
            behind.append(station.name)
    named = (plant_records.STATIONS_SILENT, silent), (plant_records.STATIONS_BEHIND, behind)
    return [sentence(stations=names) for sentence, names in named if names]


def _unheard_for(station: StationFacts) -> timedelta:
    """A station that is not yet upgraded, or was off since a restore, has records but no report."""
    if station.reports:
        return station.reports[0].age
    return datetime.now(UTC) - station.loaded.time if station.loaded else RETIRED_AFTER
