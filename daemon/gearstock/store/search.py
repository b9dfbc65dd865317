"""Finding a page of readings, workpieces or finishes in a time that does not grow with the history.

A serial, a batch or a study has its own index. The other labels have few values each, and an index on one of
them is no help when two common values rarely meet. So each row names its *context*, the combination of those
labels and the month. A search picks the matching contexts from their much smaller table, nearest months first,
and merges their rows.

That takes a query for each context, so shortcuts are tried first. Each gives the exact page or nothing: a short walk
through the nearest rows, the same from the first match, and one query for contexts that hold only a row or two.
"""

import operator
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import chain, islice
from typing import Any

from sqlalchemy import (
    Column,
    ColumnElement,
    Connection,
    Select,
    Table,
    bindparam,
    exists,
    literal,
    or_,
    select,
    tuple_,
)
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import ReturnTypeFromArgs

from gearstock.gears import Verdict
from gearstock.store.columns import month_of, read_time, time_text
from gearstock.store.rows import fetch
from gearstock.store.tables import CONTEXT_LABELS, contexts, finishes, readings, voids, workpieces

Place = tuple[datetime, int]
"""A row's sort time and sequence number."""

Condition = ColumnElement[bool]

NEAREST_ROWS = 3000
"""Enough for one station's page at a plant of fifty."""
CONTEXTS_AT_ONCE = 200
FEW_CONTEXTS = 10
LAST_SEQUENCE = 2**63 - 1


@dataclass(frozen=True, slots=True, kw_only=True)
class Filter:
    """Every field that is set must match exactly. Times are aware; `since` is included and `until` is not."""

    since: datetime | None = None
    until: datetime | None = None
    part: str | None = None
    revision: str | None = None
    serial: str | None = None
    batch: str | None = None
    station: str | None = None
    gauge: str | None = None
    operator: str | None = None
    verdict: Verdict | None = None
    operation: str | None = None
    study_id: str | None = None
    """Gives that gauge study's readings, which are otherwise left out."""


def place_of(row: Sequence[Any]) -> Place:
    return read_time(row[-2]), row[-1]


class Unindexed(ReturnTypeFromArgs[Any]):
    """A column whose index SQLite must not choose. It keeps no statistics here, and would guess."""

    inherit_cache = True


@compiles(Unindexed)
def _compile_unindexed(element: Unindexed, compiler: SQLCompiler, **options: Any) -> str:
    return ("+" if compiler.dialect.name == "sqlite" else "") + compiler.process(element.clauses, **options)


