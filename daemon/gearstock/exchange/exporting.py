"""An export of the history as a stream of bytes, oldest first and in constant memory."""

import codecs
import contextlib
import gc
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import Any

from pydantic_core import to_json, to_jsonable_python

from gearstock.exchange.columns import READING_COLUMNS, WORKPIECE_COLUMNS, Block
from gearstock.exchange.csv_text import csv_chunks
from gearstock.exchange.dfq import Value, dfq_chunks
from gearstock.exchange.formats import Format
from gearstock.exchange.queries import BLOCK_ROWS, reading_blocks, workpiece_pages
from gearstock.gears import GeometryError, Verdict
from gearstock.parts import Part
from gearstock.store import DatabaseUrl, Filter, History, NoDatabase, StoredReading, StoredWorkpiece

PIECE_BYTES = 60_000
CUT_SHORT = b"\r\nINCOMPLETE: this export failed before its end.\r\n"
"""Ends a stream that has failed. Nothing else would show it in a CSV or DFQ file that was kept."""


class Selection:
    """What a filter finds, in batches. With no history, nothing."""

    def __init__(self, history: History | None, wanted: Filter) -> None:
        self._history = history
        self._wanted = wanted
        self.part_of: Callable[[str], Part] = cache(self._read_part)

    def _read_part(self, snapshot_id: str) -> Part:
        assert self._history
        return self._history.part(snapshot_id)

    def readings(self) -> Iterator[list[StoredReading]]:
        stream = self._history.stream_readings(self._wanted) if self._history else iter(())
        return iter(lambda: list(islice(stream, BLOCK_ROWS)), [])

    def reading_blocks(self) -> Iterable[Block]:
        return reading_blocks(self._history, self._wanted) if self._history else ()

    def workpieces(self) -> Iterable[list[StoredWorkpiece]]:
        return filter(None, workpiece_pages(self._history, self._wanted)) if self._history else ()

    def final_size_mm(self, stored: StoredWorkpiece) -> float | None:
        """In the drawing's measure."""
        if stored.finish is None or stored.finish.thickness_mm is None:
            return None
        part = self.part_of(stored.finish.snapshot_id)
        try:
            return part.value_at(part.measure, stored.finish.thickness_mm)
        except GeometryError:
            return None


@contextlib.contextmanager
def selected(url: DatabaseUrl, wanted: Filter) -> Iterator[Selection]:
    try:
        history = History(url)
    except NoDatabase:
        history = None
    try:
        yield Selection(history, wanted)
    finally:
        if history:
            history.close()


@contextlib.contextmanager
def _seldom_collecting() -> Iterator[None]:
    """Rows hold no reference cycles, and the garbage collector would take a fifth of an export's time."""
    before = gc.get_threshold()
    gc.set_threshold(50_000)
    try:
        yield
    finally:
        gc.set_threshold(*before)


def export(
    url: DatabaseUrl, wanted: Filter, format: Format, workpieces: bool, as_file: bool = True
) -> Generator[bytes]:
    """Chunks may be empty. The first comes as soon as the database is known to be readable.

    A CSV file gets the byte-order mark that Excel needs to read UTF-8; the next program in a pipe does not.
    """
    with selected(url, wanted) as selection, _seldom_collecting():
        yield codecs.BOM_UTF8 if as_file and format is Format.CSV else b""
        if format is Format.JSON:
            pages = selection.workpieces() if workpieces else selection.readings()
            yield from _json_chunks([json_object(stored, selection) for stored in page] for page in pages)
        elif format is Format.DFQ:
            values = _final_values(selection) if workpieces else _reading_values(selection)
            yield from dfq_chunks(values, selection.part_of)
        else:
            layout = WORKPIECE_COLUMNS if workpieces else READING_COLUMNS
            blocks = _workpiece_blocks(selection) if workpieces else selection.reading_blocks()
            if format is Format.CSV:
                yield from csv_chunks(layout, blocks)
            else:
                from gearstock.exchange.xlsx import xlsx_chunks

                yield from xlsx_chunks(layout, blocks, "Workpieces" if workpieces else "Readings")


