"""A daemon's standing at the plant: its reports there, the news that comes back, and its clock.

All waiting is done on a thread of its own, so grinding never waits for the network. It only hands its findings
to the event loop. Without a plant, it still looks for records that a wrong clock has left in the future.
"""

import asyncio
import contextlib
import logging
import threading
import time
from collections.abc import AsyncIterator, Callable, Sequence
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from sqlalchemy import Connection

from gearstock.service.bus import Committed
from gearstock.service.runner import StationRunner, utc_now
from gearstock.service.station_report import station_report
from gearstock.station.records import Event, Finish, Reading, Record, Workpiece
from gearstock.store import StoreError
from gearstock.store.clocks import LEAST_JUMP, records_ahead
from gearstock.store.connections import restored_mark
from gearstock.store.fetching import Place, news_for
from gearstock.store.plant_line import PlantLine
from gearstock.store.reporting import (
    Pc,
    clock_error,
    clock_warning,
    running_stations,
    send_reports,
    this_pc,
    twin_of,
)
from gearstock.wording import Message, doubts
from gearstock.wording import plant_records as words

if TYPE_CHECKING:
    from gearstock.service.daemon import Daemon

log = logging.getLogger(__name__)

ROUND_SECONDS = 2.0
PATIENCE_SECONDS = 30.0
NEWS_LAST_SECONDS = 10.0
TROUBLES = ("twin", "clock")
"""Keys of the runners' warnings, and their names in /healthz."""
RESTORED = "restored"


def lacks_plant_news(daemon: "Daemon") -> bool:
    """Whether the plant may hold a void, a conflict or an undersize that this PC has not heard of."""
    heard_at = daemon.plant_heard_at
    return bool(daemon.config.plant) and (heard_at is None or time.monotonic() - heard_at > NEWS_LAST_SECONDS)


