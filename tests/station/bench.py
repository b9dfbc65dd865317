"""A station with a clock that the test turns."""

import queue
import tomllib
from datetime import UTC, datetime, timedelta
from functools import partial

from gearstock.gears import Measure
from gearstock.parts import part_from_table
from gearstock.station.outlook import outlook
from gearstock.station.records import Finish
from gearstock.station.setup import GaugeSetup, StationSetup
from gearstock.station.station import RECENT_READINGS, Station
from gearstock.store import Filter, Store
from gearstock.store.urls import file_url
from tests.support.daemon import PART

# On this part stock per flank is half the span's excess over 15.476, and the radial infeed is stock / sin 14.5°.
SIN_14_5 = 0.250380004


def make_part(**changes):
    table = tomllib.loads(PART)
    for key, value in changes.items():
        table[key] = table.get(key, {}) | value if isinstance(value, dict) else value
    return part_from_table(table)


class Bench:
    def __init__(self, *parts, span=None, sensors=(), memory=None, name="grinder-1", **setup):
        parts = parts or (make_part(),)
        self.now = datetime(2026, 3, 2, 6, tzinfo=UTC)
        gauges = [
            GaugeSetup(name="span", **{"measures": Measure.SPAN} | (span or {})),
            GaugeSetup(name="balls", measures=Measure.BALLS),
        ]
        self.make_station = partial(
            Station,
            StationSetup(name=name, part=parts[0].number, **setup),
            gauges,
            {part.number: part for part in parts},
            sensors=sensors,
        )
        self.station = self.make_station(memory=memory)

    @property
    def job(self):
        return self.station.job

    def keep(self, records):
        return records

    def wait(self, seconds):
        self.now += timedelta(seconds=seconds)

    def measure(self, *values_mm, gauge="span"):
        """The last record made."""
        for value_mm in values_mm:
            self.wait(1)
            record = self.keep(self.station.take(gauge, value_mm, str(value_mm), self.now))[-1]
        return record

    def master(self, master_mm, gauge_mm, **options):
        self.keep(self.station.begin_mastering("span", master_mm, self.now, **options))
        return self.measure(gauge_mm)

    def load(self, serial="A1", counts_up=False):
        return self.keep(self.station.load(serial, counts_up, self.now))[-1]

    def finish(self, **options):
        records = self.keep(self.station.finish(self.job.workpiece.id, self.now, **options))
        return next(record for record in records if isinstance(record, Finish))

    def make_pieces(self, *spans_mm):
        for span_mm in spans_mm:
            self.load()
            self.measure(span_mm)
            self.finish(confirmed=True)

    @property
    def outlook(self):
        return outlook(self.station, self.now)

    @property
    def guidance(self):
        return self.outlook.guidance

    @property
    def warnings(self):
        return " ".join(self.station.gauging.warnings(self.job.part, self.now))


class StoredBench(Bench):
    """Writes to SQLite, and restarts from it."""

    def __init__(self, folder, *parts, **setup):
        super().__init__(*parts, **setup)
        self.store = Store.open(file_url(folder / "gearstock.db"))

    def keep(self, records):
        outcome = queue.SimpleQueue()
        assert self.store.submit([self.job.snapshot, *records], outcome.put, outcome.put)
        assert not isinstance(outcome.get(timeout=30), str)
        return records

    def restart(self):
        history = self.store.history
        recent = [it.reading for it in history.readings(Filter(), RECENT_READINGS).items if not it.void]
        self.station = self.make_station(memory=history.memory("grinder-1"), recent=reversed(recent))
        self.look_up()

    def look_up(self):
        if (piece := self.job.workpiece) and piece.serial:
            self.station.learn_visits(self.store.history.visits(piece.part, piece.batch, piece.serial))

    def load(self, serial="A1", counts_up=False):
        record = super().load(serial, counts_up)
        self.look_up()
        return record
