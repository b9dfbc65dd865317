"""The whole daemon but its web server: gauges, stations, store and subscribers on one event loop."""

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import AbstractAsyncContextManager, AsyncExitStack, ExitStack, asynccontextmanager, suppress
from functools import partial

from prometheus_client import CollectorRegistry, Histogram

from gearstock.config.station_file import Config
from gearstock.config.station_table import GaugeConfig, StationConfig, setting_errors
from gearstock.files import InputError
from gearstock.parts import Part, PartLibrary
from gearstock.presentation.status import StorageView
from gearstock.service.bus import Committed, EventBus, Heartbeat
from gearstock.service.link_log import LinkLog
from gearstock.service.plant_link import linked_to_plant
from gearstock.service.plant_parts import following_releases, library_for
from gearstock.service.plant_visits import PlantVisits
from gearstock.service.process_watch import watch_process
from gearstock.service.recorder import Recorder
from gearstock.service.runner import ACTION_COMMIT_SECONDS, StationRunner, utc_now
from gearstock.service.status import StatusPublisher
from gearstock.service.upkeep import LOOK_SECONDS, Upkeep
from gearstock.service.watchdog import supervised
from gearstock.station.job import snapshot_of
from gearstock.station.records import Event, Void
from gearstock.station.station import RECENT_READINGS, Station
from gearstock.store import BackupSchedule, Filter, Forwarder, Store
from gearstock.wording import station_warnings
from gearstock_drivers import Gauge, GaugeHub, GaugeState
from gearstock_drivers.trial import OPENING_SECONDS

log = logging.getLogger(__name__)

# A heartbeat goes out every 0.4 s: a sweep of the statuses, and a pause.
SWEEP_SECONDS, TICK_SECONDS = 0.2, 0.2
PARTS_SECONDS = 1.0
LINK_LOG_SECONDS = 2.0
DRAIN_SECONDS = 10.0
COMMIT_BUCKETS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1.0, 5.0)


def open_parts(config: Config) -> PartLibrary:
    """The part library, which must hold each station's part. Other broken part files are only logged."""
    library = library_for(config)
    for station in config.stations:
        try:
            part = library.get(station.setup.part)
        except InputError as error:
            if error.source != library.folder:
                raise
            key = f"{station.where}.part" if library.folder.is_dir() else "parts"
            problem = f"{error.problem} ({library.folder})"
            raise InputError(problem, cure=error.cure, source=config.path, key=key) from None
        try:
            part.at(station.setup.operation)
        except InputError as error:
            raise InputError(error.problem, source=config.path, key=f"{station.where}.operation") from None
    return library


def _link_log(place: tuple[str, str], gauge: Gauge) -> LinkLog:
    station, name = place
    return LinkLog(f"Gauge {name} of {station}", gauge)


