"""The pages that find a gear and show all that is known of it."""

import re
from dataclasses import asdict
from datetime import UTC, datetime
from functools import cache
from typing import Literal

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse, RedirectResponse

from gearstock.files import InputError
from gearstock.presentation.drawing_sizes import Drawings, drawings_of
from gearstock.store import Filter, History, StoredWorkpiece, StoreError
from gearstock.store.typed_filter import parse_filter
from gearstock.web.filters import TheHistory
from gearstock.web.history.labels import as_stored, spelt_out
from gearstock.web.history.pieces import Piece
from gearstock.web.history.rendering import address, render_history
from gearstock.web.history.route_view import workpiece_values
from gearstock.web.languages import TAKES_LANG
from gearstock.web.routes.workpieces import TheWorkpiece
from gearstock.web.slow_pages import alongside
from gearstock.web.times import local_time

router = APIRouter(include_in_schema=False)

ROWS = 50
BOUNDS = ("since", "until")
FILTERS = (
    "serial",
    "batch",
    "part",
    "revision",
    "station",
    "gauge",
    "operator",
    "verdict",
    "operation",
    *BOUNDS,
)
DAY_AND_CLOCK = re.compile(r"(?:(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d))?)?")

View = Literal["workpieces", "readings", ""]


@router.get("/history/search")
async def submit_search(request: Request, view: View = "") -> RedirectResponse:
    """Turns the form's fields into a short address that is worth keeping."""
    form = request.query_params
    asked = {name: as_stored(form.get(name, "").strip()) for name in FILTERS}
    for name in BOUNDS:
        if clock := form.get(f"{name}_clock"):
            asked[name] = f"{asked[name] or datetime.now(UTC).astimezone().date()}T{clock}"
    return RedirectResponse(address("/history", asked, view=view), 303)


@router.get("/history")
def search_page(request: Request, history: TheHistory, view: View = "", cursor: str = "") -> HTMLResponse:
    asked = {name: text for name in FILTERS if (text := request.query_params.get(name, "").strip())}
    found: dict[str, object]
    try:
        found = _search(history, parse_filter(**asked), view, cursor)
    except StoreError:
        raise
    except InputError as error:
        found = {"problem": error}
    picked = {name: DAY_AND_CLOCK.fullmatch(asked.get(name, "")) for name in BOUNDS}
    return render_history(
        request,
        "search",
        status_code=422 if found["problem"] else 200,
        asked=asked,
        pickers={name: match.groups("") for name, match in picked.items() if match},
        chosen_view=view,
        cursor=cursor,
        operations=history.operation_names(),
        **found,
    )


@router.get("/history/known")
def known_labels(history: TheHistory) -> dict[str, list[str]]:
    return {kind: list(map(spelt_out, labels)) for kind, labels in asdict(history.known_labels()).items()}


def _search(history: History, wanted: Filter, view: View, cursor: str) -> dict[str, object]:
    """With no view chosen, a latest reading that belongs to no workpiece opens the readings."""
    latest = alongside.submit(history.readings, wanted, 1)
    page = None if view == "readings" else history.workpieces(wanted, ROWS, cursor)
    newest, drawings = latest.result().items, drawings_of(history)
    if page and (view or not newest or (newest[0].reading.workpiece_id and page.items)):
        pieces = [_listed(each, drawings) for each in page.items]
        return _found("workpieces", pieces, page.next, has_readings=bool(newest))
    readings, snapshot = history.readings(wanted, ROWS, cursor), cache(history.snapshot)
    rows = [(each.reading, each.void, snapshot(each.reading.snapshot_id).units) for each in readings.items]
    return _found("readings", rows, readings.next, has_readings=bool(newest))


def _listed(stored: StoredWorkpiece, drawings: Drawings) -> Piece:
    try:
        return Piece.of(stored, drawings)
    except StoreError:
        raise
    except InputError as error:
        workpiece = stored.workpiece
        raise InputError(
            f"A workpiece of part {workpiece.part}, loaded {local_time(workpiece.time)}, "
            f"cannot be listed. {error.problem}",
            cure=error.cure or "Search for another part or period, or restore a backup",
        ) from None


def _found(view: View, rows: object, older: str | None, *, has_readings: bool) -> dict[str, object]:
    return {"problem": None, "view": view, "rows": rows, "older": older, "has_readings": has_readings}


@router.get("/workpieces/{id}", dependencies=[TAKES_LANG])
def workpiece_page(request: Request, detail: TheWorkpiece, history: TheHistory) -> HTMLResponse:
    return render_history(request, "workpiece", **workpiece_values(history, detail))
