"""Inspection reports, laid out for paper."""

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import HTMLResponse

from gearstock.files import InputError
from gearstock.service.plant_link import lacks_plant_news
from gearstock.store import History
from gearstock.store.typed_filter import parse_filter
from gearstock.web.filters import TheHistory
from gearstock.web.history.batches import Batch
from gearstock.web.history.rendering import render_history
from gearstock.web.history.route_view import workpiece_values
from gearstock.web.languages import TAKES_LANG
from gearstock.web.routes.workpieces import TheWorkpiece
from gearstock.web.slow_pages import in_turn
from gearstock.wording import plant_records

router = APIRouter(include_in_schema=False, dependencies=[TAKES_LANG])


@router.get("/workpieces/{id}/report")
def workpiece_report(request: Request, detail: TheWorkpiece, history: TheHistory) -> HTMLResponse:
    values = workpiece_values(history, detail)
    if values["route"].in_conflict:
        raise HTTPException(409, plant_records.NO_CERTIFICATE())
    return render_history(request, "workpiece_report", plant_away=_plant_away(request), **values)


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
    away = _plant_away(request)
    return render_history(request, "batch_report", plant_away=away, batch=found, wanted=wanted, asked=asked)


def _plant_away(request: Request) -> bool:
    daemon = request.app.state.daemon
    return daemon is not None and lacks_plant_news(daemon)