class Daemon:
    def __init__(
        self, config: Config, library: PartLibrary, store: Store, metrics: CollectorRegistry
    ) -> None:
        self.config = config
        self.library = library
        self.store = store
        self.metrics = metrics
        self.output_problems: dict[str, str | None] = {}
        """For each output that is on, why it fails just now."""
        self.history = store.history
        self.bus = EventBus(self.history.last_sequence())
        self.recorder = Recorder(store, self.bus)
        self.hub = GaugeHub()
        self._added_hubs: list[GaugeHub] = []
        self._closing = False
        self.gauges: dict[tuple[str, str], Gauge] = {}
        """By station and name, temperature sensors too."""
        self.forwarder = Forwarder(self.history, config.plant) if config.plant else None
        self.plant_visits = PlantVisits(config.plant) if config.plant else None
        self.plant_heard_at: float | None = None
        """When its voids and conflicts were last taken in, by `time.monotonic`."""
        self.backups: BackupSchedule | None = None
        if backup := config.backup:
            folder = config.folder / backup.folder
            self.backups = BackupSchedule(config.database, folder, backup.every_hours, backup.keep)
        self.runners = {station.setup.name: self._build_runner(station) for station in config.stations}
        self.statuses = {
            name: StatusPublisher(runner, self.bus, self.storage, place, len(self.runners))
            for place, (name, runner) in enumerate(self.runners.items())
        }
        self._link_logs = {place: _link_log(place, gauge) for place, gauge in self.gauges.items()}
        self.upkeep = Upkeep(config, self.runners)
        self._parts_lock = asyncio.Lock()
        self._parts = dict(library.parts)

    def _build_runner(self, config: StationConfig) -> StationRunner:
        name = config.setup.name
        latest = self.history.readings(Filter(station=name), RECENT_READINGS, None).items
        station = Station(
            config.setup,
            [gauge.setup for gauge in config.gauges],
            dict(self.library.parts),
            sensors=[sensor.body for sensor in config.sensors],
            memory=self.history.memory(name),
            recent=[item.reading for item in reversed(latest) if not (item.void or item.reading.imported)],
        )
        runner = StationRunner(config, station, self.recorder, self.bus, self.history.visits)
        runner.lookup.plant = self.plant_visits
        for feed in runner.feeds.values():
            device = feed.config.device
            with setting_errors(self.config.path, device.where):
                listener = partial(runner.on_gauge_event, feed)
                feed.gauge = self.hub.add(device.driver, device.settings, listener, poll=device.poll)
            self.gauges[name, feed.name] = feed.gauge
        for sensor in config.sensors:
            device = sensor.device
            with setting_errors(self.config.path, device.where):
                listener = partial(runner.on_sensor_event, sensor)
                gauge = self.hub.add(device.driver, device.settings, listener, poll=device.poll)
            # No gauge's name has a slash.
            self.gauges[name, f"temperature/{sensor.body}"] = gauge
        return runner

    async def add_gauge(self, runner: StationRunner, config: GaugeConfig, replaces: str | None) -> None:
        """Starts a gauge on a port of its own, perhaps in place of a typed one. If it raises, nothing has changed.

        The gauge gets a hub to itself, so no other link closes, and no press on another gauge is missed.
        """
        feed, hub, device = runner.new_feed(config), GaugeHub(), config.device
        early: list[object] = []
        tried = asyncio.Event()

        def hear(event: object) -> None:
            if runner.feeds.get(feed.name) is feed:
                runner.on_gauge_event(feed, event)
            else:
                early.append(event)
                tried.set()

        feed.gauge = hub.add(device.driver, device.settings, hear, poll=device.poll)
        try:
            await hub.start()
            with suppress(TimeoutError):
                await asyncio.wait_for(tried.wait(), OPENING_SECONDS)
            if self._closing or feed.gauge.state is GaugeState.OFFLINE:
                raise InputError("The gauge could not be started", cure=feed.gauge.detail)
            runner.add_feed(feed, replaces)
        except BaseException:
            await hub.close()
            raise
        self._added_hubs.append(hub)
        if replaces is not None:
            del self.gauges[runner.name, replaces], self._link_logs[runner.name, replaces]
        place = (runner.name, feed.name)
        self.gauges[place], self._link_logs[place] = feed.gauge, _link_log(place, feed.gauge)
        for event in early:
            runner.on_gauge_event(feed, event)

    async def close_gauges(self) -> None:
        self._closing = True
        await asyncio.gather(*(hub.close() for hub in (self.hub, *self._added_hubs)))

    def storage(self) -> StorageView:
        health, forwarding = self.store.health, self.forwarder.status if self.forwarder else None
        return StorageView(
            problem=health.problem,
            waiting=health.waiting if health.problem else 0,
            lost=health.lost,
            plant_backlog=forwarding.backlog if forwarding else None,
            plant_problem=forwarding.problem if forwarding else None,
            backup_problem=self.backups.problem if self.backups else None,
        )

    def note_output_problem(self, name: str, problem: str | None) -> None:
        self.output_problems[name] = problem
        for runner in self.runners.values():
            if problem:
                runner.warnings[f"output {name}"] = station_warnings.OUTPUT_PROBLEM(output=name, text=problem)
            else:
                runner.warnings.pop(f"output {name}", None)
            runner.on_change()

    def after_commit(self, commit: Committed) -> None:
        if self.forwarder:
            self.forwarder.wake()
        for record in commit.records:
            if isinstance(record, Void) and record.workpiece_id:
                for runner in self.runners.values():
                    runner.lookup.after_void(record.workpiece_id)
                    runner.station.job.wear.forget(record.workpiece_id)

    async def refresh_parts(self) -> None:
        async with self._parts_lock:
            await asyncio.to_thread(self.library.refresh)
        # Compared here because a page may have refreshed the library first.
        parts = dict(self.library.parts)
        if parts == self._parts:
            return
        self._parts = parts
        self.log_part_problems()
        for runner in self.runners.values():
            runner.station.use_parts(parts)
            runner.on_change()

    async def find_part(self, number: str) -> str:
        """The number of a part that the stations can take up now, even if its file was saved a moment ago."""
        await self.refresh_parts()
        return self.library.get(number).number

    def log_part_problems(self) -> None:
        for problem in self.library.problems:
            log.warning("%s", problem)

    async def note_part_edit(self, part: Part, by: str | None) -> None:
        snapshot = snapshot_of(part)
        detail = {"part": part.number, "snapshot_id": snapshot.id}
        edit = Event(time=utc_now(), station="", kind="part_edited", detail=detail, by=by)
        await asyncio.wait([self.recorder.save([edit], snapshot)], timeout=ACTION_COMMIT_SECONDS)
        await self.refresh_parts()

    async def tick(self) -> None:
        """Publishes what changes with time alone: ages, expiries and the state of storage."""
        self.bus.publish(Heartbeat())
        for status in self.statuses.values():
            status.changed()
            # All at once, many stations' statuses would hold up a reading.
            await asyncio.sleep(SWEEP_SECONDS / len(self.statuses))

    async def log_links(self) -> None:
        for link_log in self._link_logs.values():
            link_log.look(asyncio.get_running_loop().time())