class PlantLink:
    def __init__(self, daemon: "Daemon") -> None:
        self._daemon = daemon
        self._loop = asyncio.get_running_loop()
        plant = daemon.config.plant
        self._line = PlantLine(plant, PATIENCE_SECONDS, writing=True) if plant else None
        self._pc: Pc | None = None
        self._place: Place | None = None
        self._clock_ahead: timedelta | None = None
        """None until the plant has been asked."""
        self._documents: dict[str, dict[str, Any]] = {}
        self._unfinished: list[str] = []
        self._stopped = threading.Event()
        self._failure: str | None = None

    async def take_note_of_restore(self) -> None:
        """The piece that was open in a backup has most likely left long ago, and its wear advice been followed."""
        path = self._daemon.config.database.path
        if path is None or not restored_mark(path).exists():
            return
        for runner in self._daemon.runners.values():
            job = runner.station.job
            now = utc_now()
            if job.workpiece:
                records = runner.station.filing.drop_question(now)
                records += job.put_aside(now) if job.measured else job.let_go(job.workpiece.id, now)
                runner.station.clear_screen()
                await runner.act(records)
            await runner.act(runner.station.end_mastering(now) + runner.station.start_set_up(now))
            runner.warnings[RESTORED] = words.RESTORED()
        if not self._daemon.store.health.waiting:
            restored_mark(path).unlink(missing_ok=True)

    def after_commit(self, commit: Committed) -> None:
        for record in commit.records:
            if isinstance(record, Reading | Workpiece) and (
                runner := self._daemon.runners.get(record.station)
            ):
                runner.warnings.pop(RESTORED, None)

    def look(self) -> None:
        """On the event loop, which alone may read the stations."""
        if self._line:
            self._documents = {name: station_report(self._daemon, name) for name in self._daemon.runners}
            jobs = [runner.station.job for runner in self._daemon.runners.values()]
            open_ids = [job.workpiece.id for job in jobs if job.workpiece]
            self._unfinished = [*open_ids, *(id_ for job in jobs for id_ in job.aside)]

    def run(self) -> None:
        while not self._stopped.is_set():
            try:
                self._round()
            except Exception:
                if not self._stopped.is_set():
                    log.exception("A round with the plant failed")
            self._stopped.wait(ROUND_SECONDS - 0.1)
            self._on_loop(self.look)
            self._stopped.wait(0.1)
        if self._line:
            self._line.close()

    def stop(self) -> None:
        self._stopped.set()

    def _on_loop(self, action: Callable[..., None], *arguments: object) -> None:
        with contextlib.suppress(RuntimeError):  # The daemon has stopped.
            self._loop.call_soon_threadsafe(action, *arguments)

    def _round(self) -> None:
        self._clock_ahead = None
        if self._line:
            try:
                self._line.ask(self._talk)
            except StoreError as error:
                # The forwarder says on the readout that it is away.
                if error.problem != self._failure:
                    log.warning("No news from the plant: %s", error)
                self._failure, self._daemon.plant_heard_at = error.problem, None
                self._on_loop(self._warn, "twin", None)
        with contextlib.suppress(StoreError):  # The writer reports a database in trouble.
            self._on_loop(self._warn, "clock", self._mind_clock())

    def _talk(self, plant: Connection) -> None:
        daemon, server = self._daemon, plant.connection.driver_connection
        if self._pc is None or self._pc.history_id is None:
            self._pc = this_pc(daemon.config.database, daemon.history.history_id())
        pc = self._pc
        self._clock_ahead = clock_error(server, utc_now)
        # Imported pieces, and those from before a change of name, are filed under other stations, or none.
        names = ["", *daemon.runners, *daemon.history.station_names()]
        with daemon.history.connect() as local:
            news, place = news_for(plant, local, names, self._unfinished, self._place)
        if not news or daemon.store.submit(news, lambda _: self._on_loop(self._take_in, news)):
            self._place, daemon.plant_heard_at = place, time.monotonic()
        send_reports(server, pc, self._documents, utc_now())
        self._on_loop(self._warn, "twin", twin_of(pc, daemon.runners, running_stations(server)))
        self._failure = None

    def _mind_clock(self) -> Message | None:
        if self._clock_ahead:
            return clock_warning(self._clock_ahead)
        now = utc_now()
        with self._daemon.history.connect() as local:
            ahead = records_ahead(local, now)
        if ahead is None:
            return None
        if self._clock_ahead is not None or ahead.is_lone_jump(now):
            log.warning(
                "Records dated up to %s are sorted into the past, as the clock is right again", ahead.last
            )
            self._daemon.store.submit([Event(time=now, station="", kind="clock_put_right")])
            return None
        return words.RECORDS_AHEAD() if ahead.last - now > LEAST_JUMP else None

    def _warn(self, key: str, warning: Message | None) -> None:
        for runner in self._daemon.runners.values():
            if runner.warnings.get(key) != warning:
                if warning:
                    log.warning("%s", warning)
                    runner.warnings[key] = warning
                else:
                    del runner.warnings[key]
                runner.on_change()

    def _take_in(self, news: Sequence[Record]) -> None:
        """No reading among them is announced: it was taken elsewhere, and is no number for this screen."""
        daemon = self._daemon
        daemon.bus.publish(Committed([record for record in news if not isinstance(record, Reading)]))
        for id_ in {id_ for record in news if (id_ := getattr(record, "workpiece_id", None))}:
            for runner in daemon.runners.values():
                runner.lookup.after_void(id_)
                runner.station.job.wear.forget(id_)
        for record in news:
            if isinstance(record, Finish) and record.station in daemon.runners:
                self._let_go(daemon.runners[record.station], record.workpiece_id)

    def _let_go(self, runner: StationRunner, workpiece_id: str) -> None:
        """A piece that the operator is working on stays. Its finish will show as a conflict."""
        station, job = runner.station, runner.station.job
        is_open = job.workpiece is not None and job.workpiece.id == workpiece_id
        untouched = not job.measured or (
            station.doubt is not None and station.doubt.code == doubts.RESTARTED().code
        )
        if workpiece_id in job.aside or (is_open and untouched and not station.filing.question):
            runner.save(job.let_go(workpiece_id, utc_now()))
            if is_open:
                station.clear_screen()
                runner.warnings[RESTORED] = words.FINISHED_ELSEWHERE()
            runner.on_change()


@contextlib.asynccontextmanager
async def linked_to_plant(daemon: "Daemon") -> AsyncIterator[None]:
    link = PlantLink(daemon)
    await link.take_note_of_restore()
    link.look()
    threading.Thread(target=link.run, name="plant link", daemon=True).start()
    try:
        with daemon.bus.listen(Committed, link.after_commit):
            yield
    finally:
        link.stop()
