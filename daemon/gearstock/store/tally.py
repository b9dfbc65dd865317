"""Each station's loaded piece, last result and yield of the day.

They come from the history's own questions, so voids, rework and condemned gears count as they do everywhere. That is
too slow to repeat for every station at every look. So they are kept, and only new finishes are added. A station's day
is counted again when a new record concerns a gear that it had finished before.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, exists, false, func, select

from gearstock.gears import Verdict
from gearstock.station.records import Workpiece
from gearstock.store.history import History
from gearstock.store.lookups import FINISH_IS_VOID, IDS, in_batches, life_of
from gearstock.store.results import StoredWorkpiece
from gearstock.store.rows import FINISHES, WORKPIECES, Kind, R, fetch
from gearstock.store.search import Condition, Filter, Unindexed
from gearstock.store.tables import finishes, readings, voids, workpieces
from gearstock.store.visiting import GearName, pieces_named

MOST_NEWS = 2000
"""After more new records than this, it is quicker to begin again."""
FEW_STATIONS = 8
MOST_AGE = timedelta(minutes=10)
"""What no new record announces shows after this long."""


class Ends(NamedTuple):
    """The last sequence number in each table."""

    workpieces: int
    readings: int
    finishes: int
    voids: int


_TABLES = (workpieces, readings, finishes, voids)
_ENDS = select(*(select(func.coalesce(func.max(it.c.sequence), 0)).scalar_subquery() for it in _TABLES))


@dataclass
class StationDay:
    counted: datetime
    """When the whole day was last counted."""
    last: StoredWorkpiece | None = None
    """The last piece to leave with a result that is not void."""
    good: dict[str, bool] = field(default_factory=dict)
    """By workpiece id. A gear is here once for each operation."""


class Tally:
    """For one thread at a time. After an exception it is incomplete, so make a new one then."""

    def __init__(self, history: History) -> None:
        self._history = history
        self._ends: Ends | None = None
        self._life: tuple[object, ...] = ()
        self._counted_to = 0
        """No later finish can be in the yields. Some after `_ends` may be: they arrived during the count."""
        self.loaded: dict[str, Workpiece] = {}
        self.days: dict[str, StationDay] = {}

    def oldest(self) -> list[str]:
        """The station whose day was counted longest ago, if there is one."""
        return sorted(self.days, key=lambda name: self.days[name].counted)[:1]

    def catch_up(self, now: datetime, recount: Iterable[str] = ()) -> None:
        """The day is that of `now` in this PC's time zone."""
        midnight = datetime.combine(now.astimezone().date(), time()).astimezone()
        fresh_from = max(midnight, now - MOST_AGE)
        afresh = {*recount, *(name for name, it in self.days.items() if not fresh_from <= it.counted <= now)}
        with self._history.connect() as connection:
            before, ends = self._ends, Ends(*connection.execute(_ENDS).one())
            earlier_life, self._life = self._life, life_of(connection)
            if before and earlier_life == self._life and 0 <= max(ends) - max(before) <= MOST_NEWS:
                afresh |= _stations_with_changed_results(connection, before, self._counted_to)
                counts_from = _first_new_finishes(connection, before)
                loading = afresh | _stations_that_loaded(connection, before)
            else:
                self.loaded, self.days, counts_from = {}, {}, {}
                loading = set(self._history.station_names())
            self.loaded = {name: it for name, it in self.loaded.items() if name not in loading}
            self.loaded |= {it.station: it for it in last_of_each(connection, WORKPIECES, loading)}
            self.days = {name: it for name, it in self.days.items() if name not in afresh}
            for name in self.loaded.keys() - self.days.keys():
                self.days[name], counts_from[name] = StationDay(now), midnight
            counts_from = {name: max(at, midnight) for name, at in counts_from.items() if name in self.days}
            judged = finishes.c.verdict.is_not(None), ~FINISH_IS_VOID
            finished = last_of_each(connection, FINISHES, counts_from, *judged)
            operations = _operations(connection, counts_from)
        for stored in self._history.workpieces_by_id(finish.workpiece_id for finish in finished):
            if day := self.days.get((stored.finish or stored.workpiece).station):
                day.last = stored
        for operation, names in operations.items():
            for some in [{name} for name in names] if len(names) <= FEW_STATIONS else [names]:
                self._count(operation, some, min(counts_from[name] for name in some))
        with self._history.connect() as connection:
            self._ends, self._counted_to = ends, Ends(*connection.execute(_ENDS).one()).finishes

    def _count(self, operation: str, names: set[str], since: datetime) -> None:
        wanted = Filter(since=since, operation=operation, station=min(names) if len(names) == 1 else None)
        for size in self._history.latest_final_sizes(wanted):
            if size.station in names and not size.imported:
                self.days[size.station].good[size.workpiece_id] = size.verdict is Verdict.GOOD


