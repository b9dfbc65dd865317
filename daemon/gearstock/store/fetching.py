"""Records that travel from the plant to a station: news of its own workpieces, or its whole history."""

import contextlib
import tempfile
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import Connection, Table, bindparam, exists, false, select, union_all

from gearstock.station.records import Event, Finish, Reading, Record, Workpiece, new_id
from gearstock.store import tables
from gearstock.store.appending import Appender
from gearstock.store.backups import restore
from gearstock.store.conflicts import IN_CONFLICT
from gearstock.store.connections import connect, explained, restored_mark
from gearstock.store.errors import StoreError
from gearstock.store.forwarding import rows_between
from gearstock.store.history import History
from gearstock.store.locking import sole_writer
from gearstock.store.lookups import by_key, in_batches, life_of
from gearstock.store.rows import FINISHES, LAST_SEQUENCES, READINGS, SNAPSHOTS, VOIDS, WORKPIECES, Row, fetch
from gearstock.store.schema import migrate, stored_revision
from gearstock.store.search import Condition
from gearstock.store.tables import finishes, readings, voids, workpieces
from gearstock.store.urls import DatabaseUrl, file_url
from gearstock.store.visiting import FINISHED_AGAIN, IS_UNDERSIZE, GearName, has_namesake, pieces_named

LOOK_BACK = 1_000_000
"""How many of the plant's records a station searches for conflicts as it connects. Voids have no such limit."""
WINDOW = 20_000


class Place(NamedTuple):
    """How far a PC has looked. A restored plant uses its sequence numbers again, so they hold for one `life` only."""

    life: tuple[object, ...]
    sequence: int


def _new(table: Table) -> Condition:
    return (table.c.sequence > bindparam("after")) & (table.c.sequence <= bindparam("end"))


def _new_of_stations(table: Table) -> Condition:
    return table.c.station.in_(bindparam("stations", expanding=True)) & _new(table)


_NEW_VOIDS = select(voids.c.id, voids.c.workpiece_id).where(_new_of_stations(voids))
_AFTER_FINISH = exists().where(
    finishes.c.workpiece_id == readings.c.workpiece_id, finishes.c.sequence < readings.c.sequence
)
_NEWLY_IN_DOUBT = union_all(
    select(finishes.c.workpiece_id).where(
        _new_of_stations(finishes), finishes.c.imported == false(), IN_CONFLICT
    ),
    select(readings.c.workpiece_id).where(_new_of_stations(readings), _AFTER_FINISH),
)
# The gears whose result at one PC may be overturned by another. A thin reading may reach the plant before the other
# PC's finish, or after it.
_NEWLY_SHARED = union_all(
    select(finishes.c.part, finishes.c.batch, finishes.c.serial).where(_new(finishes), FINISHED_AGAIN),
    select(readings.c.part, readings.c.batch, readings.c.serial).where(
        _new(readings), IS_UNDERSIZE, readings.c.serial.is_not(None)
    ),
    select(finishes.c.part, finishes.c.batch, finishes.c.serial).where(
        _new_of_stations(finishes), has_namesake(readings, IS_UNDERSIZE)
    ),
)


def _last_sequence(connection: Connection) -> int:
    return max(last or 0 for last in connection.execute(LAST_SEQUENCES).one())


def _known(connection: Connection, table: Table, ids: Collection[str], *conditions: Condition) -> set[str]:
    return {
        id_
        for some in in_batches(ids)
        for id_ in connection.scalars(select(table.c.id).where(table.c.id.in_(some), *conditions))
    }


def news_for(
    plant: Connection,
    local: Connection,
    stations: Collection[str],
    unfinished: Collection[str],
    place: Place | None,
) -> tuple[list[Record], Place]:
    """What the plant has of this PC's finished workpieces and the PC lacks, and the plant's place for next time.

    That is an engineer's voids, the other side of a conflict, and the other visits of a gear that was undersize
    somewhere, or that was finished twice at one operation. `unfinished` are the ids of the pieces that are
    open or aside here, which a restored station may have finished in the time that it has forgotten.

    Other PCs' visits are marked as imported, so that no output hands them on and no station resumes them.
    """
    life, end = life_of(plant), _last_sequence(plant)
    after = place.sequence if place and place.life == life else 0
    asked = {"stations": list(stations), "after": after, "end": end}
    voided = dict(fetch(plant, _NEW_VOIDS, **asked))
    pieces = {voided[id_] for id_ in voided.keys() - _known(local, voids, voided)} | set(unfinished)
    asked["after"] = max(after, end - LOOK_BACK)
    pieces.update(id_ for (id_,) in fetch(plant, _NEWLY_IN_DOUBT, **asked))
    shared = {GearName(*name) for name in fetch(plant, _NEWLY_SHARED, **asked)}
    visits = pieces_named(plant, _finished_here(local, shared))
    known = _known(local, workpieces, pieces)
    made_here = _known(local, workpieces, {*known, *visits}, workpieces.c.imported == false())
    own = by_key(plant, FINISHES, finishes.c.workpiece_id, known & made_here)
    copies = _lacking(plant, local, {*known, *visits} - made_here, end)
    return [*_lacking(plant, local, own, end), *_as_imported(copies)], Place(life, end)


