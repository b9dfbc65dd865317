"""A batch's gears, counted and grouped by their limits."""

from collections import Counter
from dataclasses import dataclass, replace
from statistics import fmean

from gearstock.files import InputError
from gearstock.gears.stock import same_limits
from gearstock.parts import Part
from gearstock.presentation.drawing_sizes import DrawingSizes, drawings_of
from gearstock.station.records import FINAL
from gearstock.station.visits import Route
from gearstock.store import Filter, History, StoredWorkpiece
from gearstock.store.visiting import GearName, name_of
from gearstock.web.history.labels import spelt_out
from gearstock.web.history.pieces import Outcome, Piece
from gearstock.wording import Message, plant_records
from gearstock.wording import routes as words

MOST_PIECES = 5000
VISITS_OF_A_GEAR = 10
NAMED_SERIALS = 10


@dataclass(frozen=True)
class Group:
    """Pieces of one part and revision that were judged against the same limits."""

    pieces: list[Piece]

    @property
    def drawing(self) -> DrawingSizes:
        return self.pieces[0].drawing

    @property
    def sizes_mm(self) -> list[float]:
        return [piece.standing_mm for piece in self.pieces if piece.standing_mm is not None]

    def statistics(self) -> tuple[str, str, str] | None:
        """The smallest, mean and largest of the final sizes that stand."""
        if not (sizes := self.sizes_mm):
            return None
        least, most = self.drawing.least_and_most(min(sizes), max(sizes))
        return least, self.drawing.size(fmean(sizes)), most

    @property
    def has_extremes(self) -> bool:
        return any(piece.finish and piece.drawing.extremes(piece.finish) for piece in self.pieces)


def _alike(one: Part, other: Part) -> bool:
    headings = {(it.number, it.revision, it.units, it.measure, it.converter) for it in (one, other)}
    return len(headings) == 1 and same_limits(one.limits, other.limits, and_target=True)