async def _repeat(seconds: float, step: Callable[[], Awaitable[None]]) -> None:
    while True:
        await asyncio.sleep(seconds)
        try:
            await step()
        except Exception:
            log.exception("A periodic step failed")


async def _drain(store: Store) -> None:
    lost = await asyncio.to_thread(store.close, DRAIN_SECONDS)
    if lost:
        log.error("%d records could be written nowhere, and are lost", lost)


@asynccontextmanager
async def running(
    config: Config, outputs: Sequence[Callable[[Daemon], AbstractAsyncContextManager[None]]] = ()
) -> AsyncIterator[Daemon]:
    """On the way out the gauges stop first, then the store drains, and the last readings are still announced."""
    if not config.stations:
        raise InputError(
            "There is no station", cure="Add a [[station]] table", source=config.path, key="station"
        )
    library = open_parts(config)
    async with AsyncExitStack() as stack:
        last_of_all = stack.enter_context(ExitStack())
        metrics = CollectorRegistry()
        commit_seconds = Histogram(
            "gearstock_commit_seconds", "Time for one group commit.", buckets=COMMIT_BUCKETS, registry=metrics
        )
        store = Store.open(config.database, on_commit=commit_seconds.observe)
        stack.push_async_callback(_drain, store)
        daemon = Daemon(config, library, store, metrics)
        last_of_all.callback(daemon.bus.stop)
        last_of_all.enter_context(daemon.bus.listen(Committed, daemon.after_commit))
        daemon.log_part_problems()
        for worker in (daemon.forwarder, daemon.backups):
            if worker:
                worker.start()
                stack.push_async_callback(asyncio.to_thread, worker.stop)
        for seconds, step in (
            (TICK_SECONDS, daemon.tick),
            (PARTS_SECONDS, daemon.refresh_parts),
            (LINK_LOG_SECONDS, daemon.log_links),
            (LOOK_SECONDS, daemon.upkeep.look),
        ):
            stack.callback(asyncio.create_task(_repeat(seconds, step)).cancel)
        stack.callback(asyncio.create_task(watch_process(daemon.runners, daemon.history, daemon.bus)).cancel)
        if daemon.plant_visits:
            stack.callback(daemon.plant_visits.close)
            stack.enter_context(following_releases(library, daemon.plant_visits.line, daemon.runners))
        await stack.enter_async_context(linked_to_plant(daemon))
        stack.push_async_callback(daemon.close_gauges)
        await daemon.hub.start()
        for attach in outputs:
            await stack.enter_async_context(attach(daemon))
        stack.enter_context(supervised())
        yield daemon
