"""Sending a station's records to the plant's PostgreSQL, each exactly once.

Records go in sequence order, and the plant skips ids that it has. How far they have come is kept at the plant,
in the same transaction, so it goes back in time with a restored plant. It is kept by *run*: a station that is
restored or cloned uses sequence numbers again, but in a run of a new name.
"""

import contextlib
import logging
import threading
from collections.abc import Callable
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, Table, bindparam, select, true

from gearstock.store.appending import CLOCK_TOLERANCE, Appender
from gearstock.store.backlog import RecordCount
from gearstock.store.columns import read_time, time_text
from gearstock.store.connections import connect, deadline, engine_for, explain, explained
from gearstock.store.errors import StoreError
from gearstock.store.history import History
from gearstock.store.locking import beside
from gearstock.store.rows import EVENTS, KINDS, LAST_SEQUENCES, Row, fetch
from gearstock.store.schema import migrate, require_current, revision_of, stored_revision
from gearstock.store.search import Condition
from gearstock.store.tables import events, runs
from gearstock.store.urls import DatabaseUrl
from gearstock_migrations import VERSION_TABLE

log = logging.getLogger(__name__)

BATCH_RECORDS = 500
GATHER_SECONDS = 0.2
"""Between rounds, so that a busy station sends batches and not single readings."""

MARK = """
    INSERT INTO forwarded (run_id, sequence) VALUES (%s, %s)
    ON CONFLICT (run_id) DO UPDATE SET sequence = greatest(forwarded.sequence, excluded.sequence)
"""
STATE = f"""
    SELECT clock_timestamp(), version_num, (SELECT sequence FROM forwarded WHERE run_id = %s) FROM {VERSION_TABLE}
"""
_LATEST_RUNS = (
    select(runs.c.id, runs.c.first_sequence)
    .where(runs.c.first_sequence <= bindparam("up_to"))
    .order_by(runs.c.first_sequence.desc())
    .limit(bindparam("count"))
)


class Position(NamedTuple):
    """How far the plant has this database's records, and the run whose mark says so."""

    run_id: str | None
    sequence: int


class ForwardingStatus(NamedTuple):
    backlog: int
    """Records not known to be at the plant."""
    problem: str | None


