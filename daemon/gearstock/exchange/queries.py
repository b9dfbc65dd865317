"""Reading the history in bulk, for exports and for imports."""

import contextlib
import json
import pickle
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property
from typing import Any

from sqlalchemy import Connection, String, bindparam, case, literal_column, select

from gearstock.exchange.columns import READING_COLUMNS, Block, Shared
from gearstock.gears import Units
from gearstock.station.records import Event, EventKind, Finish, PartSnapshot, Reading, Record
from gearstock.store import DatabaseUrl, Filter, History, StoredWorkpiece, rows
from gearstock.store.conflicts import IN_CONFLICT, SPEAKS_FOR_PIECE
from gearstock.store.connections import explained
from gearstock.store.lookups import FINISH_IS_VOID, READING_IS_VOID, WITHDRAWS_FINISH, by_key, in_batches
from gearstock.store.schema import reading_engine, stored_revision
from gearstock.store.tables import finishes, part_snapshots, readings, voids, workpieces

BLOCK_ROWS = 1000
# What a gauge's readings of one workpiece mostly have in common.
_LABELS = (
    *("station", "gauge", "part", "revision", "serial", "batch", "operator", "measures", "cause", "marginal"),
    *(
        "imported",
        "gauge_serial",
        "process",
        "workpiece_id",
        "mastering_id",
        "snapshot_id",
        "operation",
        "user",
    ),
)


class _Lookup:
    """Columns from other tables, to stand beside the readings. Of several matches, the first stored counts."""

    def __init__(self, key: Any, columns: dict[str, Any], source: Any, *sequences: Any) -> None:
        self._names = list(columns)
        statement = select(key, *(column.label(name) for name, column in columns.items())).select_from(source)
        # The keys come from the database, so the column's own type need not clean each of them.
        wanted = key.in_(bindparam("keys", type_=String))
        self._statement = statement.where(wanted).order_by(*(each.desc() for each in sequences))

    def beside(self, connection: Connection, keys: Shared) -> Block:
        found = {
            row[0]: row
            for some in in_batches(keys.values)
            for row in rows.fetch(connection, self._statement, keys=some)
        }
        blank = (None,) * (len(self._names) + 1)
        _, *columns = zip(*[found.get(key, blank) for key in keys.values], strict=True)
        return {name: Shared(values, keys.places) for name, values in zip(self._names, columns, strict=True)}


def _shared(column: Sequence[Any]) -> Shared:
    place_of = {value: place for place, value in enumerate(dict.fromkeys(column))}
    return Shared(list(place_of), list(map(place_of.__getitem__, column)))


def _unpacked(column: Sequence[str]) -> dict[str, Shared]:
    distinct = _shared(column)
    labels = zip(*json.loads(f"[{','.join(distinct.values)}]"), strict=True)
    return {name: Shared(values, distinct.places) for name, values in zip(_LABELS, labels, strict=True)}


_WORKPIECES = _Lookup(
    workpieces.c.id,
    {
        "loaded_time": workpieces.c.time,
        "loaded_by": workpieces.c.operator,
        "counts_up": workpieces.c.counts_up,
        "finish_id": finishes.c.id,
        "finish_time": finishes.c.time,
        "finish_by": finishes.c.operator,
        "finish_user": finishes.c.user,
        "final_verdict": case(
            (~FINISH_IS_VOID & IN_CONFLICT, literal_column("'suspect'")), else_=finishes.c.verdict
        ),
        "final_thickness_mm": finishes.c.thickness_mm,
        "final_thinnest_mm": finishes.c.thinnest_mm,
        "final_thickest_mm": finishes.c.thickest_mm,
        "final_measures": finishes.c.measures,
        "passes": finishes.c.passes,
        "correction_id": finishes.c.correction_id,
        **{f"withdrawn_{name}": voids.c[name] for name in ("id", "time", "reason", "by", "reading_id")},
    },
    workpieces.outerjoin(finishes, (finishes.c.workpiece_id == workpieces.c.id) & SPEAKS_FOR_PIECE).outerjoin(
        voids, WITHDRAWS_FINISH
    ),
    finishes.c.sequence,
    voids.c.sequence,
)
_VOIDS = _Lookup(
    voids.c.reading_id,
    {f"void_{name}": voids.c[name] for name in ("id", "time", "reason", "by")},
    voids,
    voids.c.sequence,
)


@contextlib.contextmanager
def _connected(url: DatabaseUrl) -> Iterator[Connection]:
    """Each statement is its own transaction, so a slow download holds nothing open."""
    engine = reading_engine(url)
    try:
        with explained(url), engine.connect() as connection:
            yield connection
    finally:
        engine.dispose()