class Search:
    def __init__(
        self,
        table: Table,
        wanted: Filter,
        *conditions: Condition,
        newest_first: bool = True,
        context_conditions: Sequence[Condition] = (),
    ) -> None:
        self._table = table
        self._wanted = wanted
        self._newest_first = newest_first
        self._labels = {
            name: value for name in CONTEXT_LABELS if (value := getattr(wanted, name)) is not None
        }
        self._conditions = list(conditions)
        if table is finishes and (gauge := self._labels.pop("gauge", None)) is not None:
            measured = readings.c.workpiece_id == finishes.c.workpiece_id
            self._conditions.append(exists().where(measured, readings.c.gauge == gauge))
        self._indexed = self._require_indexed_labels()
        self._sparse = False
        self._context_conditions = [contexts.c.records == table.name, *context_conditions]
        self._earliest, self._latest = wanted.since, wanted.until
        if wanted.since:
            self._conditions.append(Unindexed(table.c.time) >= wanted.since)
        if wanted.until:
            # A record that a wrong clock dated in the future is found by its sort time, as `since` finds it too.
            earlier = Unindexed(table.c.time) < wanted.until, Unindexed(table.c.sort_time) < wanted.until
            self._conditions.append(or_(*earlier))

    def rows(
        self, connection: Connection, columns: Select[Any], limit: int, after: Place | None
    ) -> Sequence[Any]:
        """The next rows in order. Each has `columns`, and then what `place_of` reads."""
        table = self._table
        if self._wanted.until:
            self._latest = self._last_sort_time_before(connection, self._wanted.until)
        columns = columns.add_columns(table.c.sort_time, table.c.sequence)
        labels = [Unindexed(table.c[name]) == value for name, value in self._labels.items()]
        walk = self._in_order(columns.where(*self._conditions, *labels)).limit(limit)
        if self._indexed or not labels:
            return fetch(connection, walk.where(*self._range(after)))
        # A broad filter has many contexts, but then the nearest rows are likely to fill the page.
        if not self._sparse:
            after = self._skip_other_revisions(connection, after)
            if (found := self._among_nearest(connection, walk, limit, after)) is not None:
                return found
        heads = self._contexts(connection, after)
        first = list(islice(heads, min(limit, CONTEXTS_AT_ONCE) + 1))
        if len(first) > FEW_CONTEXTS and not self._sparse:
            # So are the rows beyond the first match, if the filter was broad once, as a retired gauge was.
            start = self._start_at(first[0][1], after)
            if (found := self._among_nearest(connection, walk, limit, start)) is not None:
                return found
        self._sparse = True
        sequences = self._scattered(connection, first, limit, after)
        sequences = sequences or self._merge(connection, chain(first, heads), limit, after)
        found = fetch(connection, columns.where(table.c.sequence.in_(sequences)))
        return sorted(found, key=lambda row: row[-2:], reverse=self._newest_first)

    def _skip_other_revisions(self, connection: Connection, after: Place | None) -> Place | None:
        """All parts share a few revisions. At a plant, one has too many contexts even in a single month."""
        table, revision = self._table, self._labels.get("revision")
        if revision is None or table is finishes or connection.dialect.name == "sqlite":
            return after
        first = select(table.c.sort_time).where(table.c.revision == revision, *self._range(after))
        head = connection.scalar(self._in_order(first).limit(1))
        return self._start_at(head, after) if head else after

    def _among_nearest(
        self, connection: Connection, walk: Select[Any], limit: int, after: Place | None
    ) -> list[Any] | None:
        """None if the page reaches further than those."""
        nearest = self._in_order(select(self._table.c.sort_time).where(*self._range(after)))
        edge = connection.scalar(nearest.offset(max(NEAREST_ROWS, 3 * limit)).limit(1))
        found = fetch(connection, walk.where(*self._range(after, edge)))
        return found if edge is None or len(found) == limit else None

    def _start_at(self, sort_time: datetime, after: Place | None) -> Place:
        """The place just before the first row of this time that is still to come."""
        if after and after[0] == sort_time:
            return after
        return sort_time, LAST_SEQUENCE if self._newest_first else -LAST_SEQUENCE

    def _require_indexed_labels(self) -> bool:
        table, indexed = self._table, False
        for name in ("study_id", "serial", "batch"):
            if name in table.c and (value := getattr(self._wanted, name)) is not None:
                self._conditions.append((Unindexed(table.c[name]) if indexed else table.c[name]) == value)
                indexed = True
        if table is readings and self._wanted.study_id is None:
            self._conditions.append(Unindexed(table.c.study_id).is_(None))
        # A control chart takes thousands of a part's finishes, which is quicker without a merge.
        if not indexed and table is finishes and self._labels.keys() == {"part", "operation"}:
            self._conditions += [table.c[name] == self._labels.pop(name) for name in ("part", "operation")]
            indexed = True
        return indexed

    def _last_sort_time_before(self, connection: Connection, until: datetime) -> datetime:
        """Rows from after a step of the clock sort later than their time."""
        time, sort_time = self._table.c.time, self._table.c.sort_time
        held = select(sort_time).where(sort_time > time, sort_time >= until, time < until)
        return connection.scalar(held.order_by(sort_time.desc()).limit(1)) or until

    def _in_order(self, statement: Select[Any]) -> Select[Any]:
        order = self._table.c.sort_time, self._table.c.sequence
        return statement.order_by(*(column.desc() if self._newest_first else column for column in order))

    def _range(self, after: Place | None, edge: Any = None) -> list[Condition]:
        """At most one bound on each side, since SQLite would not pick the tighter of two."""
        sort_time, sequence = self._table.c.sort_time, self._table.c.sequence
        start, end = (self._latest, self._earliest) if self._newest_first else (self._earliest, self._latest)
        bounds = []
        if after:
            place = tuple_(sort_time, sequence)
            last = tuple_(literal(after[0], sort_time.type), literal(after[1], sequence.type))
            bounds.append(place < last if self._newest_first else place > last)
        elif start:
            bounds.append(sort_time <= start if self._newest_first else sort_time >= start)
        if (end := end if edge is None else edge) is not None:
            bounds.append(sort_time >= end if self._newest_first else sort_time <= end)
        return bounds

    def _scattered(
        self, connection: Connection, heads: Sequence[tuple[int, datetime]], limit: int, after: Place | None
    ) -> list[int]:
        """The page in one query, if these contexts have few rows before the last head. Otherwise nothing."""
        if len(heads) <= limit:
            return []
        table, edge, most = self._table, heads[-1][1], 4 * limit
        # Contexts that are not asked have no row before the edge, but may have one at it.
        before_edge = Unindexed(table.c.sort_time) != edge
        wanted = (
            table.c.context_id.in_([context for context, _ in heads]),
            before_edge,
            *self._range(after, edge),
        )
        rows = select(table.c.sort_time, table.c.sequence).where(*wanted, *self._conditions)
        found = sorted(fetch(connection, rows.limit(most)), reverse=self._newest_first)
        return [sequence for _, sequence in found[:limit]] if limit <= len(found) < most else []

    def _merge(
        self, connection: Connection, heads: Iterable[tuple[int, datetime]], limit: int, after: Place | None
    ) -> list[int]:
        table = self._table
        in_context = select(table.c.sort_time, table.c.sequence).where(
            table.c.context_id == bindparam("context"), *self._conditions
        )
        in_context = self._in_order(in_context).limit(limit)
        while_short = in_context.where(*self._range(after))
        once_full = in_context.where(*self._range(after, bindparam("edge", type_=table.c.sort_time.type)))
        best: list[Any] = []
        for context, head in heads:
            edge = read_time(best[-1][0]) if len(best) == limit else None
            if edge and (head < edge if self._newest_first else head > edge):
                break
            best += fetch(connection, once_full if edge else while_short, context=context, edge=edge)
            best = sorted(best, reverse=self._newest_first)[:limit]
        return [sequence for _, sequence in best]

    def _contexts(self, connection: Connection, after: Place | None) -> Iterator[tuple[int, datetime]]:
        """The matching contexts with the sort time of each one's first row, in that order."""
        table, month, backwards = self._table, contexts.c.month, self._newest_first
        matching = list(self._context_conditions)
        for rank, (name, value) in enumerate(self._labels.items()):
            matching.append((Unindexed(contexts.c[name]) if rank else contexts.c[name]) == value)
        start, end = (self._latest, self._earliest) if backwards else (self._earliest, self._latest)
        up_to, beyond = (operator.ge, operator.lt) if backwards else (operator.le, operator.gt)
        start = after[0] if after else start
        near = [up_to(literal(month_of(time_text(start))), month)] if start else []
        far = [up_to(month, month_of(time_text(end)))] if end else []
        first = select(table.c.sort_time).where(table.c.context_id == contexts.c.id, *self._range(after))
        heads = select(contexts.c.id, self._in_order(first).limit(1).scalar_subquery()).where(*matching)
        months = select(month).where(*matching, *far).order_by(month.desc() if backwards else month)
        while True:
            edge = connection.scalar(months.where(*near).offset(CONTEXTS_AT_ONCE).limit(1))
            found = fetch(connection, heads.where(*near, *([up_to(month, edge)] if edge else far)))
            with_rows = sorted(
                (row for row in found if row[1]), key=operator.itemgetter(1), reverse=backwards
            )
            yield from ((context, read_time(head)) for context, head in with_rows)
            if not edge:
                return
            near = [beyond(month, edge)]


