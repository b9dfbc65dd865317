"""Every question put to the history, for the pages, the command line and the daemon."""

import contextlib
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import Any

from sqlalchemy import (
    Boolean,
    Column,
    ColumnElement,
    Connection,
    Integer,
    Select,
    Text,
    bindparam,
    func,
    literal,
    select,
    union_all,
)

from gearstock.files import InputError
from gearstock.gears import Verdict
from gearstock.parts import Part
from gearstock.station.records import Event, EventKind, Finish, PartSnapshot, StationMemory, Workpiece
from gearstock.station.visits import Route, Visit, routes_of
from gearstock.store import rows, tables
from gearstock.store.conflicts import FINISH_STANDS, SPEAKS_FOR_PIECE, conflicts_of, open_conflicts
from gearstock.store.connections import explained
from gearstock.store.counting import counted_finishes, counted_sizes
from gearstock.store.errors import StoreError
from gearstock.store.lookups import WITHDRAWS_FINISH, by_key, last
from gearstock.store.memory import recall
from gearstock.store.rejudging import rejudged
from gearstock.store.results import (
    Conflict,
    FinalSize,
    KnownLabels,
    Page,
    StoredReading,
    StoredRecord,
    StoredWorkpiece,
    WorkpieceDetail,
)
from gearstock.store.schema import reading_engine
from gearstock.store.search import Condition, Filter, Place, Search, Unindexed, place_of, search_workpieces
from gearstock.store.tables import contexts, finishes, readings, voids, workpieces
from gearstock.store.urls import DatabaseUrl
from gearstock.store.visiting import GearName, condemned_routes, visits_named

EVERYTHING = Filter()
STREAM_ROWS = 4000
RECENT_RESULTS = 50_000
DECODED_AT_ONCE = 100
KEPT_PARTS = 512
YEAR_ONE = datetime.min.replace(tzinfo=UTC)
MICROSECOND = timedelta(microseconds=1)

VOID_OF_READING = select(voids.c.id).where(voids.c.reading_id == readings.c.id).limit(1)
READING_COLUMNS = rows.READINGS.select(VOID_OF_READING.scalar_subquery())


