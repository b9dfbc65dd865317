"""Process control: the page and its JSON."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated
from urllib.parse import urlencode

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, ValidationError, field_validator
from pydantic_core import to_json

from gearstock.files import InputError
from gearstock.presentation.drawing_sizes import DrawingSizes
from gearstock.presentation.process_sheet import process_sheet
from gearstock.quality.process import ProcessReport, judge_process
from gearstock.quality.spread import USUAL_SUBGROUP, Estimator
from gearstock.station.records import FINAL
from gearstock.store import History, StoreError
from gearstock.store.typed_filter import parse_filter
from gearstock.web.filters import TheHistory
from gearstock.web.pages import render
from gearstock.web.routes.quality_charts import (
    Drawn,
    chart_panels,
    latest_violations,
    process_charts,
    process_histogram,
)
from gearstock.web.slow_pages import alongside, in_turn, in_worker
from gearstock.web.times import local_time

router = APIRouter(tags=["quality"])

MOST_PIECES = 10_000
LABELS = ("part", "operation", "revision", "batch", "station", "gauge", "operator", "since", "until")


class ProcessQuery(BaseModel):
    part: str
    operation: str = FINAL
    revision: str = ""
    batch: str = ""
    station: str = ""
    gauge: str = ""
    operator: str = ""
    since: str = ""
    until: str = ""
    last: int = MOST_PIECES
    """How many of the latest pieces to take."""
    subgroup: int = USUAL_SUBGROUP
    """Pieces in each subgroup."""
    sigma: Estimator = Estimator.MOVING_RANGE
    """How the short-term sigma is found."""

    @field_validator("last", mode="before")
    @classmethod
    def _refuse_thousands_point(cls, typed: object) -> object:
        if re.search(r"\.000\s*$", str(typed)):
            raise ValueError("write the number without a point, as in 1000")
        return typed

    def judge(
        self, history: History, meanwhile: Callable[[ProcessReport], object] = lambda _: None
    ) -> ProcessReport:
        if self.last > MOST_PIECES:
            raise InputError(
                f"{MOST_PIECES:,} pieces is the most", cure="For more, use gearstock stats", key="last"
            )
        wanted = parse_filter(**self.model_dump(include=set(LABELS)))
        return judge_process(
            history,
            wanted,
            last=self.last,
            subgroup_size=self.subgroup,
            estimator=self.sigma,
            call=in_worker,
            meanwhile=meanwhile,
        )


@router.get("/api/v1/quality", response_model=ProcessReport)
async def process_report(history: TheHistory, query: Annotated[ProcessQuery, Query()]) -> Response:
    """Control charts and capability of one part, on arc thickness in millimetres."""
    # Left to FastAPI, the JSON would be written on the event loop.
    return await in_turn(lambda: Response(to_json(query.judge(history)), media_type="application/json"))


@router.get("/quality", include_in_schema=False)
async def process_page(request: Request, history: TheHistory) -> Response:
    return await in_turn(_page, request, history)


def _page(request: Request, history: History) -> Response:
    asked = {
        name: value
        for name, value in request.query_params.items()
        if value and name in ProcessQuery.model_fields
    }
    if "part" not in asked and (latest := history.latest_finish()):
        asked["part"] = latest.part
        if latest.operation != FINAL:
            asked.setdefault("operation", latest.operation)
    labels = alongside.submit(history.known_labels)
    values: dict[str, object] = {
        "asked": asked,
        "operations": [name for name in history.operations(asked.get("part", "")) if name != FINAL],
        "defaults": {"last": MOST_PIECES, "subgroup": USUAL_SUBGROUP},
        **dict.fromkeys(("problem", "sheet", "drawn", "same_limits_url")),
    }
    try:
        if "part" in asked:
            values |= _findings(asked, history)
    except StoreError:
        raise
    except InputError as error:
        values["problem"] = error
    values["labels"] = labels.result()
    return render(request, "quality.html", "quality", status_code=422 if values["problem"] else 200, **values)


def _findings(asked: dict[str, str], history: History) -> dict[str, object]:
    drawing: DrawingSizes | None = None
    drawn: Drawn = {}

    def draw(charted: ProcessReport) -> None:
        nonlocal drawing
        if drawing := DrawingSizes.of(charted, history):
            drawn.update(process_charts(charted, drawing))

    report = _read_query(asked).judge(history, meanwhile=draw)
    sheet = process_sheet(report, drawing, local_time)
    # The form is not printed, so the sheet itself says what was chosen.
    chosen = [f"{name} {asked[name]}" for name in LABELS[2:7] if name in asked]
    values: dict[str, object] = {"sheet": replace(sheet, subtitle=", ".join([sheet.subtitle, *chosen]))}
    if drawing:
        values |= {
            "drawn": to_json(drawn | {"bars": process_histogram(report, drawing)}).decode(),
            "charts": chart_panels(report),
            "has_set_ups": bool(report.set_ups),
            "fitted": report.percentile,
            "violations": latest_violations(report, drawing),
        }
    if report.n_with_these_limits < report.n:
        values["same_limits_url"] = f"/quality?{urlencode(asked | {'last': report.n_with_these_limits})}"
    return values


def _read_query(asked: dict[str, str]) -> ProcessQuery:
    """A fault is shown on the page, beside the form that can mend it."""
    try:
        return ProcessQuery.model_validate(asked)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(first["msg"], key=str(first["loc"][0])) from None
