"""True gears at a simulated grinder, a station beside them, and the promises that must hold between the two."""

import copy
import queue
from collections import Counter
from dataclasses import dataclass, field, replace

import pytest

from gearstock.gears import Process
from gearstock.outputs.plc_block import Acknowledgement, DaemonState, plc_block
from gearstock.presentation.drawing_sizes import drawings_of
from gearstock.presentation.station_view import describe_station
from gearstock.presentation.status import StorageView
from gearstock.station.outlook import outlook
from gearstock.station.records import Finish, Reading, Void
from gearstock.web.history.pieces import Piece
from gearstock_simulators import Grinder, Position, Toothing, Workpiece
from tests.station.bench import Bench, make_part

TOOTHING = {"teeth": 25, "module": 2, "pressure_angle": 14.5}
TARGETS = {"4711": 3.08, "4712": 3.02}
TOLERANCE = 0.040
# As thicknesses over the final target. The first is a check.
OPERATIONS = {"hardened": (0.16, 0.36), "rough": (0.06, 0.10), "final": (-TOLERANCE / 2, TOLERANCE / 2)}
DAEMON = DaemonState(heartbeat=0, sequence=0, saved=True, acknowledgement=Acknowledgement.IDLE, trigger=0)
STORAGE = StorageView(
    problem=None, waiting=0, lost=0, plant_backlog=None, plant_problem=None, backup_problem=None
)
PLC_VERDICTS = {None: 0, "grind": 1, "good": 2, "undersize": 3, "suspect": 4}


def limits_of(part, operation="final"):
    """Thin, then thick. What a gear is held to is looked up here and nowhere else."""
    return tuple(TARGETS[part] + over for over in OPERATIONS[operation])


@dataclass(eq=False)
class Gear:
    serial: str
    part: str
    metal: Workpiece
    cuts: int = 0
    state: int = 0
    """Goes up with each cut, and each time that the operator says there was one."""
    taken: list = field(default_factory=list)
    operation: str = "final"
    condemned: bool = False
    """An earlier visit has a reading under the final thin limit on its record."""

    @property
    def limits(self):
        return limits_of(self.part, self.operation)

    @property
    def final(self):
        return [each for each in self.taken if each.state == self.state]


@dataclass(eq=False)
class Taken:
    """What really happened at one press of a gauge's button."""

    gear: Gear
    cuts: int
    state: int
    gauge: str
    size: float
    time: object
    named: bool = False
    """It is on a record that has the gear's serial, without which no later visit can know of it."""
    extra: bool = False
    """A check on any tooth after all positions were in. It cannot stand in for one that is undone."""


