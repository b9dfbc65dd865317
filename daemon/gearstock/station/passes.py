"""A workpiece's readings, grouped into passes and positions."""

from collections.abc import Iterable
from dataclasses import dataclass

from gearstock.gears import Measure
from gearstock.station.records import Reading
from gearstock.station.verdict import Survey, last_pass, surveys_of


@dataclass(frozen=True, slots=True)
class Slot:
    pass_number: int
    position: int


class Passes:
    def __init__(
        self, positions: int, readings: Iterable[Reading] = (), undone: Iterable[Reading] = ()
    ) -> None:
        self.positions = positions
        self.undone = list(undone)
        """They count for nothing, but the gear may have been cut by them."""
        self._readings: dict[str, Reading] = {}
        self.surveys: list[Survey] = []
        self._before_cut: set[str] = set()
        self.add(*readings)

    @property
    def ground_since(self) -> bool:
        """Whether the operator said that the gear was ground after the latest reading."""
        return next(reversed(self._readings), None) in self._before_cut

    def mark_ground(self, reading_ids: Iterable[str]) -> None:
        """These readings are from before a cut, even when an undo makes one of them the latest again."""
        self._before_cut.update(reading_ids)

    def was_ground_after(self, reading: Reading) -> bool:
        return reading.id in self._before_cut

    @property
    def readings(self) -> list[Reading]:
        return list(self._readings.values())

    @property
    def count(self) -> int:
        return len({survey.pass_number for survey in self.surveys})

    def add(self, *readings: Reading) -> None:
        for reading in readings:
            if reading.position is not None:
                self._readings[reading.id] = reading
        self.surveys = surveys_of(self.positions, self._readings.values())

    def remove(self, reading_id: str) -> None:
        if reading := self._readings.pop(reading_id, None):
            self.undone.append(reading)
        self.surveys = surveys_of(self.positions, self._readings.values())

    def survey_by(self, measure: Measure) -> Survey | None:
        """In the last pass."""
        return next((survey for survey in last_pass(self.surveys) if survey.measure is measure), None)

    def slot_in_new_pass(self) -> Slot:
        return Slot(self.surveys[-1].pass_number + 1 if self.surveys else 1, 1)

    def slot_in_last_pass(self, measure: Measure) -> Slot:
        """The position that this measure has taken least often, so extra checks go round again."""
        own = self.survey_by(measure)
        taken = [reading.position for reading in own.readings] if own else []
        return Slot(self.surveys[-1].pass_number, min(range(1, self.positions + 1), key=taken.count))

    def next_slot(self, measure: Measure) -> Slot:
        """For a reading with no cut before it but one that the operator announced."""
        begins = self.ground_since or not self.surveys
        return self.slot_in_new_pass() if begins else self.slot_in_last_pass(measure)

    @property
    def awaits_later_position(self) -> bool:
        """Whether the screen asks for a position other than the first, to make the last pass whole."""
        last = last_pass(self.surveys)
        if not last or any(survey.whole for survey in last):
            return False
        return self.slot_in_last_pass(last[-1].measure).position > 1

    def whole_by_pass(self) -> list[Survey]:
        """Each pass's latest whole survey."""
        return list({survey.pass_number: survey for survey in self.surveys if survey.whole}.values())