def _finished_here(local: Connection, names: set[GearName]) -> set[GearName]:
    named = select(finishes.c.part, finishes.c.batch, finishes.c.serial)
    return names.intersection(
        GearName(*name)
        for some in in_batches(name.serial for name in names)
        for name in fetch(local, named.where(finishes.c.serial.in_(some)))
    )


def _as_imported(records: list[Record]) -> list[Record]:
    """An event follows that names those which were marked here, so that a restored plant gets them unmarked."""
    marked: dict[str, Record] = {
        it.id: replace(it, imported=True)
        for it in records
        if isinstance(it, Workpiece | Reading | Finish) and not it.imported
    }
    if not marked:
        return records
    note = Event(time=datetime.now(UTC), station="", kind="visits_copied", detail={"ids": list(marked)})
    return [*(marked.get(it.id, it) for it in records), note]


def _lacking(plant: Connection, local: Connection, pieces: Collection[str], end: int) -> list[Record]:
    """In the plant's order, on which it depends what a void withdraws."""
    numbered: dict[int, Record] = {}
    for kind in (WORKPIECES, READINGS, FINISHES, VOIDS):
        table = kind.table
        piece = table.c.id if kind is WORKPIECES else table.c.workpiece_id
        for some in in_batches(pieces):
            wanted = kind.select(table.c.sequence).where(piece.in_(some))
            found = [row for row in fetch(plant, wanted) if row[-1] <= end]
            records = kind.decode(found)
            known = _known(local, table, [record.id for record in records])
            numbered |= {row[-1]: it for row, it in zip(found, records, strict=True) if it.id not in known}
    used = (getattr(record, "snapshot_id", None) for record in numbered.values())
    snapshots = by_key(plant, SNAPSHOTS, tables.part_snapshots.c.id, used)
    return [*snapshots.values(), *(numbered[sequence] for sequence in sorted(numbered))]


def fetch_history(
    plant: DatabaseUrl, database: DatabaseUrl, stations: Collection[str]
) -> tuple[int, Path | None]:
    """How many records came back, and where the file that was replaced is kept.

    A station resumes from the records that it stored last, so older ones cannot simply be added. A new file is
    built instead: the plant's records first, and then those that only this PC has.
    """
    if database.path is None:
        cure = "Restore it from its own backup"
        raise StoreError("Only an SQLite history can be fetched", cure=cure, source=str(database))

    def of_stations(table: Table) -> Condition:
        return table.c.station.in_(stations) if "station" in table.c else false()

    database.path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=database.path.parent, prefix="fetching-") as folder:
        draft = Path(folder) / "history.db"
        with sole_writer(database):
            migrate(file_url(draft))
            with (
                explained(database),
                contextlib.closing(Appender(connect(file_url(draft), writing=True), shared=False)) as copy,
            ):
                fetched, had = _copy(plant, copy, of_stations)[0], 0
                if stored_revision(database):
                    added, present = _copy(database, copy, lambda table: table.c.sequence > 0)
                    had = present - added
                with copy.transaction():
                    copy.insert(tables.runs, [{"first_sequence": 1, "id": new_id()}])
        if fetched == had:
            return 0, None
        kept = restore(draft, database)
    restored_mark(database.path).touch()
    return fetched - had, kept


def _copy(source: DatabaseUrl, copy: Appender, wanted: Callable[[Table], Condition]) -> tuple[int, int]:
    """How many of the stations' records were new, and how many there were. Snapshots are not counted."""
    new = total = 0
    for rows in _windows(source, wanted):
        with copy.transaction():
            outcomes = copy.append(rows)
        counted = [fresh for row, (_, fresh) in zip(rows, outcomes, strict=True) if "station" in row.values]
        new, total = new + sum(counted), total + len(counted)
    return new, total


def _windows(source: DatabaseUrl, wanted: Callable[[Table], Condition]) -> Iterator[list[Row]]:
    with contextlib.closing(History(source)) as history, history.connect() as connection:
        for after in range(0, _last_sequence(connection), WINDOW):
            rows = rows_between(connection, after, after + WINDOW, wanted)
            used = (row.values.get("snapshot_id") for row in rows)
            snapshots = by_key(connection, SNAPSHOTS, tables.part_snapshots.c.id, used)
            yield [*map(SNAPSHOTS.encode, snapshots.values()), *rows]