class Forwarder:
    def __init__(
        self,
        source: History | DatabaseUrl,
        plant_url: DatabaseUrl,
        *,
        poll_seconds: float = 2.0,
        patience_seconds: float = 30.0,
    ) -> None:
        """It looks for work and retries every `poll_seconds`, and hangs up after `patience_seconds` of silence."""
        if plant_url.path:
            cure = "Write postgresql://user:${PASSWORD}@host/database"
            raise StoreError("The plant's database must be PostgreSQL", cure=cure, source=str(plant_url))
        self._url = source.url if isinstance(source, History) else source
        self._plant_url = plant_url
        self._poll_seconds = poll_seconds
        self._patience_seconds = patience_seconds
        self._local = engine_for(self._url, writing=False)
        self._local_checked = False
        self._plant: Appender | None = None
        self._stored = self._sent = self._noted = 0
        self._counted = RecordCount(self._last_stored)
        # Only for showing the backlog after a start with the plant away. It never decides what is sent.
        self._note = beside(self._url.path, ".forwarded") if self._url.path else None
        self._problem: str | None = None
        self._woken = threading.Event()
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._run, name="forwarder", daemon=True)

    @property
    def status(self) -> ForwardingStatus:
        return ForwardingStatus(max(0, max(self._stored, self._counted.value) - self._sent), self._problem)

    def start(self) -> None:
        with contextlib.suppress(StoreError):  # The thread meets the same fault, and reports it.
            self._count_stored()
        if self._note:
            with contextlib.suppress(OSError, ValueError):
                self._noted = int(self._note.read_bytes())
            # After a restore the note is ahead of the database, and would hide new records from the backlog.
            self._note_sent(min(self._noted, self._stored))
        self._thread.start()
        self._counted.start()

    def wake(self) -> None:
        """Says that there are new records."""
        self._counted.refresh()
        self._woken.set()

    def stop(self) -> None:
        """Waits half a second at most. What has not been sent goes after the next start."""
        self._stopped.set()
        self._woken.set()
        if self._thread.is_alive():
            self._thread.join(0.5)
        self._counted.stop()
        self._local.dispose()

    def _run(self) -> None:
        while not self._stopped.is_set():
            self._woken.clear()
            try:
                self._forward_batch()
            except Exception as error:
                self._hang_up()
                self._report(explain(error, self._plant_url))
                self._stopped.wait(self._poll_seconds)
            else:
                self._report(None)
                if self._sent >= self._stored:
                    self._stopped.wait(min(GATHER_SECONDS, self._poll_seconds))
                    self._woken.wait(0 if self._stopped.is_set() else self._poll_seconds)
        self._hang_up()
        self._local.dispose()

    def _report(self, error: StoreError | None) -> None:
        problem = error.for_screen if error else None
        if problem != self._problem:
            log.warning("Forwarding to the plant %s", f"is paused: {error}" if error else "works again")
        self._problem = problem

    def _hang_up(self) -> None:
        plant, self._plant = self._plant, None
        if plant:
            plant.close()

    def _count_stored(self) -> None:
        self._stored = self._last_stored()

    def _last_stored(self) -> int:
        if not self._local_checked:
            require_current(stored_revision(self._url), self._url)
            self._local_checked = True
        with explained(self._url), self._local.connect() as local:
            return max(last or 0 for last in local.execute(LAST_SEQUENCES).one())

    def _forward_batch(self) -> None:
        self._count_stored()
        # A batch checks the schema in its own transaction.
        unchecked = self._plant is None or self._sent >= self._stored
        plant = self._plant = self._plant or Appender(connect(self._plant_url, writing=True), shared=True)
        if unchecked:
            self._require_schema(plant)
        with self._in_time(plant):
            position = self._position(plant.connection)
        self._sent = position.sequence
        end = min(self._sent + BATCH_RECORDS, self._stored)
        if end == self._sent or self._send(plant, position, end):
            self._note_sent(end)

    def _require_schema(self, plant: Appender) -> None:
        with self._in_time(plant):
            revision = revision_of(plant.connection, self._plant_url)
        if revision is None:
            migrate(self._plant_url, self._patience_seconds)
        else:
            require_current(revision, self._plant_url)

    def _in_time(self, plant: Appender) -> contextlib.AbstractContextManager[None]:
        return deadline(plant.connection, self._patience_seconds)

    def _send(self, plant: Appender, after: Position, end: int) -> bool:
        """False if the plant was restored since `after` was read.

        The transaction holds up every other station, so all that can be is done before it.
        """
        with explained(self._url), self._local.connect() as local:
            rows = rows_between(local, after.sequence, end)
            _unmark_copies(local, rows, after.sequence)
            run_id = local.scalar(_LATEST_RUNS, {"up_to": end, "count": 1})
        with self._in_time(plant), plant.transaction():
            plant_now, revision, mark = plant.connection.execute(STATE, [after.run_id]).fetchone()
            require_current(revision, self._plant_url)
            if (mark or 0) < after.sequence:
                return False
            _keep_out_of_future(rows, plant_now)
            plant.append(rows)
            plant.connection.execute(MARK, (run_id, end))
        return True

    def _note_sent(self, end: int) -> None:
        self._sent = end
        if self._note and end != self._noted:
            with contextlib.suppress(OSError):
                self._note.write_bytes(b"%d" % end)
                self._noted = end

    def _position(self, plant: Any) -> Position:
        """The plant's mark in the newest run that it knows, as far as that run goes in this database."""
        run_end = self._stored
        while True:
            with explained(self._url), self._local.connect() as local:
                some = local.execute(_LATEST_RUNS, {"up_to": run_end, "count": 100}).all()
            if not some:
                return Position(None, 0)
            asked = "SELECT run_id, sequence FROM forwarded WHERE run_id = ANY(%s)"
            marks: dict[str, int] = dict(plant.execute(asked, [[run.id for run in some]]).fetchall())
            for run_id, first_sequence in some:
                if run_id in marks:
                    return Position(run_id, min(marks[run_id], run_end))
                run_end = first_sequence - 1


def _unmark_copies(local: Connection, rows: list[Row], after: int) -> None:
    """Other PCs' visits count as imported only here. A restored plant keeps whichever copy comes first."""
    if imported := [values for _, values in rows if values.get("imported")]:
        notes = events.c.kind == "visits_copied", events.c.station == "", events.c.sequence > after
        found = EVENTS.decode(fetch(local, EVENTS.select().where(*notes)))
        copied = {id_ for note in found for id_ in note.detail["ids"]}
        for values in imported:
            values["imported"] = values["id"] not in copied


def _keep_out_of_future(rows: list[Row], plant_now: datetime) -> None:
    """Whatever its station's clock said, no record sorts after its arrival, or after the one that followed it."""
    latest, future = time_text(plant_now), time_text(plant_now + CLOCK_TOLERANCE)
    for _, values in reversed(rows):
        if "sort_time" in values and not values.get("imported"):
            if values["sort_time"] > future:
                values["sort_time"] = min(values["time"], latest)
            latest = min(latest, values["sort_time"])


def rows_between(
    source: Connection, after: int, end: int, wanted: Callable[[Table], Condition] = lambda _: true()
) -> list[Row]:
    """Records of every kind with their sort times, in their order, for another database."""
    numbered = {}
    for kind, last in zip(KINDS, source.execute(LAST_SEQUENCES).one(), strict=True):
        if not last or last <= after:
            continue
        table = kind.table
        sort_times = [table.c.sort_time] if "sort_time" in table.c else []
        statement = kind.select(*sort_times, table.c.sequence).where(wanted(table))
        found = fetch(source, statement.where(table.c.sequence.between(after + 1, end)))
        for stored, record in zip(found, kind.decode(found), strict=True):
            row = numbered[stored[-1]] = kind.encode(record)
            if sort_times:
                row.values["sort_time"] = time_text(read_time(stored[-2]))
    return [numbered[sequence] for sequence in sorted(numbered)]
