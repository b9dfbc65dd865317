"""Workpieces whose records disagree, as a restored or cloned station leaves them.

Every record is kept, and a conflict is worked out when they are read: a result is in conflict while another result
of its workpiece stands, or while it is good and a reading contradicts it. The views have the same rule.
"""

from collections import defaultdict
from collections.abc import Iterable

from sqlalchemy import Connection, case, exists, func, select

from gearstock.gears import Verdict
from gearstock.station.records import Finish
from gearstock.store.lookups import FINISH_IS_VOID, IDS, in_batches, withdraws
from gearstock.store.results import Conflict
from gearstock.store.rows import FINISHES, READINGS, fetch
from gearstock.store.search import Unindexed
from gearstock.store.tables import finishes, readings, voids

_other, _void, _peer = finishes.alias(), voids.alias(), readings.alias()
_SAME_PIECE = _other.c.workpiece_id == finishes.c.workpiece_id
_OTHER_IS_VOID = exists().where(withdraws(_other, _void)).correlate_except(_void)
_RIVAL = (
    exists()
    .where(
        _SAME_PIECE,
        Unindexed(_other.c.sequence) != finishes.c.sequence,
        _other.c.verdict.is_not(None),
        ~_OTHER_IS_VOID,
    )
    .correlate_except(_other)
)

_LAST_PASS = (
    select(func.max(_peer.c.pass_number))
    .where(
        _peer.c.workpiece_id == readings.c.workpiece_id,
        _peer.c.position.is_not(None),
        ~exists().where(_void.c.reading_id == _peer.c.id).correlate_except(_void),
    )
    .correlate_except(_peer)
)
# No station finishes a piece as good beside such a reading, so it was taken where that station could not see it.
# Imported results and those of the first release are judged again instead: see rejudging.py.
_CONTRADICTS = (
    (readings.c.workpiece_id == finishes.c.workpiece_id)
    & (Unindexed(readings.c.verdict).in_([Verdict.GRIND, Verdict.UNDERSIZE]))
    & readings.c.position.is_not(None)
    & case(
        (readings.c.sequence > finishes.c.sequence, True),
        (readings.c.verdict == Verdict.UNDERSIZE, True),
        (readings.c.pass_number < finishes.c.passes, False),
        else_=readings.c.pass_number == _LAST_PASS.scalar_subquery(),
    )
    & ~exists().where(_void.c.reading_id == readings.c.id).correlate_except(_void)
)
_GOOD = Unindexed(finishes.c.verdict) == Verdict.GOOD
_CONTRADICTED = (
    _GOOD
    & finishes.c.measures.is_not(None)
    & ~finishes.c.imported
    & exists().where(_CONTRADICTS).correlate_except(readings)
)

IN_CONFLICT = finishes.c.verdict.is_not(None) & (_RIVAL | _CONTRADICTED)
"""For a query of finishes that are not void."""

FINISH_STANDS = ~FINISH_IS_VOID & ~IN_CONFLICT

_IN_ORDER = select(_other.c.sequence).where(_SAME_PIECE).correlate_except(_other)
SPEAKS_FOR_PIECE = Unindexed(finishes.c.sequence) == (
    _IN_ORDER.order_by(_other.c.verdict.is_(None), _OTHER_IS_VOID, _other.c.sequence)
    .limit(1)
    .scalar_subquery()
)
"""Holds for one finish of each workpiece: the first with a verdict that is not void, if there is one."""

_DISPUTED = (
    FINISHES.select()
    .where(finishes.c.workpiece_id.in_(IDS), ~FINISH_IS_VOID, IN_CONFLICT)
    .order_by(Unindexed(finishes.c.sequence))
)


def conflicts_of(connection: Connection, workpiece_ids: Iterable[str]) -> dict[str, Conflict]:
    results: dict[str, list[Finish]] = defaultdict(list)
    for some in in_batches(workpiece_ids):
        for finish in FINISHES.decode(fetch(connection, _DISPUTED, ids=some)):
            results[finish.workpiece_id].append(finish)
    return {id_: _with_readings(connection, found) for id_, found in results.items()}


def _with_readings(connection: Connection, results: list[Finish]) -> Conflict:
    spoilt = finishes.c.id.in_([finish.id for finish in results]), _GOOD, _CONTRADICTS
    found = fetch(connection, READINGS.select().where(*spoilt).order_by(Unindexed(readings.c.sequence)))
    return Conflict(results, list({reading.id: reading for reading in READINGS.decode(found)}.values()))


def open_conflicts(connection: Connection, among_last: int) -> list[str]:
    """The ids of the workpieces in conflict, as far as the last so many results go."""
    first = select(finishes.c.sequence).order_by(finishes.c.sequence.desc()).offset(among_last).limit(1)
    recent = finishes.c.sequence > (connection.scalar(first) or 0)
    found = connection.scalars(select(finishes.c.workpiece_id).where(recent, ~FINISH_IS_VOID, IN_CONFLICT))
    return sorted(set(found))
