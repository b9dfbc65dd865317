"""Running one station: gauge events and operator actions in, records and a fresh status out."""

import asyncio
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from functools import partial
from typing import NoReturn

from gearstock.config.station_table import GaugeConfig, SensorConfig, StationConfig
from gearstock.files import InputError
from gearstock.files.numbers import read_length_mm
from gearstock.presentation.station_view import describe_station
from gearstock.presentation.status import StationView, StorageView
from gearstock.service.bus import EventBus, LiveValue
from gearstock.service.feed import Feed, Live
from gearstock.service.presses import Presses, withdrawal
from gearstock.service.recorder import Recorder
from gearstock.service.signing import signed
from gearstock.service.visit_lookup import VisitLookup, VisitSource
from gearstock.station.outlook import Outlook, outlook
from gearstock.station.records import Mastering, Reading, Record
from gearstock.station.refusal import RefusedError, UnfinishedError
from gearstock.station.scale import clear_difference_mm
from gearstock.station.setup import Capture
from gearstock.station.station import Station
from gearstock.wording import Sentence, doubts, new_gauge, refusals, station_warnings, wires
from gearstock_drivers import Cancel, Fault, GaugeError, GaugeState, Notice, Rejected, Sample, StateChange

CAPTURE_COMMIT_SECONDS = 5.0
ACTION_COMMIT_SECONDS = 1.0
LIVE_LEAST_GAP, LIVE_REPEAT_SECONDS = 0.04, 0.5


class NoSampleError(Exception):
    """The gauge gave no fresh value. The text is for the operator."""


def utc_now() -> datetime:
    return datetime.now(UTC)


