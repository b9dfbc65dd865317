"""Small queries that several questions share."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

from sqlalchemy import ColumnElement, Connection, FromClause, Select, bindparam, exists, text

from gearstock.store.appending import IDS_AT_ONCE
from gearstock.store.columns import Label
from gearstock.store.rows import Kind, R, fetch
from gearstock.store.search import Condition, Unindexed
from gearstock.store.tables import finishes, readings, voids

IDS = bindparam("ids", expanding=True, type_=Label())
"""For a statement that is made once: to build one takes longer than to run it."""

READING_IS_VOID = exists().where(voids.c.reading_id == readings.c.id)


def withdraws(finish: FromClause, void: FromClause) -> Condition:
    """A reading voided before the finish took no part in the final size. One voided afterwards did.

    A void that settles a conflict spares the result that it keeps, and any that arrives after it.
    """
    kept = void.c.kept_finish_id
    outright = Unindexed(void.c.reading_id).is_(None) & kept.is_(None)
    later = Unindexed(void.c.sequence) > Unindexed(finish.c.sequence)
    return (void.c.workpiece_id == finish.c.workpiece_id) & (
        outright | (later & kept.is_distinct_from(finish.c.id))
    )


WITHDRAWS_FINISH = withdraws(finishes, voids)
FINISH_IS_VOID = exists().where(WITHDRAWS_FINISH).correlate_except(voids)


def life_of(connection: Connection) -> tuple[object, ...]:
    """Changes when a server is restored, and so uses its sequence numbers again.

    A restore makes new tables, or else needs a restart of the server.
    """
    if connection.dialect.name == "sqlite":
        return ()
    life = text("SELECT pg_postmaster_start_time(), CAST(CAST('finishes' AS regclass) AS oid)")
    return tuple(connection.execute(life).one())


def in_batches(values: Iterable[str | None]) -> Iterator[list[str]]:
    distinct = sorted({value for value in values if value is not None})
    for start in range(0, len(distinct), IDS_AT_ONCE):
        yield distinct[start : start + IDS_AT_ONCE]


def latest(connection: Connection, kind: Kind[R], *conditions: Condition, count: int | None) -> list[R]:
    """The last records to be stored, oldest first."""
    statement = kind.select().where(*conditions).order_by(kind.table.c.sequence.desc()).limit(count)
    return kind.decode(fetch(connection, statement))[::-1]


def last(connection: Connection, kind: Kind[R], *conditions: Condition) -> R | None:
    return next(iter(latest(connection, kind, *conditions, count=1)), None)


def by_key(
    connection: Connection,
    kind: Kind[R],
    key: ColumnElement[Any],
    values: Iterable[str | None],
    *conditions: Condition,
) -> dict[str, R]:
    """For each value, the first record that has it as `key`."""
    found: dict[str, R] = {}
    for some in in_batches(values):
        rows = sorted(fetch(connection, _with_keys(kind, key, conditions), ids=some), key=lambda row: row[-1])
        for row, record in zip(rows, kind.decode(rows), strict=True):
            found.setdefault(row[-2], record)
    return found


@lru_cache(maxsize=32)
def _with_keys(kind: Kind[Any], key: ColumnElement[Any], conditions: tuple[Condition, ...]) -> Select[Any]:
    return kind.select(key.label("wanted"), kind.table.c.sequence).where(key.in_(IDS), *conditions)
