"""Which gear and which pass a reading belongs to.

Nothing tells the station when the wheel cuts or the gear is changed, and operators forget to. So it follows the
metal, which only ever comes off:

    a size well above the last pass     another gear
    a size clearly under the last pass  a cut, if one was due
    anything else                       another tooth of the same pass

Each wrong guess does harm. A cut that is missed leaves old sizes in the pass, and the same infeed is advised twice.
A cut that is imagined hides a thick tooth, and a bad gear is recorded as good. So where the sizes fit both, the
answer is a question to the operator, unless measuring all positions again will settle it.
"""

from dataclasses import dataclass
from datetime import datetime

from gearstock.gears import Verdict
from gearstock.station.clock import is_within
from gearstock.station.passes import Passes, Slot
from gearstock.station.questions import QuestionKind
from gearstock.station.records import Reading
from gearstock.station.scale import Scale, Size, clear_difference_mm, tolerance_mm
from gearstock.station.setup import StationSetup
from gearstock.station.verdict import Survey, judge_surveys, last_pass

# Nobody puts one gauge down, grinds and picks up another in less than this, whatever the station file says.
CHANGE_OF_GAUGE_SECONDS = 10.0
# The share of a clear difference that is still more than a gauge's last digit.
FAINT_SHARE = 0.25


class NextGear:
    """The open workpiece is done, and the reading begins another."""


def is_plainly_rough(scale: Scale, thickness_mm: float) -> bool:
    """More than a whole tolerance too thick: no tooth of a gear that was ground to size."""
    return thickness_mm > scale.part.limits.thickest_mm + tolerance_mm(scale.part)


def advised_mm(surveys: list[Survey]) -> float:
    """The deepest infeed that was shown during a pass."""
    return max(reading.shown_infeed_mm or 0.0 for survey in surveys for reading in survey.readings)


def could_be_cut_since(reading: Reading, setup: StationSetup, now: datetime) -> bool:
    return not is_within(max(setup.shortest_cut_seconds, CHANGE_OF_GAUGE_SECONDS), reading.time, now)


def is_left_too_long(passes: Passes, setup: StationSetup, now: datetime) -> bool:
    """Half a measurement from long ago is begun again: anything may have happened since."""
    whole = any(survey.whole for survey in last_pass(passes.surveys))
    return not whole and not is_within(setup.stale_seconds, passes.readings[-1].time, now)