class Batch:
    """Each gear once, by its latest result at one operation.

    The final report also lists the gears that have not got that far, so that none is missing from its total.
    """

    def __init__(self, history: History, wanted: Filter) -> None:
        self._history, self._drawings = history, drawings_of(history)
        page = history.workpieces(replace(wanted, operation=None), MOST_PIECES * VISITS_OF_A_GEAR)
        loaded = page.items[::-1]
        if page.next or len({name_of(it.workpiece) or it.workpiece.id for it in loaded}) > MOST_PIECES:
            raise InputError(
                f"A report lists up to {MOST_PIECES:,} workpieces, and this batch has more",
                cure="Search for one part or a shorter period, and open the report from there",
                key="batch",
            )
        self.operation = wanted.operation or FINAL
        self.operations = list(dict.fromkeys(stored.workpiece.operation for stored in loaded))
        self.pieces: list[Piece] = []
        self.remarks: dict[str, Message] = {}
        """By workpiece id."""
        self.notes: list[Message] = []
        self._reworked = 0
        self._too_thick_again: list[str] = []
        self._disputed: list[str] = []
        self._choose(loaded, narrowed=bool(wanted.since or wanted.until or wanted.revision))
        if self._disputed:
            self.notes.insert(0, words.SOME_DISPUTED(serials=_some_of(self._disputed)))
        if self._too_thick_again:
            self.notes.insert(0, words.SOME_TOO_THICK_AGAIN(serials=_some_of(self._too_thick_again)))
        self.groups: list[Group] = []
        for piece in self.pieces:
            if group := next((it for it in self.groups if _alike(it.drawing.part, piece.drawing.part)), None):
                group.pieces.append(piece)
            else:
                self.groups.append(Group([piece]))
        counts = Counter(piece.outcome for piece in self.pieces)
        self.counts = {outcome: counts[outcome] for outcome in Outcome if counts[outcome]}
        self.good = counts[Outcome.GOOD]
        self.right_first_time = words.RIGHT_FIRST_TIME(
            count=self.good - self._reworked, total=len(self.pieces)
        )
        self.rejudged = sum(piece.rejudged for piece in self.pieces)
        self.imported = sum(piece.workpiece.imported for piece in self.pieces)
        visits: list[Piece | StoredWorkpiece] = [
            *self.pieces,
            *(it for it in loaded if it.workpiece.operation == self.operation),
        ]
        times = [record.time for visit in visits for record in (visit.workpiece, visit.finish) if record]
        self.stations = sorted({visit.workpiece.station for visit in visits} - {""})
        self.period = (min(times), max(times)) if times else None

    def _choose(self, loaded: list[StoredWorkpiece], *, narrowed: bool) -> None:
        """Takes them oldest first, and lists each gear where it first appears."""
        by_id = {stored.workpiece.id: stored for stored in loaded}
        counts = Counter(name_of(stored.workpiece) for stored in loaded)
        # A name that the whole batch has once, at this operation, has no other visit to look for.
        elsewhere = {name_of(it.workpiece) for it in loaded if it.workpiece.operation != self.operation}
        routes = self._history.routes(
            name for name, count in counts.items() if name and (narrowed or count > 1 or name in elsewhere)
        )
        seen: set[GearName] = set()
        once, apart, nameless = [], [], 0
        for stored in loaded:
            name = name_of(stored.workpiece)
            if name in seen:
                continue
            if name and routes.get(name):
                seen.add(name)
                gears = [it for it in routes[name] if any(visit.workpiece.id in by_id for visit in it.visits)]
                for route in gears:
                    self._add_gear(route, by_id)
                    if sum(visit.operation == self.operation for visit in route.visits) > 1:
                        once.append(name.serial)
                if len(gears) > 1:
                    apart.append(name.serial)
            elif stored.workpiece.operation == self.operation:
                self._add(Piece.of(stored, self._drawings))
            elif self.operation == FINAL:
                nameless += 1
        for sentence, serials in ((words.COUNTED_ONCE, once), (words.COUNTED_APART, apart)):
            if serials:
                self.notes.append(sentence(serials=_some_of(serials)))
        if nameless:
            self.notes.append(words.NAMELESS_ELSEWHERE(count=nameless))

    def _add_gear(self, route: Route, by_id: dict[str, StoredWorkpiece]) -> None:
        there = [visit for visit in route.visits if visit.operation == self.operation]
        # A conflict at any of its visits leaves the gear without a result.
        doubtful = self._history.conflicts(visit.workpiece.id for visit in route.visits if not visit.finish)
        if there:
            id_ = ([visit for visit in there if visit.result] or there)[-1].workpiece.id
            id_ = next(iter(doubtful), id_)
            stored = by_id.get(id_) or self._history.workpiece(id_)
            assert stored is not None
            piece = Piece.of(stored, self._drawings)
            reworked = piece.outcome is Outcome.GOOD and not route.right_first_time(self.operation)
            self._reworked += reworked
            remark = words.REWORKED() if reworked else None
            if station := route.disputed_by(self.operation):
                remark = words.DISPUTED(station=station)
                self._disputed.append(piece.workpiece.serial or "")
            if route.is_too_thick_again(self.operation):
                remark = words.TOO_THICK_AGAIN()
                self._too_thick_again.append(piece.workpiece.serial or "")
            self._add(piece, remark)
        elif self.operation == FINAL:
            last = route.visits[-1]
            drawing = self._drawings(last.snapshot.id, FINAL)
            piece = Piece(last.workpiece, None, None, drawing, condemned_by=route.condemned_by)
            self._add(piece, words.GOT_AS_FAR_AS(operation=last.operation))

    def _add(self, piece: Piece, remark: Message | None = None) -> None:
        self.pieces.append(piece)
        if piece.condemned_by and piece.finish:
            remark = words.UNDERSIZE_ELSEWHERE()
        if piece.conflict:
            remark = plant_records.CONFLICT()
        if remark:
            self.remarks[piece.workpiece.id] = remark


def _some_of(serials: list[str]) -> str:
    named, more = ", ".join(map(spelt_out, serials[:NAMED_SERIALS])), len(serials) - NAMED_SERIALS
    return words.MORE_SERIALS(serials=named, count=more) if more > 0 else named
