"""A station's latest readings, and which of them can still be taken back."""

from collections import deque
from collections.abc import Iterable

from gearstock.station.records import Reading


class RecentReadings:
    """Both queues are oldest first."""

    def __init__(self, readings: Iterable[Reading], length: int) -> None:
        self.all = deque(readings, maxlen=length)
        self.chosen = deque((it for it in self.all if it.pass_number or not it.workpiece_id), maxlen=length)
        """Without the streamed ones, which would soon push out those that somebody asked for."""
        self.cancellable: dict[str, Reading] = {}
        """By gauge, the reading that its cancel button would withdraw."""

    def add(self, reading: Reading, *, moved: bool = False) -> None:
        """One that an answer `moved` has a new id, but need not be the last value that its gauge sent."""
        self.all.append(reading)
        self.chosen.append(reading)
        last = self.cancellable.get(reading.gauge)
        if not moved or (last and (last.time, last.gauge_mm) == (reading.time, reading.gauge_mm)):
            self.cancellable[reading.gauge] = reading

    def remove(self, reading_id: str | None) -> None:
        for readings in (self.all, self.chosen):
            for reading in [each for each in readings if each.id == reading_id]:
                readings.remove(reading)