def export_in_pieces(url: DatabaseUrl, wanted: Filter, format: Format, workpieces: bool) -> Generator[bytes]:
    """For a download. It passes through the daemon's event loop, where a chunk of megabytes would hold up readings."""
    with contextlib.closing(export(url, wanted, format, workpieces)) as chunks:
        for chunk in chunks:
            for start in range(0, len(chunk) or 1, PIECE_BYTES):
                yield chunk[start : start + PIECE_BYTES]


def json_object(stored: StoredReading | StoredWorkpiece, selection: Selection) -> dict[str, Any]:
    """As the HTTP API gives it."""
    if isinstance(stored, StoredReading):
        return {**to_jsonable_python(stored.reading), "void": stored.void}
    finish, size = stored.finish, None
    if finish and finish.thickness_mm is not None and not (stored.void or stored.conflict):
        size = selection.part_of(finish.snapshot_id).size(finish.thickness_mm)
    result = {"finish": finish, "void": stored.void, "size": size}
    return {
        **to_jsonable_python(stored.workpiece),
        **result,
        "rejudged": stored.rejudged,
        "condemned_by": stored.condemned_by,
        "conflict": stored.conflict,
    }


def _json_chunks(pages: Iterable[Iterable[object]]) -> Iterator[bytes]:
    yield b"["
    lead = b"\n"
    for page in pages:
        yield lead + b",\n".join(to_json(each, ensure_ascii=True) for each in page)
        lead = b",\n"
    yield b"]\n" if lead == b"\n" else b"\n]\n"


def _workpiece_blocks(selection: Selection) -> Iterator[Block]:
    for page in selection.workpieces():
        rows = [_workpiece_row(stored, selection) for stored in page]
        yield {name: [row.get(name) for row in rows] for name in WORKPIECE_COLUMNS}


def _workpiece_row(stored: StoredWorkpiece, selection: Selection) -> dict[str, Any]:
    piece, finish, void = stored.workpiece, stored.finish, stored.void
    own = "id", "time", "station", "part", "revision", "serial", "batch", "operator", "imported", "operation"
    row = {name: getattr(piece, name) for name in own}
    row.update(void=void is not None, void_reason=void and void.reason)
    row.update(rejudged_verdict=stored.rejudged and stored.rejudged.verdict)
    if finish:
        results = "passes", "verdict", "thickness_mm", "thinnest_mm", "thickest_mm", "measures"
        row.update({name: getattr(finish, name) for name in results}, finish_time=finish.time)
    if (size_mm := selection.final_size_mm(stored)) is not None:
        part = selection.part_of((finish or piece).snapshot_id)
        size = round(part.units.from_mm(size_mm), 9)
        row.update(final_measure=part.measure, final_size=size, units=part.units)
    return row


def _reading_values(selection: Selection) -> Iterator[Iterable[Value]]:
    def value(stored: StoredReading) -> Value:
        it, objection = stored.reading, None
        if stored.void:
            objection = f"void: {stored.void.reason}"
        elif it.verdict is Verdict.SUSPECT:
            objection = f"suspect: {it.cause}"
        return Value(
            it.snapshot_id, it.measures, it.value_mm, it.time, it.serial, it.batch, objection, it.operation
        )

    return (map(value, page) for page in selection.readings())


def final_values(pieces: Iterable[StoredWorkpiece], selection: Selection) -> Iterator[Value]:
    """One for each piece that was finished with a size."""
    for stored in pieces:
        it = stored.rejudged or stored.finish
        if it and (size_mm := selection.final_size_mm(replace(stored, finish=it))) is not None:
            measure = selection.part_of(it.snapshot_id).measure
            objection = f"void: {stored.void.reason}" if stored.void else None
            if stored.condemned_by and stored.rejudged and not objection:
                # Its size may well be within the limits, and would be counted as good.
                objection = "undersize at another visit"
            yield Value(
                it.snapshot_id, measure, size_mm, it.time, it.serial, it.batch, objection, it.operation
            )


def _final_values(selection: Selection) -> Iterator[Iterable[Value]]:
    return (final_values(page, selection) for page in selection.workpieces())