def _stations_that_loaded(connection: Connection, before: Ends) -> set[str]:
    new = workpieces.c.sequence > before.workpieces
    return set(connection.scalars(select(workpieces.c.station).where(new)))


def _first_new_finishes(connection: Connection, before: Ends) -> dict[str, datetime]:
    """By station, the time of the earliest. A finish sorts before its time if the station's clock is ahead."""
    found: dict[str, datetime] = {}
    times = select(finishes.c.station, finishes.c.time, finishes.c.sort_time)
    for station, at, sorted_at in connection.execute(times.where(finishes.c.sequence > before.finishes)):
        found[station] = min(at, sorted_at, found.get(station, at))
    return found


_COUNTED = Unindexed(finishes.c.sequence) <= bindparam("counted_to")
_AFTER_FINISH = exists().where(finishes.c.workpiece_id == readings.c.workpiece_id, _COUNTED)
_UNDERSIZE = Unindexed(readings.c.verdict) == Verdict.UNDERSIZE
_PIECES_WITH_NEWS = select(workpieces.c.id, workpieces.c.part, workpieces.c.batch, workpieces.c.serial).where(
    workpieces.c.id.in_(
        select(finishes.c.workpiece_id)
        .where(finishes.c.sequence > bindparam("finishes"))
        .union_all(
            select(voids.c.workpiece_id).where(voids.c.sequence > bindparam("voids")),
            select(readings.c.workpiece_id).where(
                readings.c.sequence > bindparam("readings"), _UNDERSIZE | _AFTER_FINISH
            ),
        )
    )
)
_FINISHED_AT = select(finishes.c.station).where(finishes.c.workpiece_id.in_(IDS), _COUNTED)


def _stations_with_changed_results(connection: Connection, before: Ends, counted_to: int) -> set[str]:
    """A result can change by a finish, a void, a late reading or an undersize one, at any visit of its gear."""
    news = fetch(connection, _PIECES_WITH_NEWS, counted_to=counted_to, **before._asdict())
    names = {GearName(part, batch, serial) for _, part, batch, serial in news if serial}
    pieces = [*(id_ for id_, *_ in news), *pieces_named(connection, names)]
    return {
        station
        for some in in_batches(pieces)
        for (station,) in fetch(connection, _FINISHED_AT, ids=some, counted_to=counted_to)
    }


def last_of_each(
    connection: Connection, kind: Kind[R], stations: Iterable[str], *conditions: Condition
) -> list[R]:
    """Each station's last record that was not imported."""
    table = kind.table
    # With the whole of the index in the order, PostgreSQL does not walk all stations' records for an idle one's.
    order = table.c.station.desc(), table.c.imported.desc(), table.c.sequence.desc()
    name = bindparam("station", type_=table.c.station.type)
    own = table.c.station.between(name, name), table.c.imported == false()
    statement = kind.select().where(*own, *conditions).order_by(*order).limit(1)
    return kind.decode([row for each in stations for row in fetch(connection, statement, station=each)])


def _operations(connection: Connection, counts_from: dict[str, datetime]) -> dict[str, set[str]]:
    """For each operation, those of the stations that have finished a piece there since the earliest of the times."""
    found = defaultdict(set)
    if counts_from:
        pairs = select(finishes.c.operation, finishes.c.station).distinct()
        wanted = finishes.c.sort_time >= min(counts_from.values()), (finishes.c.station + "").in_(counts_from)
        for operation, station in connection.execute(pairs.where(*wanted)):
            found[operation].add(station)
    return found