class ShopFloor(Bench):
    def __init__(self, store, name, *, process, positions, shortest_cut, runout, allowance, routed):
        parts = []
        for number in TARGETS:
            size = dict(zip(("min", "max"), limits_of(number), strict=True))
            size |= {"by": "thickness", "finish_allowance": allowance}
            earlier = [
                dict(
                    zip(("min", "max"), limits_of(number, each), strict=True),
                    name=each,
                    grinds=each == "rough",
                )
                for each in ("hardened", "rough")
            ]
            route = {"operation": earlier} if routed else {}
            parts.append(make_part(number=number, size=size, positions={"around": positions}, **route))
        super().__init__(*parts, name=name, process=Process(process), shortest_cut_seconds=shortest_cut)
        self.store, self.name, self.positions = store, name, positions
        self.grinder = Grinder(process, runout_mm=runout)
        self.counts = Counter()
        self.gear = None
        self.unseen_change = False
        """The gear was cut or changed, and nothing has reached the station since."""
        self._taken, self._unsaved, self._finishes, self._tried = {}, [], [], None
        self._on_record, self._looked_up, self._known_serials = {}, None, set()
        self._unsaved += self.station.label(
            name, None, self.now
        )  # Shifts share a database, and their serials.
        self.screen = self.look()

    def put_on(self, part, stock_mm, runout_mm, high_at):
        self.counts["gears"] += 1
        toothing = Toothing(thickness_mm=TARGETS[part], **TOOTHING)
        metal = Workpiece(toothing, stock_mm, runout_mm=runout_mm, high_at=high_at)
        self.gear = Gear(f"G{self.counts['gears']}", part, metal, operation=self.job.part.operation)
        self.unseen_change = True

    def bring_back(self, gear):
        """For another visit, at the operation that is chosen now."""
        self.counts["came back"] += 1
        thin = limits_of(gear.part)[0]
        recorded = (each for taken in self._on_record.values() for each in taken.values() if each.named)
        condemned = any(each.gear.metal is gear.metal and each.size < thin - 1e-9 for each in recorded)
        self.counts["came back as scrap"] += condemned
        self.gear = Gear(
            gear.serial, gear.part, gear.metal, operation=self.job.part.operation, condemned=condemned
        )
        self.unseen_change = True

    def grind(self, infeed_mm):
        self.counts["cuts"] += 1
        self.grinder.grind(self.gear.metal, infeed_mm)
        self.gear.cuts += 1
        self.gear.state += 1
        self.unseen_change = True

    def gauge(self, gauge, degrees, metal=None):
        metal, place = metal or self.gear.metal, Position(degrees)
        return round(metal.span(3, place) if gauge == "span" else metal.over_balls(3.5, place), 3)

    def size_of(self, gauge, value_mm):
        return self.station.preview(gauge, value_mm, self.now).judgement.thickness_mm

    def send(self, gauge, value_mm):
        """The frame carries a number, by which the reading is known wherever the station files it."""
        self.counts["readings"] += 1
        gear, raw = self.gear, str(self.counts["readings"])
        self._taken[raw] = Taken(gear, gear.cuts, gear.state, gauge, self.size_of(gauge, value_mm), self.now)
        own = [each for each in gear.final if each.gauge == gauge]
        self._taken[raw].extra = self.positions > 1 and self.is_wholly_measured(own)
        gear.taken.append(self._taken[raw])
        self.unseen_change = False
        self.keep(self.station.take(gauge, value_mm, raw, self.now))

    def undo(self, reading):
        taken = self._taken[reading.raw]
        taken.gear.taken.remove(taken)
        self.keep(self.station.undo(reading.id, "a slip", self.now))

    def truth_of(self, reading):
        return self._taken[reading.raw]

    def on_record(self, workpiece):
        return list(self._on_record.get(workpiece, {}).values())

    def keep(self, records):
        """Every action ends here, so every promise is checked at every step."""
        self.counts["steps"] += 1
        self._unsaved += [self.job.snapshot, *records]
        for record in records:
            if isinstance(record, Reading):
                self._check_whose(record)
            elif isinstance(record, Void):
                self._on_record.get(record.workpiece_id, {}).pop(record.reading_id, None)
            elif isinstance(record, Finish):
                self._finishes.append(record)
                self._check_result(record)
        self._look_up()
        self.screen = self.look()
        self._check_infeed()
        return records

    def _look_up(self):
        """As the daemon does for each piece. A serial that is new has no visits, which saves a query."""
        piece = self.job.workpiece
        if piece and piece.serial and piece is not self._looked_up:
            if piece.serial in self._known_serials:
                self.save()
                self.station.learn_visits(self.store.history.visits(piece.part, piece.batch, piece.serial))
            self._known_serials.add(piece.serial)
        self._looked_up = piece

    def save(self):
        outcome = queue.SimpleQueue()
        assert self.store.submit([self.job.snapshot, *self._unsaved], outcome.put, outcome.put)
        assert not isinstance(outcome.get(timeout=30), str)
        self._unsaved = []

    def restart(self):
        self.counts["restarts"] += 1
        before = self._remembered()
        self.save()
        self.station = self.make_station(memory=self.store.history.memory(self.name))
        self.keep([])
        assert self._remembered() == before, "a restart forgot"

    def _remembered(self):
        screen = self.screen
        return self.job.workpiece, self.job.guidance(), screen.question, screen.operation, screen.aside

    def look(self):
        """The API's view, which the screen prints, held against the PLC's registers."""
        seen = self.seen = outlook(self.station, self.now)
        view = describe_station(self.station, seen, self.now, storage=STORAGE, next_gauge="span")
        shown, block = view.display, plc_block(self.job, seen, DAEMON)
        plc_infeed = (block[8] << 16 | block[9]) / 10
        assert block[3] == (shown.step in ("grind", "finish")), "disagree: validity"
        assert block[4] == (0 if shown.freshness == "stale" else PLC_VERDICTS[shown.verdict]), "disagree"
        assert plc_infeed == (float(shown.infeed or 0) if shown.step == "grind" else 0), "disagree: infeed"
        if shown.infeed:
            assert (shown.freshness, block[3]) == ("current", 1), "disagree: a grey infeed"
            assert -1e-6 < shown.radial_infeed_mm * 1000 - float(shown.infeed) < 0.1, "disagree: rounding"
            self._check_stored_infeed(seen.reading, shown.radial_infeed_mm)
        return view

    def _check_stored_infeed(self, reading, infeed_mm):
        assert reading.shown_infeed_mm == pytest.approx(infeed_mm), "disagree: the stored infeed"

    def _check_infeed(self):
        gear, shown = self.gear, self.screen.display
        if self.unseen_change or not shown.infeed or self._tried == (gear, gear.cuts, shown.infeed):
            return
        self._tried = gear, gear.cuts, shown.infeed
        self.counts["infeeds tried"] += 1
        assert gear.operation != "hardened", "an infeed at a check"
        assert not (gear.condemned and self.job.workpiece.serial == gear.serial), "an infeed for scrap"
        trial = copy.copy(gear.metal)
        trial.openings, trial.lifts = dict(trial.openings), dict(trial.lifts)
        self.grinder.grind(trial, shown.radial_infeed_mm + (shown.finish_infeed_mm or 0))
        thinnest = trial.thickness_range()[0]
        # A tooth that was too thin already, and that nobody measured, is not the infeed's doing.
        if thinnest == gear.metal.thickness_range()[0]:
            return
        if gear.operation != "final" and self.job.setup.process == "form":
            # A form wheel that stops short leaves no involute, so these limits hold only where the gauge touches.
            assert thinnest >= limits_of(gear.part)[0], "too deep: scrap"
            gauge = self.seen.reading.gauge
            thinnest = min(self.size_of(gauge, self.gauge(gauge, at, trial)) for at in range(0, 360, 45))
        assert thinnest >= gear.limits[0], "too deep"

    def _check_whose(self, reading):
        if reading.workpiece_id and reading.position:
            taken = self.truth_of(reading)
            assert all(each.gear is taken.gear for each in self.on_record(reading.workpiece_id)), "wrong gear"
            assert reading.serial in (None, taken.gear.serial), "wrong gear: its serial"
            assert reading.operation == taken.gear.operation, "wrong operation"
            taken.named = reading.serial is not None
            self._on_record.setdefault(reading.workpiece_id, {})[reading.id] = taken

    def is_wholly_measured(self, final):
        """Half a measurement that was left for over ten minutes is begun again."""
        counted, before = Counter(), None
        for each in final:
            if before and (each.time - before.time).total_seconds() >= 600:
                counted.clear()
            counted[each.gauge] += not each.extra
            before = each
            if counted[each.gauge] >= self.positions:
                return True
        return False

    def is_shown_good(self, gear, taken):
        thin, thick = gear.limits
        return (
            not gear.condemned
            and self.is_wholly_measured([each for each in taken if each.state == gear.state])
            and all(each.size >= thin for each in taken)
            and all(each.size <= thick for each in taken if each.cuts == gear.cuts)
        )

    def _check_result(self, finish):
        taken = self.on_record(finish.workpiece_id)
        if not taken:
            assert finish.verdict is None, "false good: nothing was measured"
            return
        gear = taken[0].gear
        if gear.condemned and finish.verdict:
            assert finish.verdict == "undersize", "scrap was acquitted"
        self.counts[f"recorded {finish.verdict}"] += 1
        thin, thick = gear.limits
        self.counts[f"recorded at {finish.operation}"] += 1
        if finish.verdict == "good":
            assert all(thin <= each.size for each in taken), "false good: a thin reading"
            assert all(each.size <= thick for each in taken if each.state == gear.state), "false good"
        else:
            assert not self.is_shown_good(gear, taken), "lost good"
        shown = self.screen.display
        if shown.step in ("grind", "finish"):
            assert finish.verdict == shown.verdict, "disagree: the screen and the record"

    def check_reports(self):
        self.save()
        history = self.store.history
        drawings = drawings_of(history)
        for finish in self._finishes:
            detail = history.workpiece(finish.workpiece_id)
            piece = Piece.of(detail, drawings)
            if piece.finish != finish:
                # Only a thin reading of the same metal, at a later visit, may overturn a result.
                thin, own = self.truth_of(piece.condemned_by), self.on_record(finish.workpiece_id)
                assert thin.gear.metal is own[0].gear.metal, "disagree: the report"
                assert thin.size < limits_of(finish.part)[0], "disagree: the report"
                assert finish.operation == "final", "disagree: an earlier operation is blamed"
                overturned = replace(finish, verdict="undersize", thinnest_mm=piece.condemned_by.thickness_mm)
                assert piece.finish == overturned, "disagree: the report"
            standing = {
                each.reading.id for each in detail.readings if each.reading.position and not each.void
            }
            assert standing == set(self._on_record.get(finish.workpiece_id, ())), "disagree: its readings"
