"""One gear, many visits.

Each time that a gear is loaded, it is a new `Workpiece`: a *visit*. Part, batch and serial say which visits belong
together. Shops reuse serials, though, and metal cannot be put back: a visit that arrives with clearly more stock
than the one before it left with begins another gear.

Nothing of this is stored. It is worked out from the readings that stand, so a void changes it, and it holds for
records of every release. The SQL view `final_sizes` has the same rule.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from gearstock.gears import Verdict
from gearstock.gears.stock import NOISE_MM
from gearstock.station.records import FINAL, Finish, PartSnapshot, Reading, Workpiece
from gearstock.station.scale import CLEAR_SHARE

GROWTH_SHARE = 0.5
"""Hardening makes teeth grow. Between two operations, this share of the stock that was left is put down to it."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Visit:
    workpiece: Workpiece
    snapshot: PartSnapshot
    """Of the whole part, so its limits are the final ones."""
    readings: tuple[Reading, ...] = ()
    """Those that fill a position and are not void, oldest first."""
    finish: Finish | None = None
    """None while the piece is open, and when its result is void."""

    @property
    def operation(self) -> str:
        return self.workpiece.operation

    @property
    def result(self) -> Finish | None:
        """The finish, if it has a size and a verdict."""
        finish = self.finish
        judged = finish and finish.thickness_mm is not None and finish.verdict not in (None, Verdict.SUSPECT)
        return finish if judged else None

    @property
    def arrived_mm(self) -> float | None:
        """The first size. None for a piece that was never measured."""
        if self.readings:
            return self.readings[0].thickness_mm
        return self.result.thickness_mm if self.result else None

    @property
    def left_mm(self) -> float | None:
        """The thickest place of the last pass."""
        if not self.readings:
            return self.arrived_mm
        return max((each.pass_number or 1, each.thickness_mm or 0.0) for each in self.readings)[1]

    @property
    def condemned_by(self) -> Reading | None:
        """The first reading under the final thin limit. One under an earlier operation's limit condemns nothing."""
        limit_mm = self.snapshot.thinnest_mm - NOISE_MM
        undersize = (each for each in self.readings if each.verdict is Verdict.UNDERSIZE)
        return next((each for each in undersize if (each.thickness_mm or 0.0) < limit_mm), None)


@dataclass(frozen=True, slots=True)
class Route:
    """One gear's visits, oldest first. There is at least one."""

    visits: tuple[Visit, ...]

    @property
    def condemned_by(self) -> Reading | None:
        """It holds until that reading is voided, whatever a later visit says."""
        return next(filter(None, (visit.condemned_by for visit in self.visits)), None)

    @property
    def latest_result(self) -> Finish | None:
        """Of whichever operation came last. Undersize for a condemned gear."""
        results = self._results()
        return _condemned(results[-1], self.condemned_by) if results else None

    def result_at(self, operation: str = FINAL) -> Finish | None:
        """The latest result of one operation."""
        there = [visit for visit in self.visits if visit.operation == operation and visit.result]
        return self.result_of(there[-1]) if there else None

    def result_of(self, visit: Visit) -> Finish | None:
        """Undersize for a condemned gear, but an earlier operation is not blamed for what was spoilt after it."""
        so_far = self if visit.operation == FINAL else Route(self.visits[: self.visits.index(visit) + 1])
        return _condemned(visit.result, so_far.condemned_by) if visit.result else None

    def is_too_thick_again(self, operation: str = FINAL) -> bool:
        """Whether a visit that has no result yet has found too much stock since the operation's latest good result."""
        there = [visit for visit in self.visits if visit.operation == operation]
        result = self.result_at(operation)
        if result is None or result.verdict is not Verdict.GOOD or there[-1].result:
            return False
        readings = there[-1].readings
        return any(
            it.verdict is Verdict.GRIND and it.pass_number == readings[-1].pass_number for it in readings
        )

    def disputed_by(self, operation: str = FINAL) -> str | None:
        """Another station that found a good gear too thick, unless the good visit shows the cut that mended it.

        Only the two PCs' clocks say which result is the later, and a clock can be wrong. A visit that arrived too
        thick, with no more than the other left, says so by itself.
        """
        there = [visit for visit in self.visits if visit.operation == operation and visit.result]
        result = self.result_at(operation)
        if len(there) < 2 or result is None or result.verdict is not Verdict.GOOD:
            return None
        good = there[-1]
        thick = [it for it in there if it.result and it.result.verdict is Verdict.GRIND]
        if not thick or thick[-1].workpiece.station == good.workpiece.station:
            return None
        most_mm = (thick[-1].left_mm or 0.0) + CLEAR_SHARE * (
            good.snapshot.thickest_mm - good.snapshot.thinnest_mm
        )
        found = [it for visit in there[there.index(thick[-1]) + 1 :] for it in visit.readings]
        was_cut = (
            any(it.verdict is Verdict.GRIND for it in found) and (found[0].thickness_mm or 0.0) <= most_mm
        )
        return None if was_cut else thick[-1].workpiece.station

    def visit(self, workpiece_id: str) -> Visit | None:
        return next((visit for visit in self.visits if visit.workpiece.id == workpiece_id), None)

    def right_first_time(self, operation: str = FINAL) -> bool:
        """Whether the gear is good at this operation, and never left it otherwise."""
        results = [self.result_at(operation), *(it for it in self._results() if it.operation == operation)]
        return all(result and result.verdict is Verdict.GOOD for result in results)

    def is_other_gear(self, thickness_mm: float, operation: str, snapshot: PartSnapshot) -> bool:
        """Whether a piece that arrives at `operation` with this size cannot be this gear.

        One that needs no grinding is never another gear: a second opinion must not acquit a scrapped one.
        """
        last = self.visits[-1]
        if last.left_mm is None or thickness_mm <= snapshot.thickest_mm + NOISE_MM:
            return False
        allowed_mm = snapshot.thickest_mm - snapshot.thinnest_mm
        if operation != last.operation:
            allowed_mm += GROWTH_SHARE * max(last.left_mm - snapshot.target_mm, 0.0)
        return thickness_mm > last.left_mm + allowed_mm

    def _results(self) -> list[Finish]:
        return [visit.result for visit in self.visits if visit.result]


def routes_of(visits: Iterable[Visit]) -> list[Route]:
    """Takes the visits of one part, batch and serial, oldest first. The last route is the gear that has the serial now.

    A piece with no valid reading and no result is no visit.
    """
    routes: list[Route] = []
    for visit in visits:
        if (arrived_mm := visit.arrived_mm) is None:
            continue
        if routes and not routes[-1].is_other_gear(arrived_mm, visit.operation, visit.snapshot):
            routes[-1] = Route((*routes[-1].visits, visit))
        else:
            routes.append(Route((visit,)))
    return routes


def _condemned(result: Finish, reading: Reading | None) -> Finish:
    if reading is None or result.verdict is Verdict.UNDERSIZE:
        return result
    return replace(result, verdict=Verdict.UNDERSIZE, thinnest_mm=reading.thickness_mm)
