"""A gauge's standing against its master, and the size that its reading stands for."""

from dataclasses import dataclass
from datetime import datetime
from typing import assert_never

from gearstock.gears import Measure
from gearstock.gears.stock import NOISE_MM
from gearstock.parts import Part
from gearstock.station.clock import is_within
from gearstock.station.records import Mastering
from gearstock.station.setup import GaugeSetup, TemperatureSetup
from gearstock.station.temperature import Temperatures, growth
from gearstock.wording import Message, station_causes


@dataclass(frozen=True, slots=True)
class MasteringRequest:
    """The next value from this gauge is the master's, not a gear's."""

    gauge: str
    master_mm: float
    accept_drift: bool = False
    by: str | None = None


@dataclass(frozen=True, slots=True)
class Corrected:
    value_mm: float
    corrections: dict[str, float]


@dataclass(frozen=True, slots=True)
class SpanSetting:
    teeth: int | None

    @property
    def stored(self) -> str:
        return f"{self.teeth} teeth"


@dataclass(frozen=True, slots=True)
class BallSetting:
    diameter_mm: float
    method: str

    @property
    def stored(self) -> str:
        return f"{self.diameter_mm:.4f} mm {self.method}"


def setting_of(mastering: Mastering) -> SpanSetting | BallSetting | None:
    """The figures that the gauge was fitted for. Their stored form is a data format, and is never translated."""
    match (mastering.setting or "").split():
        case [teeth, _]:
            return SpanSetting(int(teeth) if teeth.isdecimal() else None)
        case [diameter_mm, "mm", method]:
            return BallSetting(float(diameter_mm), method)
    return None


class MasterState:
    def __init__(self, gauge: GaugeSetup, expansion: TemperatureSetup) -> None:
        self._gauge = gauge
        self._expansion = expansion
        self._sign = -1 if gauge.direction == "reversed" else 1
        self.accepted: Mastering | None = None
        self.refused: Mastering | None = None
        self.readings = 0

    def record(self, mastering: Mastering) -> None:
        if mastering.accepted:
            self.accepted, self.refused, self.readings = mastering, None, 0
        else:
            self.refused = mastering

    def setting_for(self, part: Part) -> SpanSetting | BallSetting:
        match self._gauge.measures:
            case Measure.SPAN:
                return SpanSetting(part.span_teeth)
            case Measure.BALLS | Measure.CONSTANT_CHORD | Measure.CHORDAL | Measure.THICKNESS:
                return BallSetting(round(part.ball_diameter_mm or 0, 4), part.ball_method)
            case _:
                assert_never(self._gauge.measures)

    def fits(self, mastering: Mastering, part: Part) -> bool:
        return (mastering.part, setting_of(mastering)) == (part.number, self.setting_for(part))

    def _mastering_for(self, part: Part) -> Mastering | None:
        """A comparator is set to one size, and another gauge in its place has another zero."""
        mastering = self.accepted
        if mastering is None or mastering.gauge_serial != self._gauge.serial_number:
            return None
        return None if self._gauge.comparator and not self.fits(mastering, part) else mastering

    def _expired(self, mastering: Mastering, now: datetime) -> bool:
        hours, readings = self._gauge.master_hours, self._gauge.master_readings
        too_old = hours is not None and not is_within(hours * 3600, mastering.time, now)
        return too_old or (readings is not None and self.readings >= readings)

    def problem(self, part: Part, now: datetime) -> Message | None:
        """Why this gauge's readings give no advice."""
        name = self._gauge.name
        if self.refused is not None:
            return station_causes.DRIFTED(gauge=name, drift_mm=self.refused.drift_mm or 0)
        if not self._gauge.comparator:
            return None
        mastering = self._mastering_for(part)
        if mastering is None:
            return station_causes.NOT_MASTERED(gauge=name)
        return station_causes.MASTERING_EXPIRED(gauge=name) if self._expired(mastering, now) else None

    def check_is_due(self, part: Part, now: datetime) -> bool:
        """An absolute gauge that is late for its check still gives advice, with a warning."""
        gauge = self._gauge
        if gauge.comparator or (gauge.master_hours is None and gauge.master_readings is None):
            return False
        mastering = self._mastering_for(part)
        return mastering is None or self._expired(mastering, now)

    def drift_mm(self, master_mm: float, gauge_mm: float, part: Part) -> float | None:
        if not self._gauge.comparator:
            return gauge_mm - master_mm
        earlier = self._mastering_for(part)
        if earlier is None:
            return None
        return earlier.master_mm + self._sign * (gauge_mm - earlier.gauge_mm) - master_mm

    def accepts(self, drift_mm: float | None, request: MasteringRequest) -> bool:
        # Mastering sets a comparator's zero, so its drift can be accepted. Nothing corrects an absolute gauge.
        if drift_mm is None or (request.accept_drift and self._gauge.comparator):
            return True
        return abs(drift_mm) <= self._gauge.drift_limit_mm + NOISE_MM

    def correct(self, gauge_mm: float, part: Part, temperatures: Temperatures) -> Corrected:
        """The size at 20 °C. An unmastered comparator's value comes back as it is."""
        corrections: dict[str, float] = {}
        length_mm, standard_c = gauge_mm, temperatures.gauge_c
        if self._gauge.comparator:
            mastering = self._mastering_for(part)
            if mastering is None:
                return Corrected(gauge_mm, corrections)
            # The master takes the gauge's place, at the temperature that it had when it set the zero.
            length_mm = mastering.master_mm + self._sign * (gauge_mm - mastering.gauge_mm)
            standard_c = standard_c if mastering.temperature_c is None else mastering.temperature_c
            corrections["mastering_mm"] = length_mm - gauge_mm
        if standard_c is None and temperatures.part_c is None:
            return Corrected(length_mm, corrections)
        value_mm = (
            length_mm
            * growth(self._expansion.gauge_expansion, standard_c)
            / growth(self._expansion.part_expansion, temperatures.part_c)
        )
        corrections["temperature_mm"] = value_mm - length_mm
        for key, celsius in (("part_c", temperatures.part_c), ("gauge_c", standard_c)):
            if celsius is not None:
                corrections[key] = celsius
        return Corrected(value_mm, corrections)