class History:
    """Read-only and safe to share among threads. Calls block, and raise `StoreError` if the database fails."""

    def __init__(self, url: DatabaseUrl) -> None:
        self.url = url
        self._engine = reading_engine(url)
        # A snapshot's id is the hash of its content, so a part that is kept cannot go stale.
        self._part = lru_cache(KEPT_PARTS)(lambda id_: Part.from_snapshot(self.snapshot(id_).document))
        with contextlib.ExitStack() as on_failure:
            on_failure.callback(self.close)
            with self.connect() as connection:
                # Reaching the end of every table finds gross damage at once, whatever the size.
                connection.execute(rows.LAST_SEQUENCES).all()
            on_failure.pop_all()

    def close(self) -> None:
        self._engine.dispose()

    @contextlib.contextmanager
    def connect(self) -> Iterator[Connection]:
        with explained(self.url), self._engine.connect() as connection:
            yield connection

    def history_id(self) -> str | None:
        """The same in every copy of this database. None until its first record."""
        with self.connect() as connection:
            return connection.scalar(select(tables.runs.c.id).order_by(tables.runs.c.first_sequence).limit(1))

    def memory(self, station: str) -> StationMemory:
        with self.connect() as connection:
            return recall(connection, station)

    def readings(
        self, filter: Filter = EVERYTHING, limit: int = 100, cursor: str | None = None
    ) -> Page[StoredReading]:
        """Newest first."""
        after = _place(cursor, limit)
        with self.connect() as connection:
            found = Search(readings, filter).rows(connection, READING_COLUMNS, limit + 1, after)
            return Page(list(_stored_readings(connection, found[:limit])), _next_cursor(found, limit))

    def reading(self, id: str) -> StoredReading | None:
        return next(iter(self._readings_where(readings.c.id == id)), None)

    def readings_after(self, sequence: int, limit: int = 1000) -> list[StoredReading]:
        """In the order of their commits, with study and imported readings among them."""
        return self._readings_where(readings.c.sequence > max(0, min(sequence, 2**63 - 1)), limit)

    def last_sequence(self) -> int:
        """That of the last reading; 0 when there is none."""
        with self.connect() as connection:
            return connection.scalar(select(func.max(readings.c.sequence))) or 0

    def last_record_sequence(self) -> int:
        with self.connect() as connection:
            return max(last or 0 for last in connection.execute(rows.LAST_SEQUENCES).one())

    def records_after(self, sequence: int, limit: int) -> list[StoredRecord]:
        """Records of every kind, in the order of their commits."""
        found: list[StoredRecord] = []
        with self.connect() as connection:
            # The ends come from one statement, so a commit while the tables are read in turn cannot leave a gap.
            for kind, end in zip(rows.KINDS, connection.execute(rows.LAST_SEQUENCES).one(), strict=True):
                if end and end > sequence:
                    number = kind.table.c.sequence
                    wanted = kind.select(number).where(number.between(sequence + 1, end)).order_by(number)
                    stored = rows.fetch(connection, wanted.limit(limit))
                    found += map(StoredRecord, (row[-1] for row in stored), kind.decode(stored))
        return sorted(found, key=lambda each: each.sequence)[:limit]

    def output_place(self, output: str) -> int | None:
        places = tables.output_places
        with self.connect() as connection:
            return connection.scalar(select(places.c.sequence).where(places.c.output == output))

    def stream_readings(self, filter: Filter = EVERYTHING) -> Iterator[StoredReading]:
        """Oldest first, as far as they were stored at the start. No transaction stays open between batches."""
        for found in self._batches(filter, READING_COLUMNS):
            with self.connect() as connection:
                batch = _stored_readings(connection, found)
            yield from batch

    def stream_columns(
        self, filter: Filter, fields: Sequence[str], packed: Sequence[str]
    ) -> Iterator[list[tuple[Any, ...]]]:
        """The same readings as batches of plain columns, for long exports: making records takes too long.

        Fields are those of `Reading`, and "void_reason". The time is ISO 8601 text in UTC, a term is its text,
        a flag is 0 or 1, and the corrections are JSON. The last column has the `packed` fields as a JSON array:
        what many readings share is cheaper to fetch as one value.
        """
        pack = func.json_array if self.url.path else func.json_build_array
        values = [_plain(name, self.url) for name in fields]
        values.append(pack(*(_plain(name, self.url) for name in packed)).cast(Text))
        for found in self._batches(filter, select(*(it.label(f"field{at}") for at, it in enumerate(values)))):
            if found:
                yield list(zip(*found, strict=True))[: len(values)]

    def snapshot(self, id: str) -> PartSnapshot:
        with self.connect() as connection:
            found = last(connection, rows.SNAPSHOTS, tables.part_snapshots.c.id == id)
        if found is None:
            raise StoreError(f"The history holds no part snapshot {id}", cure="Check the database address")
        return found

    def part(self, snapshot_id: str) -> Part:
        return self._part(snapshot_id)

    def workpieces(
        self, filter: Filter = EVERYTHING, limit: int = 100, cursor: str | None = None
    ) -> Page[StoredWorkpiece]:
        """Newest first. Time and operator are those of the loading, or of what the filter asks about: the first
        reading by its gauge, or the finish with its verdict. One with nothing that stands is left out."""
        after = _place(cursor, limit)
        search, key = search_workpieces(filter)
        with self.connect() as connection:
            found = search.rows(connection, select(key), limit + 1, after)
            ids = list(dict.fromkeys(row[0] for row in found[:limit]))
            loaded = by_key(connection, rows.WORKPIECES, workpieces.c.id, ids)
            items = _stored_workpieces(connection, [loaded[id_] for id_ in ids if id_ in loaded])
        return Page(items, _next_cursor(found, limit))

    def workpieces_by_id(self, ids: Iterable[str]) -> list[StoredWorkpiece]:
        with self.connect() as connection:
            loaded = by_key(connection, rows.WORKPIECES, workpieces.c.id, ids)
            return _stored_workpieces(connection, list(loaded.values()))

    def workpiece(self, id: str) -> WorkpieceDetail | None:
        measured = self._readings_where(readings.c.workpiece_id == id)
        with self.connect() as connection:
            if not (loaded := last(connection, rows.WORKPIECES, workpieces.c.id == id)):
                return None
            (stored,) = _stored_workpieces(connection, [loaded])
            finish = stored.finish
            used = [each.reading.mastering_id for each in measured]
            masterings = by_key(connection, rows.MASTERINGS, tables.masterings.c.id, used)
            correction_id, snapshot_id = finish and finish.correction_id, (finish or loaded).snapshot_id
            return WorkpieceDetail(
                workpiece=loaded,
                finish=finish,
                void=stored.void,
                rejudged=stored.rejudged,
                condemned_by=stored.condemned_by,
                conflict=stored.conflict,
                readings=measured,
                masterings=[masterings[id_] for id_ in dict.fromkeys(used) if id_ and id_ in masterings],
                correction=last(
                    connection, rows.CORRECTIONS, tables.corrections.c.id == (correction_id or "")
                ),
                snapshot=last(connection, rows.SNAPSHOTS, tables.part_snapshots.c.id == snapshot_id),
            )

    def conflicts(self, workpiece_ids: Iterable[str] | None = None) -> dict[str, Conflict]:
        """By workpiece id: among these, or else among the latest results."""
        with self.connect() as connection:
            ids = open_conflicts(connection, RECENT_RESULTS) if workpiece_ids is None else workpiece_ids
            return conflicts_of(connection, ids)

    def visits(self, part: str, batch: str | None, serial: str) -> list[Visit]:
        """At every station, oldest first, for `routes_of`. An open piece is among them once it has a valid reading."""
        name = GearName(part, batch, serial)
        with self.connect() as connection:
            return visits_named(connection, [name])[name]

    def routes(self, names: Iterable[GearName]) -> dict[GearName, list[Route]]:
        """The gears that have had each name, oldest first."""
        with self.connect() as connection:
            return {name: routes_of(visits) for name, visits in visits_named(connection, names).items()}

    def final_sizes(self, filter: Filter = EVERYTHING, last: int | None = None) -> list[Finish]:
        """Each gear's latest result, oldest first: all of them, or the `last` so many.

        They are of the final operation, unless the filter names another.
        """
        return list(counted_finishes(self.connect, filter, last))[::-1]

    def latest_final_sizes(self, filter: Filter = EVERYTHING, last: int | None = None) -> Iterator[FinalSize]:
        """The same, newest first and a few at a time."""
        return counted_sizes(self.connect, filter, last)

    def operations(self, part: str) -> list[str]:
        """Those at which a piece of this part was finished, sorted."""
        with self.connect() as connection:
            return _sorted(connection, _OPERATIONS_OF_PART, part=part)

    def latest_finish(self) -> Finish | None:
        """At any operation, as it was stored."""
        search = Search(finishes, EVERYTHING, finishes.c.thickness_mm.is_not(None), FINISH_STANDS)
        with self.connect() as connection:
            return next(
                iter(rows.FINISHES.decode(search.rows(connection, rows.FINISHES.select(), 1, None))), None
            )

    def events(
        self, kind: EventKind, station: str | None = None, limit: int = 100, since: datetime | None = None
    ) -> list[Event]:
        """Newest first."""
        events = tables.events
        statement = rows.EVENTS.select().where(events.c.kind == kind)
        if station is not None:
            statement = statement.where(events.c.station == station)
        if since is not None:
            statement = statement.where(Unindexed(events.c.time) >= since)
        statement = statement.order_by(events.c.sort_time.desc(), events.c.sequence.desc()).limit(limit)
        with self.connect() as connection:
            return rows.EVENTS.decode(rows.fetch(connection, statement))

    def station_names(self) -> list[str]:
        with self.connect() as connection:
            return _sorted(connection, _LABELS["station"])

    def operation_names(self) -> list[str]:
        with self.connect() as connection:
            return _sorted(connection, _LABELS["operation"])

    def known_labels(self) -> KnownLabels:
        with self.connect() as connection:
            found = sorted(rows.fetch(connection, _ALL_LABELS))
        return KnownLabels(**{f"{name}s": [value for value, of in found if of == name] for name in _LABELS})

    def _batches(self, wanted: Filter, columns: Select[Any]) -> Iterator[Sequence[Any]]:
        stored = Unindexed(readings.c.sequence) <= self.last_sequence()
        search = Search(readings, wanted, stored, newest_first=False)
        after = None
        while True:
            with self.connect() as connection:
                found = search.rows(connection, columns.select_from(readings), STREAM_ROWS, after)
            yield found
            if len(found) < STREAM_ROWS:
                return
            after = place_of(found[-1])

    def _readings_where(self, condition: Any, limit: int | None = None) -> list[StoredReading]:
        statement = READING_COLUMNS.add_columns(readings.c.sort_time, readings.c.sequence).where(condition)
        with self.connect() as connection:
            found = rows.fetch(connection, statement.order_by(readings.c.sequence).limit(limit))
            return list(_stored_readings(connection, found))


