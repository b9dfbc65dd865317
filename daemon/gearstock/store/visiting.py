"""Fetching the visits of gears, for the rule in `station/visits.py`."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection, FromClause, Select, bindparam, case, exists, literal_column, select

from gearstock.station.records import Finish, Reading, Workpiece
from gearstock.station.visits import Route, Visit, routes_of
from gearstock.store.conflicts import FINISH_STANDS
from gearstock.store.lookups import IDS, READING_IS_VOID, by_key, in_batches
from gearstock.store.old_records import in_passes
from gearstock.store.rejudging import rejudged
from gearstock.store.rows import FINISHES, READINGS, SNAPSHOTS, WORKPIECES, Kind, fetch
from gearstock.store.search import Condition, Place, Unindexed, place_of
from gearstock.store.tables import finishes, part_snapshots, readings, workpieces

NAMES_AT_ONCE = 16
"""The database tries every serial in every batch, so more at once would be slower."""

VALID = readings.c.position.is_not(None) & readings.c.thickness_mm.is_not(None) & ~READING_IS_VOID


class GearName(NamedTuple):
    part: str
    batch: str | None
    serial: str


def name_of(record: Workpiece | Finish) -> GearName | None:
    """None without a serial: such a piece cannot be known again."""
    return GearName(record.part, record.batch, record.serial) if record.serial else None


def has_namesake(other: FromClause, *conditions: Condition) -> Condition:
    """For a query of finishes: whether the other table has such a row with the same part, batch and serial."""
    alike = exists().where(other.c.serial == finishes.c.serial, other.c.part == finishes.c.part, *conditions)
    # Two cases, since PostgreSQL uses no index for IS NOT DISTINCT FROM.
    return case(
        (finishes.c.batch.is_(None), alike.where(other.c.batch.is_(None))),
        else_=alike.where(other.c.batch == finishes.c.batch),
    )


_other = finishes.alias()
FINISHED_AGAIN = has_namesake(
    _other, _other.c.operation == finishes.c.operation, _other.c.sequence != finishes.c.sequence
)
# A partial index is used only if its condition is spelt out, with no parameter.
IS_UNDERSIZE = readings.c.verdict == literal_column("'undersize'")
UNDERSIZE_ELSEWHERE = has_namesake(readings, IS_UNDERSIZE, readings.c.workpiece_id != finishes.c.workpiece_id)
_MAYBE_CONDEMNED = select(
    finishes.c.workpiece_id, finishes.c.part, finishes.c.batch, finishes.c.serial
).where(finishes.c.workpiece_id.in_(IDS), UNDERSIZE_ELSEWHERE)

_NAMED = select(workpieces.c.id, workpieces.c.part, workpieces.c.batch, workpieces.c.serial).where(
    workpieces.c.serial.in_(IDS), workpieces.c.part == bindparam("part")
)
_IN_BATCHES = _NAMED.where(workpieces.c.batch.in_(bindparam("batches", expanding=True)))
_IN_NO_BATCH = _NAMED.where(workpieces.c.batch.is_(None))


def pieces_named(connection: Connection, names: Iterable[GearName]) -> dict[str, GearName]:
    """By workpiece id."""
    alike: dict[tuple[str, bool], list[GearName]] = defaultdict(list)
    for name in names:
        alike[name.part, name.batch is None].append(name)
    found = {}
    for (part, no_batch), group in alike.items():
        for start in range(0, len(group), NAMES_AT_ONCE):
            some = group[start : start + NAMES_AT_ONCE]
            asked = {"ids": [it.serial for it in some], "batches": list({it.batch for it in some})}
            for id_, *name in fetch(
                connection, _IN_NO_BATCH if no_batch else _IN_BATCHES, part=part, **asked
            ):
                if (named := GearName(*name)) in some:
                    found[id_] = named
    return found


def visits_named(connection: Connection, names: Iterable[GearName]) -> dict[GearName, list[Visit]]:
    """Each name's visits, oldest first."""
    found: dict[GearName, list[Visit]] = {name: [] for name in names}
    named = pieces_named(connection, found)
    for visit in visits_by_id(connection, list(named)):
        found[named[visit.workpiece.id]].append(visit)
    return found


def condemned_routes(connection: Connection, ids: Iterable[str]) -> dict[str, Route]:
    """By workpiece id, the routes of those finished pieces whose gear was condemned at another visit."""
    names = {
        id_: GearName(*name)
        for some in in_batches(ids)
        for id_, *name in fetch(connection, _MAYBE_CONDEMNED, ids=some)
    }
    return {
        visit.workpiece.id: route
        for visits in visits_named(connection, names.values()).values()
        for route in routes_of(visits)
        for visit in route.visits
        if visit.workpiece.id in names and route.condemned_by and not visit.condemned_by
    }


def _in_order(kind: Kind[Any], standing: Condition) -> Select[Any]:
    table = kind.table
    return (
        kind.select(table.c.sort_time, table.c.sequence)
        .where(table.c.workpiece_id.in_(IDS), standing)
        .order_by(Unindexed(table.c.sort_time), Unindexed(table.c.sequence))
    )


_VALID_READINGS, _STANDING_FINISHES = _in_order(READINGS, VALID), _in_order(FINISHES, FINISH_STANDS)


def visits_by_id(connection: Connection, ids: Sequence[str]) -> list[Visit]:
    """In the order of their first readings: a serial that was counted up may be loaded long before its gear comes."""
    began: dict[str, Place] = {}
    measured: dict[str, list[Reading]] = defaultdict(list)
    for place, reading in _of_pieces(connection, READINGS, _VALID_READINGS, ids):
        began.setdefault(reading.workpiece_id, place)
        measured[reading.workpiece_id].append(reading)
    finished: dict[str, Finish] = {}
    for place, finish in _of_pieces(connection, FINISHES, _STANDING_FINISHES, ids):
        if finish.thickness_mm is not None:
            began.setdefault(finish.workpiece_id, place)
        if finish.verdict or finish.workpiece_id not in finished:
            finished[finish.workpiece_id] = finish
    finished |= rejudged(connection, finished.values())
    loaded = by_key(connection, WORKPIECES, workpieces.c.id, began)
    judged_by: dict[str, Workpiece | Finish] = {id_: finished.get(id_, it) for id_, it in loaded.items()}
    snapshots = by_key(
        connection, SNAPSHOTS, part_snapshots.c.id, (each.snapshot_id for each in judged_by.values())
    )
    return [
        Visit(
            workpiece=loaded[id_],
            snapshot=snapshot,
            readings=tuple(in_passes(measured[id_])),
            finish=finished.get(id_),
        )
        for id_ in sorted(loaded, key=began.__getitem__)
        if (snapshot := snapshots.get(judged_by[id_].snapshot_id))
    ]


def _of_pieces(
    connection: Connection, kind: Kind[Any], statement: Select[Any], ids: Sequence[str]
) -> Iterable[tuple[Place, Any]]:
    for some in in_batches(ids):
        found = fetch(connection, statement, ids=some)
        yield from zip(map(place_of, found), kind.decode(found), strict=True)
