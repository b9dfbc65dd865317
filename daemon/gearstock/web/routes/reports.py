"""Inspection reports, laid out for paper."""

from datetime import UTC, datetime, timedelta

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import HTMLResponse

from gearstock.files import InputError
from gearstock.presentation.plant_overview import SILENT_AFTER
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
    reports = state.overview.reports() if hasattr(state, "overview") else {}
    if not reports:
        return []  # No plant, but one PC's own database.
    last = {name: reports[name][0] for name in sorted(reports)}
    silent = [name for name, it in last.items() if SILENT_AFTER <= it.age < RETIRED_AFTER]
    silent += state.overview.unreported(reports, since=datetime.now(UTC) - RETIRED_AFTER)
    behind = [
        name
        for name, it in last.items()
        if it.age < SILENT_AFTER and (it.document.get("backlog") or 0) > USUAL_BACKLOG
    ]
    named = (plant_records.STATIONS_SILENT, sorted(silent)), (plant_records.STATIONS_BEHIND, behind)
    return [sentence(stations=names) for sentence, names in named if names]