def _was_measured(piece: Column[Any]) -> Condition:
    """Counting serials up loads a piece after the last real one, and naming a piece moves its readings away.

    One with only a suspect reading stays: it is a real gear, which a batch report must not leave out.
    """
    own = readings.alias()
    stands = ~exists().where(voids.c.reading_id == own.c.id)
    result = select(finishes.c.id).where(finishes.c.workpiece_id == piece, finishes.c.verdict.is_not(None))
    reading = select(own.c.id).where(own.c.workpiece_id == piece, stands)
    # Without the offset, PostgreSQL may read a whole table into a hash for the sake of one page.
    return result.offset(0).exists() | reading.offset(0).exists()


def search_workpieces(wanted: Filter) -> tuple[Search, Column[Any]]:
    """Starts from the table in which the filter is likely to be narrowest. The column names the workpiece."""
    if wanted.gauge is None or wanted.verdict not in (None, Verdict.GOOD):
        if wanted.verdict:
            return Search(finishes, wanted), finishes.c.workpiece_id
        return Search(workpieces, wanted, _was_measured(workpieces.c.id)), workpieces.c.id
    piece, earlier, loaded = readings.c.workpiece_id, readings.alias(), contexts.alias()
    conditions = [
        Unindexed(piece).is_not(None),
        _was_measured(piece),
        ~exists().where(
            earlier.c.workpiece_id == piece,
            earlier.c.sequence < readings.c.sequence,
            earlier.c.gauge == wanted.gauge,
        ),
    ]
    if wanted.verdict:
        conditions.append(
            exists().where(finishes.c.workpiece_id == piece, finishes.c.verdict == wanted.verdict)
        )
    # Some stations measure for years without loading a workpiece.
    loads_pieces = exists().where(loaded.c.station == contexts.c.station, loaded.c.records == workpieces.name)
    return Search(
        readings, replace(wanted, verdict=None), *conditions, context_conditions=[loads_pieces]
    ), piece