@dataclass(frozen=True)
class Placing:
    """One new size against the readings so far, of which there is at least one."""

    scale: Scale
    setup: StationSetup
    passes: Passes
    size: Size
    now: datetime

    def other_gear(self, *, has_serial: bool) -> NextGear | QuestionKind | None:
        """None when nothing speaks against the open workpiece."""
        part, thickness_mm = self.scale.part, self.size[1]
        before, own = self._pass_before, self.passes.survey_by(self.size[0])
        cross_check = not before and own is None and self._within(self.setup.same_pass_seconds)
        if not before and (not self._whole or (cross_check and self._within(CHANGE_OF_GAUGE_SECONDS))):
            # A gear's first pass may hold any runout, and two gauges that disagree on it.
            return None
        verdict = None if self.passes.ground_since else judge_surveys(part, self.passes.surveys).verdict
        final = verdict in (Verdict.GOOD, Verdict.UNDERSIZE)
        rise_mm = min(self.scale.excess(self.size, (s.measure, s.thickest_mm)) for s in self._last)
        runout_mm = 0.0 if self._whole else max(survey.spread_mm for survey in before)
        if rise_mm > tolerance_mm(part) + runout_mm and self.scale.is_too_thick(thickness_mm):
            plain = verdict is Verdict.UNDERSIZE or is_plainly_rough(self.scale, thickness_mm)
            return NextGear() if final and plain and not (has_serial or cross_check) else QuestionKind.GEAR
        if final and self._whole and not has_serial:
            # Finished gears look alike. With no serial, only the operator knows whether this is a second look.
            recovered = verdict is Verdict.UNDERSIZE and rise_mm >= clear_difference_mm(part)
            if recovered or not self._within(self.setup.stale_seconds):
                return QuestionKind.GEAR
        return None

    def slot(self) -> Slot | QuestionKind:
        passes = self.passes
        cut: bool | None
        if passes.ground_since or is_left_too_long(passes, self.setup, self.now):
            cut = True
        elif not self.scale.part.grinds:
            cut = False
        elif not self._whole:
            cut = None if self._may_be_cut_before_undo else self._cut_during_measuring()
            if cut and passes.awaits_later_position:
                cut = None  # It cannot simply begin a pass: `Filing._can_begin_pass` says why.
        elif not any(self.scale.is_too_thick(survey.thickest_mm) for survey in self._last):
            cut = self._cut_to_target()
        elif own := passes.survey_by(self.size[0]):
            cut = self._cut_by_same_measure(own)
        else:
            cut = self._cut_by_other_measure()
        if cut is None:
            return QuestionKind.CUT
        return passes.slot_in_new_pass() if cut else passes.slot_in_last_pass(self.size[0])

    # Each of the four says whether the gear was cut since the last reading, or None if it cannot tell.

    def _cut_during_measuring(self) -> bool | None:
        """For a pass that still lacks positions.

        Its first reading may only have been an extra check on a thin tooth, taken for the start of a pass. Then the
        cut that was advised is still to come, and shows as a second, larger drop.
        """
        before = self._pass_before
        if not before or not advised_mm(before) or self.passes.was_ground_after(before[-1].readings[-1]):
            return False
        came_off_mm = self._came_off_mm(before)
        runout_mm = max(survey.spread_mm for survey in before)
        half_cut_mm = self._half_cut_mm(before)
        # No infeed stands during a pass, so only a drop far beyond the scatter speaks for a cut.
        if came_off_mm >= half_cut_mm or self._drop_mm < runout_mm + max(half_cut_mm, 2 * self._clear_mm):
            return False
        if self._drop_mm > tolerance_mm(self.scale.part):
            return True
        return None if self._had_time else False

    def _cut_to_target(self) -> bool:
        """For a gear that is within its limits, and may have had the small cut to its target.

        A new pass with positions missing would leave a good gear with no verdict. So one begins only on a part
        with one position, where this reading is a whole pass.
        """
        whole_alone = self.passes.positions == 1 and self.passes.survey_by(self.size[0]) is not None
        return whole_alone and self._was_advised and self._had_time and self._is_clear_drop

    def _cut_by_same_measure(self, own: Survey) -> bool | None:
        drop_mm = own.thinnest_mm - self.size[1] if own.whole else self._drop_mm
        if drop_mm > tolerance_mm(self.scale.part):
            return True
        if not self._had_time:
            return False
        advised = self._was_advised
        if advised and drop_mm >= self._clear_mm:
            return True
        in_doubt = advised and could_be_cut_since(self.passes.readings[-1], self.setup, self.now)
        if not self._may_be_cut:
            return None if in_doubt and self._may_be_faint_cut(own) else False
        if not own.whole and own is self._last[-1]:
            # The second gauge is going round, but the first one's infeed is still on the screen.
            return None if in_doubt else False
        # A cut that is large enough to show, and does not show at the first position, may not have been made.
        unmoved = self._half_cut_mm(self._last) >= self._clear_mm / 2 and own.sizes_mm[0] <= self.size[1]
        if self.passes.positions > 1 and self._new_round_finds_thick_teeth(own) and not unmoved:
            return True
        return None if advised or self._is_clear_drop else False

    def _cut_by_other_measure(self) -> bool | None:
        """Gauges can disagree, so a drop from one to the other is a cut only after a long pause."""
        if not self._had_time or self._within(min(CHANGE_OF_GAUGE_SECONDS, self.setup.same_pass_seconds)):
            return False
        advised = self._was_advised
        plain = self._drop_mm > tolerance_mm(self.scale.part) or (advised and self._is_clear_drop)
        if plain and not self._within(self.setup.same_pass_seconds):
            return True
        return None if advised and self._may_be_cut else False

    def _new_round_finds_thick_teeth(self, own: Survey) -> bool:
        """Whether measuring the part's positions again would find any tooth that is still too thick.

        If so, it is safe to assume a cut. If only an extra check or the other gauge found it, a new pass would miss it.
        """
        others = [size for survey in self._last if survey is not own for size in survey.sizes_mm]
        extras, positions = own.sizes_mm[self.passes.positions :], own.sizes_mm[: self.passes.positions]
        beyond_mm = max([*others, *extras], default=0.0)
        seen_again = self.scale.is_too_thick(max(positions)) and beyond_mm < max(positions) + self._clear_mm
        return seen_again or not self.scale.is_too_thick(beyond_mm)

    @property
    def _last(self) -> list[Survey]:
        return last_pass(self.passes.surveys)

    @property
    def _pass_before(self) -> list[Survey]:
        return last_pass(self.passes.surveys[: -len(self._last)])

    @property
    def _since_sure_cut(self) -> list[Survey]:
        """The last pass, and those before it whose cut was assumed but does not show.

        A pass that began with an extra check, and no cut, may never have met the thickest tooth.
        """
        surveys, found = self.passes.surveys, self._last
        while before := last_pass(surveys[: -len(found)]):
            shows = self._came_off_mm(before) >= (self._half_cut_mm(before) or self._clear_mm)
            if shows or self.passes.was_ground_after(before[-1].readings[-1]):
                break
            found = [*before, *found]
        return found

    def _came_off_mm(self, earlier: list[Survey]) -> float:
        """How far the last pass reaches under an earlier one."""
        thinnest = min(self._last, key=lambda survey: survey.thinnest_mm)
        return _under(self.scale, (thinnest.measure, thinnest.thinnest_mm), earlier)

    @property
    def _whole(self) -> bool:
        return any(survey.whole for survey in self._last)

    @property
    def _clear_mm(self) -> float:
        return clear_difference_mm(self.scale.part)

    @property
    def _drop_mm(self) -> float:
        return _under(self.scale, self.size, self._last)

    @property
    def _is_clear_drop(self) -> bool:
        return self._drop_mm >= self._clear_mm

    @property
    def _may_be_cut(self) -> bool:
        """Whether this could be the thickest tooth after a cut, even one that fell well short."""
        under_thickest_mm = max(
            self.scale.excess((s.measure, s.thickest_mm), self.size) for s in self._since_sure_cut
        )
        return under_thickest_mm >= min(self._half_cut_mm(self._last) or self._clear_mm, self._clear_mm)

    def _may_be_faint_cut(self, own: Survey) -> bool:
        """With runout in the machine, a small cut can all but miss the first position, and be whole at the others."""
        small = 2 * self._half_cut_mm(self._last) < tolerance_mm(self.scale.part) + self._clear_mm
        drop_mm = own.sizes_mm[0] - self.size[1]
        return self.passes.positions > 1 and small and drop_mm >= self._clear_mm * FAINT_SHARE

    @property
    def _with_undone(self) -> list[Reading]:
        """The last pass as it was shown: an undo does not take back a cut that was made by its infeed."""
        undone = [
            reading for reading in self.passes.undone if reading.pass_number == self._last[0].pass_number
        ]
        return [reading for survey in self._last for reading in survey.readings] + undone

    @property
    def _was_advised(self) -> bool:
        return any(reading.shown_infeed_mm for reading in self._with_undone)

    @property
    def _may_be_cut_before_undo(self) -> bool:
        shown = self._with_undone
        advised = any(r.shown_infeed_mm and r.time >= self.passes.readings[-1].time for r in shown)
        drop_mm = max(self.scale.excess((r.measures, r.thickness_mm or 0), self.size) for r in shown)
        return advised and self._had_time and drop_mm >= self._clear_mm

    def _half_cut_mm(self, surveys: list[Survey]) -> float:
        return self.scale.thickness_cut_by(self.size[0], advised_mm(surveys)) / 2

    @property
    def _had_time(self) -> bool:
        seconds = self.setup.shortest_cut_seconds
        return not seconds or not self._within(seconds)

    def _within(self, seconds: float) -> bool:
        return is_within(seconds, self.passes.readings[-1].time, self.now)


def _under(scale: Scale, size: Size, surveys: list[Survey]) -> float:
    """How far a size lies under the thinnest reading of a pass."""
    return min(scale.excess((survey.measure, survey.thinnest_mm), size) for survey in surveys)
