"""What the plant knows of each station: its reports, its last result and today's yield."""

import contextlib
import json
import logging
import threading
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from sqlalchemy import Connection, func, select

from gearstock.station.records import Workpiece
from gearstock.store.errors import StoreError
from gearstock.store.history import History
from gearstock.store.plant_line import PlantLine
from gearstock.store.results import StoredWorkpiece
from gearstock.store.rows import WORKPIECES
from gearstock.store.tables import station_reports
from gearstock.store.tally import Tally, last_of_each

log = logging.getLogger(__name__)

PATIENCE_SECONDS = 5.0
ROUND_SECONDS = 5.0


class StationReport(NamedTuple):
    pc_name: str | None
    age: timedelta
    """By the plant's clock alone."""
    document: Mapping[str, Any]


class StationFacts(NamedTuple):
    name: str
    reports: Sequence[StationReport]
    """One for each PC that has had the name, newest first."""
    loaded: Workpiece | None
    last: StoredWorkpiece | None
    good_today: int
    gears_today: int


class Overview:
    """Safe to share among threads."""

    def __init__(self, history: History) -> None:
        self._history = history
        self._line = None if history.url.path else PlantLine(history.url)
        self._lock = threading.Lock()
        self._tally = Tally(history)
        self._closed = threading.Event()

    def keep_counting(self) -> None:
        """Counts the day now and follows it on a thread, so that a look finds little left to do."""
        counted = threading.Event()
        threading.Thread(target=self._follow, args=(counted,), name="overview", daemon=True).start()
        counted.wait(PATIENCE_SECONDS)

    def close(self) -> None:
        self._closed.set()
        if self._line:
            self._line.close()

    def reports(self) -> dict[str, list[StationReport]]:
        """By station, newest first. Blocks, and raises StoreError."""
        return self._line.ask(_reports) if self._line else {}

    def unreported(self, reporting: Collection[str], since: datetime) -> list[str]:
        """Stations that have loaded a piece lately, but have no report: not yet upgraded, or off since a restore."""
        names = [name for name in self._history.station_names() if name not in reporting]
        with self._history.connect() as connection:
            return [it.station for it in last_of_each(connection, WORKPIECES, names) if it.time >= since]

    def stations(self, now: datetime | None = None) -> list[StationFacts]:
        """Blocks, and raises StoreError. "Today" is the day of `now` in this PC's time zone."""
        reports = self.reports()
        with self._own_tally() as tally:
            tally.catch_up(now or datetime.now(UTC))
            return [_facts(tally, name, reports.get(name, ())) for name in {*reports, *tally.loaded}]

    @contextlib.contextmanager
    def _own_tally(self) -> Iterator[Tally]:
        if not self._lock.acquire(timeout=PATIENCE_SECONDS):
            raise StoreError("The database is slow to answer", cure="Check the server")
        try:
            yield self._tally
        except BaseException:
            self._tally = Tally(self._history)
            raise
        finally:
            self._lock.release()

    def _follow(self, counted: threading.Event) -> None:
        while not self._closed.is_set():
            try:
                with self._own_tally() as tally:
                    # One station a round, so that they do not all grow too old at the same moment.
                    tally.catch_up(datetime.now(UTC), recount=tally.oldest())
            except Exception as error:
                # The next look meets the same fault, and reports it.
                log.debug("The day cannot be counted: %s", error)
            counted.set()
            self._closed.wait(ROUND_SECONDS)


def _facts(tally: Tally, name: str, reports: Sequence[StationReport]) -> StationFacts:
    day = tally.days.get(name)
    last, good = (day.last, day.good) if day else (None, {})
    return StationFacts(name, reports, tally.loaded.get(name), last, sum(good.values()), len(good))


def _reports(connection: Connection) -> dict[str, list[StationReport]]:
    table, found = station_reports.c, defaultdict(list)
    asked = select(table.station, table.pc_name, table.document, table.plant_time, func.now())
    for station, pc_name, document, heard, now in connection.execute(asked.order_by(table.plant_time.desc())):
        found[station].append(StationReport(pc_name, now - heard, json.loads(document)))
    return found
