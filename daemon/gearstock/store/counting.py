"""The results that statistics count: one for each gear, its latest at the operation.

Nearly every finish is its gear's only one there, and counts as it was stored. The search marks the others by a look
into two indexes, and only for those are the gear's visits fetched and judged.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any, NamedTuple

from sqlalchemy import Connection

from gearstock.gears import Verdict
from gearstock.station.records import FINAL, Finish
from gearstock.station.visits import routes_of
from gearstock.store.conflicts import FINISH_STANDS
from gearstock.store.rejudging import MAY_BE_CONTRADICTED, rejudged
from gearstock.store.results import FinalSize
from gearstock.store.rows import FINAL_SIZES, FINISHES, Kind, R, fetch
from gearstock.store.search import Filter, Place, Search, place_of
from gearstock.store.tables import finishes
from gearstock.store.visiting import FINISHED_AGAIN, UNDERSIZE_ELSEWHERE, GearName, name_of, visits_named

FINISH_ROWS = 2600
SPARE_SHARE = 0.03
"""Asked for on top, since some rows will be superseded, and a further page costs as much as hundreds of rows."""

_NEEDS_JUDGING = (FINISHED_AGAIN | UNDERSIZE_ELSEWHERE | MAY_BE_CONTRADICTED).label("needs_judging")
_USABLE = finishes.c.thickness_mm.is_not(None), finishes.c.verdict != Verdict.SUSPECT, FINISH_STANDS

Connect = Callable[[], AbstractContextManager[Connection]]


class Counted(NamedTuple):
    result: Finish
    reworked: bool


def counted_finishes(connect: Connect, wanted: Filter, last: int | None) -> Iterator[Finish]:
    """Newest first."""
    return _counted(connect, FINISHES, lambda counted: counted.result, wanted, last)


def counted_sizes(connect: Connect, wanted: Filter, last: int | None) -> Iterator[FinalSize]:
    def size(counted: Counted) -> FinalSize:
        stored = {column.key: getattr(counted.result, column.key) for column in FINAL_SIZES.columns}
        return FinalSize(**stored, reworked=counted.reworked)

    return _counted(connect, FINAL_SIZES, size, wanted, last)


def _counted(
    connect: Connect, kind: Kind[R], convert: Callable[[Counted], R], wanted: Filter, last: int | None
) -> Iterator[R]:
    operation = wanted.operation or FINAL
    search = Search(finishes, replace(wanted, operation=operation), *_USABLE)
    columns, judge = kind.select(_NEEDS_JUDGING), _Judge(operation)
    count = 0

    def page(after: Place | None, asked: int) -> Sequence[Any]:
        with connect() as connection:
            return search.rows(connection, columns, asked, after)

    def rows_beyond(counted: int) -> int:
        if last is None:
            return FINISH_ROWS
        return min(FINISH_ROWS, last - counted + int(SPARE_SHARE * last)) if counted < last else 0

    with ThreadPoolExecutor(1, "next results") as ahead:
        found = page(None, asked := rows_beyond(0))
        while found:
            more, following = len(found) == asked, None
            with connect() as connection:
                # A server can find the next page while this one is judged. SQLite would only compete for the GIL.
                if (
                    more
                    and connection.dialect.name != "sqlite"
                    and (asked := rows_beyond(count + len(found)))
                ):
                    following = ahead.submit(page, place_of(found[-1]), asked)
                judged = judge.by_sequence(connection, [row[-1] for row in found if row[-3]])
            for row, record in zip(found, kind.decode(found), strict=True):
                if row[-1] not in judged:
                    yield record
                elif (counted := judged[row[-1]]) and wanted.verdict in (None, counted.result.verdict):
                    yield convert(counted)
                else:
                    continue
                count += 1
                if count == last:
                    return
            if following:
                found = following.result()
            elif more and (asked := rows_beyond(count)):
                found = page(place_of(found[-1]), asked)
            else:
                return


class _Judge:
    """Remembers the gears that it has seen, since their other visits are often on a later page."""

    def __init__(self, operation: str) -> None:
        self._operation = operation
        self._seen: set[GearName] = set()
        self._by_workpiece: dict[str, Counted | None] = {}

    def by_sequence(self, connection: Connection, sequences: Sequence[int]) -> dict[int, Counted | None]:
        """None for a finish that a later one of its gear has superseded."""
        if not sequences:
            return {}
        found = fetch(
            connection, FINISHES.select(finishes.c.sequence).where(finishes.c.sequence.in_(sequences))
        )
        stored = FINISHES.decode(found)
        self._follow(connection, filter(None, map(name_of, stored)))
        alone = [finish for finish in stored if finish.workpiece_id not in self._by_workpiece]
        anew = rejudged(connection, alone)
        for finish in alone:
            self._by_workpiece[finish.workpiece_id] = Counted(anew.get(finish.workpiece_id, finish), False)
        return {row[-1]: self._by_workpiece[it.workpiece_id] for row, it in zip(found, stored, strict=True)}

    def _follow(self, connection: Connection, names: Iterable[GearName]) -> None:
        new = set(names) - self._seen
        self._seen |= new
        for visits in visits_named(connection, new).values():
            for route in routes_of(visits):
                self._by_workpiece |= dict.fromkeys(visit.workpiece.id for visit in route.visits)
                if result := route.result_at(self._operation):
                    reworked = not route.right_first_time(self._operation)
                    self._by_workpiece[result.workpiece_id] = Counted(result, reworked)
