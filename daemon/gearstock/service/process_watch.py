"""Telling the operator when the latest piece breaks a rule of the control chart."""

import asyncio
import logging
from collections.abc import Mapping

from gearstock.quality.alarm import alarm_sentence
from gearstock.quality.sample import take_sample
from gearstock.service.bus import Committed, EventBus
from gearstock.service.runner import StationRunner
from gearstock.station.records import Event, Finish, Void
from gearstock.store import Filter, History

log = logging.getLogger(__name__)

WATCHED_PIECES = 100
WARNING = "process"


async def watch_process(runners: Mapping[str, StationRunner], history: History, bus: EventBus) -> None:
    """Runs until it is cancelled."""
    due, wake = set(runners), asyncio.Event()

    def after_commit(commit: Committed) -> None:
        for record in commit.records:
            if isinstance(record, Finish | Void) or (
                isinstance(record, Event) and record.kind == "part_chosen"
            ):
                # A void may be entered far from the station whose piece it withdraws.
                due.update(runners.keys() if isinstance(record, Void) else {record.station})
                wake.set()

    with bus.listen(Committed, after_commit):
        while True:
            wake.clear()
            while due:
                if runner := runners.get(due.pop()):
                    try:
                        await _check(runner, history)
                    except Exception:
                        log.exception("The control chart of %s could not be checked", runner.name)
                        runner.warnings.pop(WARNING, None)
            await wake.wait()


def _watched(runner: StationRunner) -> Filter:
    part = runner.station.job.part
    return Filter(station=runner.name, part=part.number, operation=part.operation)


async def _check(runner: StationRunner, history: History) -> None:
    watched = _watched(runner)
    sentence = await asyncio.to_thread(_sentence, history, watched)
    if sentence and watched == _watched(runner):
        runner.warnings[WARNING] = sentence
    else:
        runner.warnings.pop(WARNING, None)
    runner.on_change()


def _sentence(history: History, wanted: Filter) -> str | None:
    sample = take_sample(history, wanted, WATCHED_PIECES)
    return alarm_sentence(sample.sizes[-sample.with_these_limits :])