def reading_blocks(history: History, wanted: Filter) -> Iterator[Block]:
    """Oldest first, as far as they were stored at the start."""
    names = [*(name for name in READING_COLUMNS if name in readings.c and name not in _LABELS), "void_reason"]
    snapshot_of = cache(history.snapshot)
    described: set[str] = set()
    with _connected(history.url) as connection:
        for *columns, packed in history.stream_columns(wanted, names, _LABELS):
            own, labels = dict(zip(names, columns, strict=True)), _unpacked(packed)
            void = [reason is not None for reason in own["void_reason"]]
            voided = _shared([id_ if it else None for id_, it in zip(own["id"], void, strict=True)])
            pieces, snapshots = labels["workpiece_id"], labels["snapshot_id"]
            units = Shared([snapshot_of(id_).units for id_ in snapshots.values], snapshots.places)
            values: Sequence[float] = own["value_mm"]
            if Units.INCH in units.values:
                values = [round(unit.from_mm(mm), 10) for unit, mm in zip(units, values, strict=True)]
            documents: list[str | None] = [None] * len(void)
            for id_ in set(snapshots.values) - described:
                documents[snapshots.places.index(snapshots.values.index(id_))] = snapshot_of(id_).document
            described.update(snapshots.values)
            yield {
                **own,
                **labels,
                **_VOIDS.beside(connection, voided),
                **_WORKPIECES.beside(connection, pieces),
                "units": units,
                "value": values,
                "void": void,
                "part_snapshot": documents,
            }


def workpiece_pages(history: History, wanted: Filter) -> Iterator[list[StoredWorkpiece]]:
    """Oldest first. Their search runs from the newest, so the pages wait on disk to be read backwards."""
    starts: list[int] = []
    cursor = None
    with tempfile.TemporaryFile() as waiting:
        while cursor or not starts:
            page = history.workpieces(wanted, BLOCK_ROWS, cursor)
            starts.append(waiting.tell())
            pickle.dump(page.items[::-1], waiting)
            cursor = page.next
        for start in reversed(starts):
            waiting.seek(start)
            yield pickle.load(waiting)


class Stored:
    """What the history holds already. With no connection, nothing."""

    def __init__(self, connection: Connection | None) -> None:
        self._connection = connection

    def ids(self, kind: type[Record], ids: Iterable[str]) -> set[str]:
        if self._connection is None:
            return set()
        column = rows.KIND_OF_CLASS[kind].table.c.id
        statement = select(column).where(column.in_(bindparam("ids")))
        return {
            id_ for some in in_batches(ids) for (id_,) in rows.fetch(self._connection, statement, ids=some)
        }

    def finishes(self, workpiece_ids: Iterable[str]) -> dict[str, Finish]:
        if self._connection is None:
            return {}
        return by_key(self._connection, rows.FINISHES, finishes.c.workpiece_id, workpiece_ids)

    def counted_readings(self, workpiece_ids: Iterable[str]) -> list[Reading]:
        """Those that fill a position and are not void."""
        return self._readings(readings.c.workpiece_id, workpiece_ids, readings.c.position.is_not(None))

    def unvoided_readings(self, ids: Iterable[str]) -> list[Reading]:
        return self._readings(readings.c.id, ids)

    def _readings(self, key: Any, values: Iterable[str], *conditions: Any) -> list[Reading]:
        found: list[Reading] = []
        for some in in_batches(values):
            statement = rows.READINGS.select().where(key.in_(some), ~READING_IS_VOID, *conditions)
            if self._connection is not None:
                in_order = statement.order_by(key, readings.c.sequence)
                found += rows.READINGS.decode(rows.fetch(self._connection, in_order))
        return found

    def events(self, kind: EventKind) -> Iterator[Event]:
        """Oldest first, a few at a time: those of an import are large."""
        if self._connection is not None:
            table = rows.EVENTS.table
            statement = select(table.c.id).where(table.c.kind == kind).order_by(table.c.sequence)
            ids = [id_ for (id_,) in rows.fetch(self._connection, statement)]
            for start in range(0, len(ids), 100):
                found = by_key(self._connection, rows.EVENTS, table.c.id, some := ids[start : start + 100])
                yield from map(found.__getitem__, some)

    @cached_property
    def has_withdrawals(self) -> bool:
        return any(self.events("import_withdrawing"))

    def snapshot(self, id: str) -> PartSnapshot | None:
        if self._connection is None:
            return None
        return by_key(self._connection, rows.SNAPSHOTS, part_snapshots.c.id, [id]).get(id)


@contextlib.contextmanager
def looking_up(url: DatabaseUrl) -> Iterator[Stored]:
    if stored_revision(url) is None:
        yield Stored(None)
        return
    with _connected(url) as connection:
        yield Stored(connection)
