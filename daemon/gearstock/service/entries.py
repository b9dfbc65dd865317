"""Carrying out a typed or scanned line."""

from collections.abc import Sequence

from gearstock.files import InputError
from gearstock.service.daemon import Daemon
from gearstock.service.runner import StationRunner, utc_now
from gearstock.station.entry import Entry, read_entry, values_near
from gearstock.station.questions import Answer
from gearstock.station.records import Record
from gearstock.station.refusal import RefusedError, UnconfirmedError
from gearstock.wording import doubts, refusals


async def enter(runner: StationRunner, line: str, daemon: Daemon, by: str | None) -> None:
    entry = None
    try:
        entry = read_entry(line)
        if entry == Entry("serial", line.strip()) and _is_mistyped_value(runner, entry.text):
            raise InputError(refusals.GARBLED(text=entry.text))
        await _carry_out(runner, entry, daemon, by)
    except UnconfirmedError as error:
        raise UnconfirmedError(refusals.UNCONFIRMED(objection=error.args[0])) from None
    except (RefusedError, InputError):
        # It may have been a mistyped reading or *GROUND, or the next gear.
        if entry is None or entry.kind in ("value", "capture", "serial", "part", "operation", "aside"):
            runner.station.cast_doubt(doubts.ENTRY_REFUSED())
            runner.on_change()
        raise


async def _carry_out(runner: StationRunner, entry: Entry, daemon: Daemon, by: str | None) -> None:
    station, job = runner.station, runner.station.job
    match entry.kind:
        case "value":
            await _capture(runner, _typed_gauge(runner, entry.text), entry.text)
        case "capture":
            await _capture(runner, _gauge_named(runner, entry.text), None)
        case "serial":
            await runner.change_piece(lambda: station.load(entry.text, False, utc_now()))
        case "part":
            number = await daemon.find_part(entry.text)
            await runner.change_piece(lambda: station.choose_part(number, utc_now()))
        case "operation":
            await runner.change_piece(lambda: station.choose_operation(entry.text, utc_now()))
        case "batch":
            await runner.act(station.label(entry.text, job.operator, utc_now()))
        case "operator":
            await runner.act(station.label(job.batch, entry.text, utc_now()))
        case _:
            await runner.act(_command(runner, entry, by))


def _command(runner: StationRunner, entry: Entry, by: str | None) -> Sequence[Record]:
    station, job = runner.station, runner.station.job
    # After either, the reading on the screen need not be the last one that was taken.
    fell_back = station.doubt and station.doubt.code in (doubts.LAST_UNDONE.code, doubts.RESTARTED.code)
    match entry.kind:
        case "ground":
            return station.mark_ground(utc_now())
        case "same" | "next":
            return station.answer(Answer(entry.kind), utc_now(), by)
        case "dressed":
            return station.start_set_up(utc_now(), by)
        case "aside":
            return station.put_aside(utc_now())
        case "missed":
            station.cast_doubt(doubts.ENTRY_MISSED())
            return ()
        case "master":
            return station.begin_mastering(_gauge_named(runner, entry.text), None, utc_now(), by=by)
        case "finish" if job.workpiece:
            return station.finish(job.workpiece.id, utc_now())
        # Only the reading on the screen, so that a barcode read twice voids no second one.
        case "undo" if station.shown and not fell_back:
            return station.undo(station.shown.id, entry.text or "Undone by barcode", utc_now(), by)
        case "corrected" if advice := job.wear_advice():
            return job.confirm_correction(advice.after_finish_id, by, utc_now())
    raise RefusedError(refusals.NOTHING_TO_ACT_ON(command=f"*{entry.kind.upper()}"))


def _gauge_named(runner: StationRunner, name: str) -> str:
    if name and name not in runner.feeds:
        raise RefusedError(refusals.NO_SUCH_GAUGE(gauge=name))
    return name or runner.next_gauge().name


def _is_mistyped_value(runner: StationRunner, text: str) -> bool:
    """Taken for a serial, it would finish the piece on its earlier readings."""
    typed = (feed.name for feed in runner.feeds.values() if feed.config.is_typed)
    return any(runner.typed_value_fits(name, value) for name in typed for value in values_near(text))


def _typed_gauge(runner: StationRunner, text: str) -> str:
    typed = [feed.name for feed in runner.feeds.values() if feed.config.is_typed]
    if not typed:
        raise RefusedError(refusals.NO_TYPED_GAUGE(text=text))
    if runner.station.mastering and runner.station.mastering.gauge in typed:
        return runner.station.mastering.gauge
    # A span and a size over balls are far apart, so the value itself says which gauge it is from.
    return next((name for name in typed if runner.typed_value_fits(name, text)), typed[0])


async def _capture(runner: StationRunner, gauge: str, typed: str | None) -> None:
    if runner.station.is_mastering(gauge):
        await runner.capture_master(typed)
    else:
        await runner.capture(gauge, typed)
