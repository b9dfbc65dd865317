"""Records that a wrong clock dated in the future.

A station's sort times never fall, so that its records keep their order when its clock is set back. After a clock
that was far ahead, they would stay in the future for as long. So once the clock is known to be right, a
`clock_put_right` event is stored, and with it the appender moves those sort times into the past. The sort time is
the database's own index, and no part of a record: each record keeps the time that its clock showed.
"""

from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import Connection, Executable, ScalarSelect, Table, bindparam, select

from gearstock.store.appending import CLOCK_TOLERANCE, TIMED
from gearstock.store.columns import UtcTime

LEAST_JUMP = timedelta(hours=12)


class Ahead(NamedTuple):
    first: datetime
    last: datetime
    has_past: bool

    def is_lone_jump(self, now: datetime) -> bool:
        """Whether they look like a short spell of a wrong clock, and not like a history whose clock was set back."""
        gap = self.first - now
        return self.has_past and gap > max(LEAST_JUMP, self.last - self.first)


def _edge(table: Table, *, ahead: bool, last: bool) -> ScalarSelect[datetime]:
    """The first or last sort time on one side of the limit."""
    sort_time = table.c.sort_time
    times = select(sort_time).where(sort_time > _LIMIT if ahead else sort_time <= _LIMIT)
    live = times.where(~table.c.imported) if "imported" in table.c else times
    return live.order_by(sort_time.desc() if last else sort_time).limit(1).scalar_subquery()


_LIMIT = bindparam("limit", type_=UtcTime())
_FIRST_AHEAD = select(*(_edge(table, ahead=True, last=False) for table in TIMED))
_LAST_AHEAD = select(*(_edge(table, ahead=True, last=True) for table in TIMED))
_LAST_PAST = select(*(_edge(table, ahead=False, last=True) for table in TIMED))


def records_ahead(connection: Connection, now: datetime) -> Ahead | None:
    def times(statement: Executable) -> list[datetime]:
        return list(filter(None, connection.execute(statement, {"limit": now + CLOCK_TOLERANCE}).one()))

    if not (edges := times(_LAST_AHEAD)):
        return None
    edges += times(_FIRST_AHEAD)
    return Ahead(min(edges), max(edges), bool(times(_LAST_PAST)))
