"""A simulated operator, who does whatever the screen says next, so a visitor may press any button."""

import asyncio
import contextlib
from collections.abc import Callable, Iterator

from gearstock.cli.demo.past import batch_of, serial_of
from gearstock.cli.demo.shop import CHECK, PLACES, SPAN_TEETH, STATION, Shop
from gearstock.gears import Verdict
from gearstock.parts import FINAL
from gearstock.service.daemon import Daemon
from gearstock.service.recorder import NotSavedError
from gearstock.service.runner import NoSampleError, utc_now
from gearstock.station.outlook import Outlook, Step, outlook
from gearstock.station.questions import Answer, Question, QuestionKind
from gearstock.station.records import Workpiece
from gearstock.station.refusal import RefusedError
from gearstock_drivers import GaugeState
from gearstock_simulators import ModbusGauge, Simulator, SylvacGauge

HANDLING_SECONDS = 1.0
READING_SECONDS = 2.5
BALLS_LIFTED_MM = 4.0
MISTAKE_EVERY = 4
MOST_PASSES = 6
LOT_SIZE = 8


def _plan(pieces: int) -> Iterator[tuple[str, str]]:
    """Operations and serials. Each lot is checked and then ground. The first is one gear, to show its whole way."""
    size = 1
    while True:
        for operation in (CHECK, FINAL):
            yield from ((operation, serial_of(pieces + number)) for number in range(1, size + 1))
        pieces, size = pieces + size, LOT_SIZE


class Operator:
    def __init__(
        self,
        daemon: Daemon,
        shop: Shop,
        span: Simulator[SylvacGauge],
        balls: Simulator[ModbusGauge],
        pieces: int,
        on_ground: Callable[[Workpiece], None],
    ) -> None:
        self._runner = daemon.runners[STATION]
        self._station = self._runner.station
        self._shop, self._span, self._balls = shop, span, balls
        self._plan, self._on_ground = _plan(pieces), on_ground
        self._next_job = next(self._plan)
        self._batch = batch_of(utc_now().astimezone())
        self._pieces = 0
        self._workpiece_id: str | None = None
        self._miscounts = False
        self._cut_unsaid = False
        """Whether the gear was ground, with no press of Ground, since the last whole measurement."""

    async def work(self) -> None:
        self._balls.device.set(BALLS_LIFTED_MM)
        while True:
            await asyncio.sleep(HANDLING_SECONDS)
            if all(feed.gauge.state is GaugeState.ONLINE for feed in self._runner.feeds.values()):
                with contextlib.suppress(RefusedError, NoSampleError, NotSavedError):
                    await self._next_action()

    async def _next_action(self) -> None:
        station, job, now = self._station, self._station.job, utc_now()
        seen = outlook(station, now)
        if station.study:
            return
        if station.mastering:
            await self._master()
        elif station.gauging.masters["balls"].problem(job.part, now):
            await self._runner.act(station.begin_mastering("balls", None, now, accept_drift=True))
        elif job.workpiece is None:
            await self._go_on()
        elif job.workpiece.id != self._workpiece_id:
            await self._begin_piece(job.workpiece)
        elif seen.question:
            await self._answer(seen.question)
        elif seen.verdict is Verdict.SUSPECT and seen.reading:
            await asyncio.sleep(2 * READING_SECONDS)
            await self._runner.act(station.undo(seen.reading.id, "Simulated mistake", utc_now()))
        elif seen.step is Step.MEASURE:
            await self._measure(seen)
        else:
            await self._grind_or_finish(job.workpiece, seen)

    async def _go_on(self) -> None:
        station, (operation, serial) = self._station, self._next_job
        labels = self._batch, "simulated A"
        await self._runner.change_piece(lambda: station.choose_operation(operation, utc_now()))
        await self._runner.change_piece(lambda: station.load(serial, False, utc_now(), labels=labels))
        self._next_job = next(self._plan)

    async def _answer(self, question: Question) -> None:
        await asyncio.sleep(READING_SECONDS)
        if question.kind is QuestionKind.CUT:
            answer = Answer.GROUND if self._cut_unsaid else Answer.SAME
        else:
            answer = Answer.NEXT if question.next_job else Answer.SAME
        await self._runner.act(self._station.answer(answer, utc_now()))

    async def _master(self) -> None:
        if self._station.is_mastering("balls"):
            self._balls.device.set(0.002)
            await asyncio.sleep(HANDLING_SECONDS)
            await self._runner.capture_master()
            self._balls.device.set(BALLS_LIFTED_MM)
        else:
            await self._runner.act(self._station.end_mastering(utc_now()))

    async def _begin_piece(self, workpiece: Workpiece) -> None:
        job = self._station.job
        self._workpiece_id, self._pieces = workpiece.id, self._pieces + job.part.grinds
        self._miscounts = self._pieces % MISTAKE_EVERY == 1
        self._cut_unsaid = False
        self._shop.put_on(workpiece.serial)
        if advice := job.wear_advice():
            await asyncio.sleep(2 * READING_SECONDS)
            self._shop.grinder.correct(advice.radial_infeed_mm)
            await self._runner.act(job.confirm_correction(advice.after_finish_id, None, utc_now()))

    async def _measure(self, seen: Outlook) -> None:
        """A gear is measured over balls until it is first ground, and after that by span."""
        job, position = self._station.job, seen.next_position or 1
        if not (job.part.grinds and job.passes.whole_by_pass()):
            self._balls.device.set(self._shop.balls_from_master(position))
            await asyncio.sleep(HANDLING_SECONDS)
            await self._runner.capture("balls")
            self._balls.device.set(BALLS_LIFTED_MM)
            return
        teeth, self._miscounts = SPAN_TEETH + self._miscounts, False
        self._span.device.set(self._shop.span(position, teeth=teeth))
        self._span.press()

    async def _grind_or_finish(self, workpiece: Workpiece, seen: Outlook) -> None:
        station = self._station
        await asyncio.sleep(READING_SECONDS)
        if outlook(station, utc_now()) != seen:
            return  # A visitor pressed something meanwhile.
        infeed_mm = seen.guidance.radial_infeed_mm if seen.guidance else None
        # Every other gear is done in a hurry: a Ground is forgotten, and the next scan stands in for Finish.
        hurried = self._pieces % 2 == 0
        if seen.step is Step.GRIND and infeed_mm and station.job.passes.count < MOST_PASSES:
            self._shop.grind(infeed_mm)
            # The demo's cuts are too quick to be told from a change of gauge, so the first is always declared.
            self._cut_unsaid = hurried and station.job.passes.count > 1
            if self._cut_unsaid:
                await self._measure_all()
            else:
                await self._runner.act(station.mark_ground(utc_now()))
            return
        if seen.verdict is not Verdict.GOOD or not hurried:
            await self._runner.act(station.finish(workpiece.id, utc_now(), confirmed=True))
        if seen.verdict is not Verdict.GOOD and workpiece.operation == FINAL:
            self._shop.grinder.dress()
            await self._runner.act(station.start_set_up(utc_now()))
        await self._go_on()
        if workpiece.operation == FINAL:
            self._on_ground(workpiece)

    async def _measure_all(self) -> None:
        """Unasked, since the screen knows nothing of the cut."""
        for position in range(1, len(PLACES) + 1):
            await asyncio.sleep(HANDLING_SECONDS)
            self._span.device.set(self._shop.span(position))
            self._span.press()