class StationRunner:
    def __init__(
        self, config: StationConfig, station: Station, recorder: Recorder, bus: EventBus, visits: VisitSource
    ) -> None:
        self.config = config
        self.name = config.setup.name
        self.station = station
        self.unsaved: set[str] = set()
        """The ids of readings that wait for their commit."""
        self._lost_reading_id: str | None = None
        self.sequence = bus.last_sequence
        """Goes up with each reading that somebody chose. A restart goes on from the history, not from 0."""
        self.feeds = {gauge.setup.name: self.new_feed(gauge) for gauge in config.gauges}
        self.triggered = False
        """While a capture that the PLC asked for is under way, no machine may act on the last number."""
        self.warnings: dict[str, str] = {}
        """From elsewhere in the daemon, by who put them there."""
        self.on_change: Callable[[], None] = lambda: None
        self._recorder = recorder
        self._bus = bus
        self._loop = asyncio.get_running_loop()
        self.lookup = VisitLookup(station, visits, self._changed)
        self.lookup.follow()

    def new_feed(self, gauge: GaugeConfig) -> Feed:
        # The gauge may still rest on a master, or on a gear that was measured before, unless there was none.
        feed = Feed(gauge, armed=not (self.sequence or self.station.mastered_before_start))
        feed.presses = Presses(
            gauge.device.shortest_press_seconds,
            press=partial(self._on_press, feed),
            store=partial(self._store_unchosen, feed),
            withdraw=partial(self._on_stream, feed),
        )
        return feed

    def require_gauges_idle(self) -> None:
        if self.station.mastering or self.station.study:
            raise RefusedError(new_gauge.GAUGE_IN_USE(station=self.name))

    def add_feed(self, feed: Feed, replaces: str | None) -> None:
        """The others keep their places, by which a PLC names them."""
        self.require_gauges_idle()
        feeds = [feed if name == replaces else each for name, each in self.feeds.items()]
        self.feeds = {each.name: each for each in (*feeds, feed)}
        self.station.gauging.add(feed.config.setup, replaces)
        self.station.miss_value(feed.name, new_gauge.ADDED(gauge=feed.name))
        self.on_change()

    def _changed(self) -> None:
        self.on_change()

    @property
    def shown_is_saved(self) -> bool:
        shown = self.station.shown
        return shown is None or not (shown.id in self.unsaved or shown.id == self._lost_reading_id)

    def outlook(self, now: datetime) -> Outlook:
        seconds = self._loop.time()
        return outlook(self.station, now, live=any(feed.news(seconds) for feed in self.feeds.values()))

    def view(self, storage: StorageView) -> StationView:
        now, seconds, next_gauge = utc_now(), self._loop.time(), self.next_gauge()
        live = next_gauge.news(seconds)
        return describe_station(
            self.station,
            self.outlook(now),
            now,
            storage=storage,
            next_gauge=next_gauge.name,
            gauges=[feed.report(seconds) for feed in self.feeds.values()],
            live=live.gauged if live else None,
            saved=self.shown_is_saved,
            other_warnings=[
                *filter(None, map(Feed.stream_warning, self.feeds.values())),
                *self.warnings.values(),
            ],
        )

    def on_gauge_event(self, feed: Feed, event: object) -> None:
        polled = feed.config.device.poll is not None
        if not isinstance(event, Sample) or event.waited:
            feed.presses.release_held()
        match event:
            case Sample(waited=True):
                self._on_waited(feed, event)
            case Sample() if polled:
                self._on_poll(feed, event)
                return
            case Sample():
                self._on_unasked(feed, event)
                return
            case StateChange(state=GaugeState.ONLINE):
                feed.presses.note_opening()
            case StateChange(state=GaugeState.OFFLINE):
                feed.lose()
                self.station.miss_value(feed.name, doubts.GAUGE_LOST(gauge=feed.name))
            case Fault() if polled:
                feed.lose()
            case Fault() | Rejected(harmless=False):
                template = (
                    station_warnings.GAUGE_FAULT
                    if isinstance(event, Fault)
                    else station_warnings.GAUGE_REJECTED
                )
                feed.tell(template(text=event.message), self._loop.time())
                if not polled:
                    # The operator may have pressed the button, and would take the old number for the answer.
                    self.station.miss_value(feed.name, doubts.NO_READING(gauge=feed.name))
            case Notice():
                feed.tell(station_warnings.GAUGE_NOTICE(text=event.message), self._loop.time())
            case Cancel():
                self._cancel(feed)
        self.on_change()

    def on_sensor_event(self, sensor: SensorConfig, event: object) -> None:
        match event:
            case Sample():
                self.station.gauging.thermometers.sense(sensor.body, event.celsius)
            case Fault() | StateChange(state=GaugeState.OFFLINE | GaugeState.FAULT):
                self.station.gauging.thermometers.sense(sensor.body, None)
                self.on_change()

    def _on_unasked(self, feed: Feed, sample: Sample) -> None:
        mastering = self.station.is_mastering(feed.name)
        bounce = self.station.is_bounce(feed.name, sample.length_mm, utc_now())
        feed.presses.hear(sample, hold=mastering, bounce=bounce)
        if feed.presses.holding and not mastering:
            self.station.cast_doubt(wires.HELD(gauge=feed.name))
            self.on_change()

    def _on_press(self, feed: Feed, sample: Sample) -> Record:
        bounce = self.station.is_bounce(feed.name, sample.length_mm, utc_now())
        return self._take(feed, sample.length_mm, sample.raw, streamed=bounce)[0]

    def _store_unchosen(self, feed: Feed, sample: Sample) -> None:
        self._take(feed, sample.length_mm, sample.raw, streamed=True)

    def _on_stream(self, feed: Feed, taken: Sequence[Record]) -> None:
        if records := withdrawal(self.station, taken, utc_now()):
            self.save(records)
        self.station.miss_value(feed.name, wires.STREAMED(gauge=feed.name))
        self.on_change()

    def _on_waited(self, feed: Feed, sample: Sample) -> None:
        """The gear may have been ground or changed since the gauge sent this."""
        feed.lose()
        if feed.config.setup.capture in (Capture.BUTTON, Capture.EVERY):
            self._store_unchosen(feed, sample)
        if feed.config.setup.capture is Capture.BUTTON:
            feed.tell(wires.WAITED_NOTICE(), self._loop.time())
            self.station.miss_value(feed.name, wires.WAITED(gauge=feed.name))

    def _cancel(self, feed: Feed) -> None:
        try:
            self.save(self.station.cancel(feed.name, utc_now()))
        except RefusedError as refusal:
            feed.tell(refusal.args[0], self._loop.time())

    @property
    def _noticeable_mm(self) -> float:
        return clear_difference_mm(self.station.job.part)

    def _see(self, feed: Feed, sample: Sample) -> Live:
        now = utc_now()
        self.station.gauging.follow(feed.name, sample.length_mm, now)
        live = Live(self.station.preview(feed.name, sample.length_mm, now), now, self._loop.time())
        feed.see(live, self._noticeable_mm)
        return live

    def _on_poll(self, feed: Feed, sample: Sample) -> None:
        station, live = self.station, self._see(feed, sample)
        self._announce_live(feed, live, sample)
        # A gauge whose size is withheld has not lifted off, and must not be armed for the gear that it rests on.
        if live.gauged.withheld:
            feed.settling.interrupt()
        settled = not live.gauged.withheld and feed.settling.settles(
            sample.length_mm, live.gauged.plausible, live.seconds
        )
        if station.is_mastering(feed.name):
            return
        capture = feed.config.setup.capture
        if capture is Capture.EVERY or (settled and capture is Capture.SETTLED):
            self._take(feed, sample.length_mm, sample.raw, streamed=capture is Capture.EVERY)
        thinnest_mm = station.thinnest_shown_mm
        if feed.stays_thinner(thinnest_mm and thinnest_mm - self._noticeable_mm, live.seconds):
            station.cast_doubt(doubts.THINNER_TOOTH(gauge=feed.name))

    def _announce_live(self, feed: Feed, live: Live, sample: Sample) -> None:
        last = feed.announced
        if last:
            unchanged = last.gauged.corrected.value_mm == live.gauged.corrected.value_mm
            if live.seconds - last.seconds < (LIVE_REPEAT_SECONDS if unchanged else LIVE_LEAST_GAP):
                return
        feed.announced = live
        judgement = live.gauged.judgement
        value = LiveValue(
            time=live.time,
            station=self.name,
            gauge=feed.name,
            measures=feed.config.setup.measures,
            raw=sample.raw,
            value_mm=live.gauged.corrected.value_mm,
            thickness_mm=judgement.thickness_mm,
            verdict=judgement.advice.verdict,
            stock_per_flank_mm=judgement.advice.stock_per_flank_mm,
        )
        self._bus.publish(value, self.name)
        self.on_change()

    def _take(
        self, feed: Feed, gauge_mm: float, raw: str, *, streamed: bool = False
    ) -> tuple[Record, asyncio.Future[bool]]:
        records = signed(self.station.take(feed.name, gauge_mm, raw, utc_now(), streamed=streamed))
        saved = self.save(records)
        taken = records[-1]
        if not streamed:
            self.sequence += isinstance(taken, Reading)
            feed.settling.disarm()
            self._rest_gauges()
        return taken, saved

    def _settle(self, reading_ids: list[str], saved: asyncio.Future[bool]) -> None:
        self.unsaved.difference_update(reading_ids)
        shown = self.station.shown
        if not saved.result() and shown and shown.id in reading_ids:
            self._lost_reading_id = shown.id
        self.on_change()

    def _rest_gauges(self) -> None:
        for feed in self.feeds.values():
            feed.rest()

    def save(self, records: Sequence[Record]) -> asyncio.Future[bool]:
        """A reading is unsaved until its commit, also one that an answer moved to another workpiece."""
        saved = self._recorder.save(records, self.station.job.snapshot)
        reading_ids = [record.id for record in records if isinstance(record, Reading)]
        self.unsaved.update(reading_ids)
        saved.add_done_callback(partial(self._settle, reading_ids))
        self.lookup.follow(saved)
        return saved

    async def act(self, records: Sequence[Record] = ()) -> None:
        """Stores what an action on the station returned. A database in trouble does not stop the work."""
        saved = self.save(records) if records else None
        for feed in self.feeds.values():
            feed.presses.note_action()
        if saved:
            self._rest_gauges()
            await asyncio.wait([saved], timeout=ACTION_COMMIT_SECONDS)
            await self.lookup.wait()
        self.on_change()

    async def change_piece(self, change: Callable[[], Sequence[Record]]) -> None:
        """For an action that ends the open piece. One that is refused still leaves a question to be stored."""
        try:
            records = change()
        except UnfinishedError as refusal:
            await self.act(refusal.records)
            raise RefusedError(refusal.args[0]) from None
        await self.act(records)

    async def capture(self, gauge: str, typed: str | None = None) -> Reading:
        if self.station.is_mastering(gauge):
            raise RefusedError(refusals.BEING_MASTERED(gauge=gauge))
        reading = await self._capture(self.feeds[gauge], typed)
        assert isinstance(reading, Reading)
        return reading

    async def capture_master(self, typed: str | None = None) -> Mastering:
        if self.station.mastering is None:
            raise RefusedError(refusals.NOT_MASTERING())
        mastering = await self._capture(self.feeds[self.station.mastering.gauge], typed)
        assert isinstance(mastering, Mastering)
        return mastering

    async def _capture(self, feed: Feed, typed: str | None) -> Record:
        if feed.config.is_typed:
            gauge_mm, raw = self._typed_length(feed, typed), (typed or "").strip()
        elif typed is not None:
            self._refuse_capture(feed, refusals.NOT_TYPED)
        elif not feed.config.device.driver.can_request:
            self._refuse_capture(feed, refusals.CANNOT_ASK)
        else:
            sample = await self._fresh_sample(feed)
            gauge_mm, raw = sample.length_mm, sample.raw
            if feed.config.device.poll is not None:
                # Otherwise the next poll would show this same value as a new live one.
                self._see(feed, sample)
        record, saved = self._take(feed, gauge_mm, raw)
        await self._recorder.wait(saved, CAPTURE_COMMIT_SECONDS)
        await self.lookup.wait()
        return record

    def _refuse_capture(self, feed: Feed, why: Sentence) -> NoReturn:
        """Whoever pressed for a new number must not take the old one for it."""
        self.fail_capture(feed.name)
        raise RefusedError(why(gauge=feed.name))

    def _typed_length(self, feed: Feed, typed: str | None) -> float:
        if typed is None:
            self._refuse_capture(feed, refusals.NO_CABLE)
        try:
            return read_length_mm(typed, feed.config.units or self.station.job.part.units, "value")
        except InputError:
            self.fail_capture(feed.name)
            raise

    def typed_value_fits(self, gauge: str, typed: str) -> bool:
        return self.station.preview(gauge, self._typed_length(self.feeds[gauge], typed), utc_now()).plausible

    async def _fresh_sample(self, feed: Feed) -> Sample:
        before = self._purpose()
        try:
            sample = await feed.gauge.read()
        except GaugeError as error:
            self.fail_capture(feed.name)
            raise NoSampleError(refusals.NO_SAMPLE(gauge=feed.name, text=str(error))) from None
        if self._purpose() != before:
            raise RefusedError(refusals.JOB_CHANGED())
        return sample

    def fail_capture(self, gauge: str) -> None:
        self.station.cast_doubt(doubts.CAPTURE_FAILED(gauge=gauge))
        self.on_change()

    def _purpose(self) -> tuple[object, ...]:
        """Whatever decides where a sample belongs."""
        station = self.station
        return (
            station.job.workpiece,
            station.job.part.number,
            station.job.part.operation,
            station.mastering,
            station.study and station.study.id,
        )

    def next_gauge(self) -> Feed:
        """The gauge that the foot switch means: the one asked for, on the gear, or used last."""
        station, seconds = self.station, self._loop.time()
        if station.mastering:
            return self.feeds[station.mastering.gauge]
        if station.study:
            return self.feeds[station.study.plan.gauge]
        last = station.recent.all[-1].gauge if station.recent.all else None
        return max(
            self.feeds.values(),
            key=lambda feed: (
                feed.news(seconds) is not None,
                feed.gauge.state is not GaugeState.OFFLINE,
                feed.config.device.driver.can_request,
                feed.name == last,
            ),
        )