def _plain(field: str, url: DatabaseUrl) -> ColumnElement[Any]:
    if field == "void_reason":
        return VOID_OF_READING.with_only_columns(voids.c.reason).scalar_subquery()
    column = readings.c[field]
    if field == "time" and not url.path:
        return func.to_char(column, 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"')
    return column.cast(Integer) if isinstance(column.type, Boolean) else column


def _distinct(column: Column[Any], *conditions: Condition) -> Select[Any]:
    """Hops through the column's index from each value to the next."""
    values = select(func.min(column).label("value")).where(*conditions).cte(recursive=True)
    following = select(func.min(column)).where(column > values.c.value, *conditions).scalar_subquery()
    values = values.union_all(select(following).where(values.c.value.is_not(None)))
    return select(values.c.value).where(values.c.value != "")


_OPERATIONS_OF_PART = _distinct(finishes.c.operation, finishes.c.part == bindparam("part"))
_LABELS = {
    name: _distinct(contexts.c[name]) for name in ("part", "station", "gauge", "operator", "operation")
}
_ALL_LABELS = union_all(*(values.add_columns(literal(name, Text)) for name, values in _LABELS.items()))


def _sorted(connection: Connection, values: Select[Any], **parameters: str) -> list[str]:
    return sorted(value for (value,) in rows.fetch(connection, values, **parameters))


def _stored_readings(connection: Connection, found: Sequence[Any]) -> Iterator[StoredReading]:
    """Each row ends with its void's id and its place. The result no longer needs the connection."""
    withdrawn = by_key(connection, rows.VOIDS, voids.c.id, (row[-3] for row in found))
    # Records that are made shortly before their use die young, which spares the garbage collector.
    slices = (found[start : start + DECODED_AT_ONCE] for start in range(0, len(found), DECODED_AT_ONCE))
    return (
        StoredReading(row[-1], reading, withdrawn.get(row[-3]))
        for some in slices
        for row, reading in zip(some, rows.READINGS.decode(some), strict=True)
    )


def _stored_workpieces(connection: Connection, loaded: Sequence[Workpiece]) -> list[StoredWorkpiece]:
    ids = [workpiece.id for workpiece in loaded]
    finished = by_key(connection, rows.FINISHES, finishes.c.workpiece_id, ids, SPEAKS_FOR_PIECE)
    withdrawn = by_key(connection, rows.VOIDS, voids.c.workpiece_id, ids, WITHDRAWS_FINISH, SPEAKS_FOR_PIECE)
    anew = rejudged(connection, (finish for id_, finish in finished.items() if id_ not in withdrawn))
    condemned = condemned_routes(connection, finished)
    for id_, route in condemned.items():
        visit = route.visit(id_)
        if visit and (result := route.result_of(visit)) and result != finished[id_]:
            anew[id_] = result
    causes = {id_: route.condemned_by for id_, route in condemned.items()}
    conflicts = conflicts_of(connection, finished)
    anew |= {id_: replace(finished[id_], verdict=Verdict.SUSPECT) for id_ in conflicts}
    by_id: tuple[Any, ...] = finished, withdrawn, anew, causes, conflicts
    return [StoredWorkpiece(it, *(found.get(it.id) for found in by_id)) for it in loaded]


def _next_cursor(found: Sequence[Any], limit: int) -> str | None:
    if len(found) <= limit:
        return None
    sort_time, sequence = place_of(found[limit - 1])
    return f"{(sort_time - YEAR_ONE) // MICROSECOND:x}-{sequence:x}"


def _place(cursor: str | None, limit: int) -> Place | None:
    if limit < 1:
        raise InputError("A page holds at least one item", cure="Ask for 1 or more", key="limit")
    if not cursor:
        return None
    if match := re.fullmatch(r"([0-9a-f]{1,15})-([0-9a-f]{1,15})", cursor):
        with contextlib.suppress(OverflowError):
            return YEAR_ONE + int(match[1], 16) * MICROSECOND, int(match[2], 16)
    raise InputError("This is not the cursor of a page", cure="Start again from the first page", key="cursor")
