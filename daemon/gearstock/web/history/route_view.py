"""A workpiece among the other visits of its gear."""

from typing import Any

from gearstock.presentation.drawing_sizes import Drawings, drawings_of
from gearstock.station.records import FINAL
from gearstock.station.visits import Route, Visit
from gearstock.store import History, WorkpieceDetail
from gearstock.store.visiting import name_of
from gearstock.web.history.pieces import Measurements, Piece
from gearstock.wording import Message, plant_records
from gearstock.wording import routes as words


class RouteView:
    def __init__(self, history: History, piece: Piece, drawings: Drawings) -> None:
        workpiece, name = piece.workpiece, name_of(piece.workpiece)
        routes = history.routes([name])[name] if name else []
        own = next((route for route in routes if route.visit(workpiece.id)), None)
        self.stops = [_stop(own, visit, drawings) for visit in own.visits] if own else []
        """Each visit with its result. One whose result is void has none."""
        self.thin_reading = own.condemned_by if own else None
        """The one that makes the gear undersize until it is voided."""
        others = [visit.workpiece.id for visit in own.visits if not visit.finish] if own else []
        conflicts = history.conflicts(others)
        self.stops = [
            _in_conflict(history, it, drawings) if it.workpiece.id in conflicts else it for it in self.stops
        ]
        self.in_conflict = bool(piece.conflict or conflicts)
        """Whether any visit of the gear is."""
        self.notes: list[Message] = []
        if self.in_conflict:
            self.notes.append(plant_records.CONFLICT() if piece.conflict else plant_records.NO_CERTIFICATE())
        if workpiece.operation != FINAL:
            self.notes.append(words.NOT_FINAL(operation=workpiece.operation))
        latest = own and own.result_at(workpiece.operation)
        if latest and latest.workpiece_id != workpiece.id and piece.standing_mm is not None:
            self.notes.append(words.SUPERSEDED())
        if own and own.is_too_thick_again(workpiece.operation):
            self.notes.append(words.TOO_THICK_AGAIN())
        if own and (station := own.disputed_by(workpiece.operation)):
            self.notes.append(words.DISPUTED(station=station))
        if own and len(routes) > 1:
            self.notes.append(words.SERIAL_REUSED())


def workpiece_values(history: History, detail: WorkpieceDetail) -> dict[str, Any]:
    """For the templates of its page and its report."""
    drawings = drawings_of(history)
    piece = Piece.of(detail, drawings)
    measured, route = Measurements(detail, piece.drawing), RouteView(history, piece, drawings)
    return {"piece": piece, "detail": detail, "measured": measured, "route": route}


def _in_conflict(history: History, stop: Piece, drawings: Drawings) -> Piece:
    detail = history.workpiece(stop.workpiece.id)
    return Piece.of(detail, drawings) if detail else stop


def _stop(route: Route, visit: Visit, drawings: Drawings) -> Piece:
    drawing = drawings(visit.snapshot.id, visit.operation)
    return Piece(visit.workpiece, route.result_of(visit) or visit.finish, None, drawing)
