"""Bringing a measured length to 20 °C."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from gearstock.files import InputError
from gearstock.station.clock import is_within
from gearstock.station.setup import TemperatureSetup
from gearstock.wording import Message, refusals, station_causes, station_warnings

REFERENCE_C = 20.0
COLDEST_C, HOTTEST_C = 0.0, 80.0

Body = Literal["part", "gauge"]
BODIES: tuple[Body, ...] = ("part", "gauge")


@dataclass(frozen=True, slots=True)
class Temperatures:
    """None is a temperature that nobody gave, and brings no correction."""

    part_c: float | None = None
    gauge_c: float | None = None
    problem: Message | None = None
    """Why no size can be given."""
    warning: Message | None = None


def is_believable(sensed_c: float) -> bool:
    """85 and -127 are the usual fault codes, and 0 is what a wrong or unfilled register holds."""
    return COLDEST_C < sensed_c <= HOTTEST_C


def growth(expansion: float, celsius: float | None) -> float:
    return 1.0 if celsius is None else 1 + expansion * (celsius - REFERENCE_C)


class Thermometers:
    """A live sensor wins over a typed value; a typed value stands in for a dead sensor."""

    def __init__(self, setup: TemperatureSetup, sensors: Collection[Body]) -> None:
        self._setup = setup
        self._sensed: dict[Body, float | None] = dict.fromkeys(sensors)
        self._typed: dict[Body, float | None] = {}
        self._typed_at: datetime | None = None

    def sense(self, body: Body, celsius: float | None) -> None:
        """None says that the sensor is lost."""
        self._sensed[body] = celsius if celsius is not None and is_believable(celsius) else None

    @property
    def sensors(self) -> dict[Body, bool]:
        """Whether each works."""
        return {body: celsius is not None for body, celsius in self._sensed.items()}

    def type_in(self, part_c: float | None, gauge_c: float | None, now: datetime) -> None:
        for key, celsius in (("part_c", part_c), ("gauge_c", gauge_c)):
            if celsius is not None and not COLDEST_C <= celsius <= HOTTEST_C:
                raise InputError(
                    refusals.BAD_TEMPERATURE(celsius=celsius, coldest=COLDEST_C, hottest=HOTTEST_C), key=key
                )
        self._typed = {"part": part_c, "gauge": gauge_c}
        self._typed_at = None if part_c is None and gauge_c is None else now

    def at(self, now: datetime) -> Temperatures:
        if not self._sensed and self._typed_at is None:
            return Temperatures()
        typed, problem, warning = self._typed, None, None
        if self._typed_at and not is_within(self._setup.typed_hours * 3600, self._typed_at, now):
            # Going on without the correction would be a wrong size, unless sensors have made it needless.
            if any(typed[body] is not None and self._sensed.get(body) is None for body in BODIES):
                problem = station_causes.TEMPERATURE_EXPIRED()
            typed = {}
        known: dict[Body, float | None] = {}
        for body in BODIES:
            sensed = self._sensed.get(body)
            known[body] = typed.get(body) if sensed is None else sensed
            if body in self._sensed and sensed is None:
                if known[body] is None:
                    problem = station_causes.SENSOR_DEAD[body]()
                else:
                    warning = station_warnings.SENSOR_DEAD[body]()
        return Temperatures(known["part"], known["gauge"], problem, warning)
