"""The history as a table in the terminal. Columns have fixed widths, so that it can be printed as it is read."""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace

from gearstock.exchange.exporting import Selection, selected
from gearstock.gears.display import format_stock_with_unit, format_with_unit
from gearstock.station.records import FINAL
from gearstock.store import DatabaseUrl, Filter
from gearstock.web.times import local_time

LABELS = {"Time": "<26", "Station": "<11", "Part": "<10", "Serial": "<12"}
READINGS = LABELS | {"Pass": ">4", "Measure": "<9", "Value": ">12", "Stock/flank": ">11", "Verdict": ""}
WORKPIECES = LABELS | {"Passes": ">6", "Measure": "<14", "Final size": ">12", "Verdict": ""}


def table_chunks(url: DatabaseUrl, wanted: Filter, workpieces: bool) -> Generator[str]:
    columns = WORKPIECES if workpieces else READINGS

    def line(cells: Sequence[object]) -> str:
        padded = (format(visible(cell), how) for cell, how in zip(cells, columns.values(), strict=True))
        return "  ".join(padded).rstrip() + "\n"

    with selected(url, wanted) as selection:
        rows = _workpiece_rows(selection) if workpieces else _reading_rows(selection)
        if (first := next(rows, None)) is None:
            yield f"No {'workpieces' if workpieces else 'readings'} were found.\n"
            return
        yield line(list(columns)) + line(first)
        yield from map(line, rows)


def visible(cell: object) -> str:
    """A line break or a terminal's escape code in a serial is spelt out."""
    text = "" if cell is None else str(cell)
    return text if text.isprintable() else "".join(map(_spelt_out, text))


def _spelt_out(character: str) -> str:
    """Not the whole text's repr, which would double the backslashes of a Windows path."""
    return character if character.isprintable() else repr(character)[1:-1]


def _verdict(verdict: str, void_reason: str | None, imported: bool, operation: str) -> str:
    verdict += "" if operation == FINAL else f" at {operation}"
    return (verdict if void_reason is None else f"VOID: {void_reason}") + (" (imported)" if imported else "")


def _reading_rows(selection: Selection) -> Iterator[Sequence[object]]:
    for page in selection.readings():
        for stored in page:
            it, units = stored.reading, selection.part_of(stored.reading.snapshot_id).units
            stock_mm = None if stored.void else it.stock_per_flank_mm
            yield (
                *(local_time(it.time), it.station, it.part, it.serial, it.pass_number, it.measures),
                format_with_unit(it.value_mm, units),
                None if stock_mm is None else format_stock_with_unit(stock_mm, units),
                _verdict(it.verdict, stored.void.reason if stored.void else None, it.imported, it.operation),
            )


def _workpiece_rows(selection: Selection) -> Iterator[Sequence[object]]:
    for page in selection.workpieces():
        for stored in page:
            it, finish, part = (
                stored.workpiece,
                stored.finish,
                selection.part_of(stored.workpiece.snapshot_id),
            )
            size_mm = selection.final_size_mm(replace(stored, finish=stored.rejudged or finish))
            verdict = (finish.verdict or "not measured") if finish else "open"
            if stored.rejudged:
                verdict = f"{stored.rejudged.verdict} (stored as {verdict})"
            yield (
                *(
                    local_time(it.time),
                    it.station,
                    it.part,
                    it.serial,
                    finish and finish.passes,
                    part.measure,
                ),
                None if size_mm is None else format_with_unit(size_mm, part.units),
                _verdict(verdict, stored.void.reason if stored.void else None, it.imported, it.operation),
            )
