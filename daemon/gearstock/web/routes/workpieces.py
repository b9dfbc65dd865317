"""Stored workpieces."""

from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException

from gearstock.gears import Measure, Size, Units
from gearstock.parts import Part
from gearstock.station.records import Correction, Finish, Mastering, Reading, Void, Workpiece
from gearstock.store import StoredWorkpiece, WorkpieceDetail
from gearstock.store.results import Conflict
from gearstock.store.visiting import name_of
from gearstock.web.filters import TheFilter, TheHistory
from gearstock.web.routes.readings import PageSize, ReadingView, fields_of, reading_view

router = APIRouter(prefix="/api/v1", tags=["history"])


@dataclass(frozen=True, slots=True, kw_only=True)
class ListedWorkpiece(Workpiece):
    finish: Finish | None
    """Null while it is unfinished."""
    void: Void | None
    """Set if its result was withdrawn."""
    size: Size | None
    """The final size in every measure. None when there is none, or it is void."""
    rejudged: Finish | None = None
    """The finish as its readings have it, where they contradict a stored verdict of good, or its gear is undersize."""
    condemned_by: Reading | None = None
    """A reading under the final thin limit, from another visit of the same gear."""
    conflict: Conflict | None = None
    """Set while its records disagree. It then has no `size`, and `rejudged` is suspect."""


@dataclass
class WorkpiecePage:
    items: list[ListedWorkpiece]
    """Newest first."""
    next: str | None
    """The `cursor` of the next page. Null on the last."""


@dataclass
class DrawingLimits:
    measure: Measure
    """The measure in which the drawing gives them."""
    units: Units
    """The drawing's units. The sizes here are millimetres all the same."""
    thickest: Size
    """The thick limit."""
    thinnest: Size
    """The thin limit."""
    target: Size
    """The size aimed at."""


@dataclass
class RouteStop:
    workpiece: Workpiece
    """The loading of the gear."""
    result: Finish | None
    """As all the gear's readings have it. Null while it is unfinished, and when it is void or has no size."""


@dataclass(frozen=True, slots=True, kw_only=True)
class WholeWorkpiece(ListedWorkpiece):
    limits: DrawingLimits
    """The limits as they were then."""
    positions: tuple[str, ...]
    """The names of the part's positions."""
    readings: list[ReadingView]
    """Oldest first."""
    masterings: list[Mastering]
    """Those that its readings rest on."""
    correction: Correction | None
    """The size correction that it was ground under, if any."""
    route: list[RouteStop]
    """Every visit of its gear, this one too, oldest first. Empty without a serial."""


def find_workpiece(id: str, history: TheHistory) -> WorkpieceDetail:
    if detail := history.workpiece(id):
        return detail
    raise HTTPException(404, "The history holds no such workpiece.")


TheWorkpiece = Annotated[WorkpieceDetail, Depends(find_workpiece)]


def _summary(stored: StoredWorkpiece | WorkpieceDetail, part: Part) -> dict[str, Any]:
    thickness_mm = (
        stored.finish.thickness_mm if stored.finish and not (stored.void or stored.conflict) else None
    )
    size = None if thickness_mm is None else part.size(thickness_mm)
    result = {"finish": stored.finish, "void": stored.void, "size": size, "rejudged": stored.rejudged}
    return {
        **fields_of(stored.workpiece),
        **result,
        "condemned_by": stored.condemned_by,
        "conflict": stored.conflict,
    }


@router.get("/workpieces")
def list_workpieces(
    history: TheHistory, wanted: TheFilter, limit: PageSize = 100, cursor: str = ""
) -> WorkpiecePage:
    """Newest first. Pass `next` as `cursor`, with the same filters, for the page after."""
    page = history.workpieces(wanted, limit, cursor)
    items = [_summary(each, history.part((each.finish or each.workpiece).snapshot_id)) for each in page.items]
    return WorkpiecePage([ListedWorkpiece(**item) for item in items], page.next)


@router.get("/workpieces/{id}")
def show_workpiece(detail: TheWorkpiece, history: TheHistory) -> WholeWorkpiece:
    """With its readings, oldest first, and the limits as they were then."""
    workpiece = detail.workpiece
    part = history.part((detail.finish or workpiece).snapshot_id).at(workpiece.operation)
    name = name_of(workpiece)
    routes = history.routes([name])[name] if name else []
    limits = part.limits.thickest_mm, part.limits.thinnest_mm, part.limits.target_mm
    return WholeWorkpiece(
        **_summary(detail, part),
        limits=DrawingLimits(part.measure, part.units, *map(part.size, limits)),
        positions=part.positions,
        readings=[reading_view(each) for each in detail.readings],
        masterings=detail.masterings,
        correction=detail.correction,
        route=[
            RouteStop(visit.workpiece, route.result_of(visit))
            for route in routes
            if route.visit(workpiece.id)
            for visit in route.visits
        ],
    )
