"""Adding rows, for the writer and the forwarder alike.

This is the path of every live reading, so statements are made once from the tables and go straight to the driver.
"""

import contextlib
import functools
import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import timedelta
from operator import itemgetter
from typing import Any

from sqlalchemy import Table

from gearstock.station.records import FINAL
from gearstock.store import tables
from gearstock.store.columns import month_of, read_time, time_text
from gearstock.store.connections import APPEND_LOCK
from gearstock.store.drawings import drawing_rows
from gearstock.store.rows import LAST_SEQUENCES, Row

SEARCHABLE = {name for name, table in tables.metadata.tables.items() if "context_id" in table.c}
TIMED = [table for table in tables.metadata.tables.values() if "sort_time" in table.c]
CLOCK_TOLERANCE = timedelta(minutes=2)
IDS_AT_ONCE = 256
# SQLite before 3.32 takes 999 values in a statement, and a reading has 38.
ROWS_IN_A_STATEMENT = (24, 8, 4, 2, 1)
LASTS = str(LAST_SEQUENCES)
MOVE_PLACE = """
    INSERT INTO output_places (output, sequence) VALUES (?, ?)
    ON CONFLICT (output) DO UPDATE SET sequence = excluded.sequence
"""


@functools.cache
def _insert(table: Table, mark: str, count: int) -> tuple[str, Any]:
    names = ", ".join(f'"{column.name}"' for column in table.c)
    row = f"({', '.join([mark] * len(table.c))})"
    statement = f"INSERT INTO {table.name} ({names}) VALUES {', '.join([row] * count)}"
    if table is tables.contexts:
        statement += " ON CONFLICT DO NOTHING"
    return statement, itemgetter(*table.c.keys())


@functools.lru_cache(maxsize=1024)
def context_id_of(labels: tuple[str | None, ...]) -> int:
    return int.from_bytes(hashlib.sha256(json.dumps(labels).encode()).digest()[:8], signed=True)


class Appender:
    """It caches what it has written. A failed transaction makes that untrue, so make a new one then."""

    def __init__(self, connection: Any, *, shared: bool) -> None:
        """`shared` is for PostgreSQL, where forwarders may write too."""
        self.connection = connection
        self.last_sequence = -1
        self._cursor = connection.cursor()
        self._shared = shared
        self._mark = "%s" if shared else "?"
        self._sort_times: dict[tuple[str, str], str] = {}
        self._contexts: set[int] = set()

    def close(self) -> None:
        with contextlib.suppress(Exception):
            self._cursor.close()
        self.connection.close()

    @contextlib.contextmanager
    def transaction(self) -> Iterator[None]:
        if self._shared:
            # Writers take turns, so sequence order is commit order.
            self._cursor.execute(f"BEGIN; SELECT pg_advisory_xact_lock({APPEND_LOCK})")
            self._contexts.clear()
            self.last_sequence = -1
        else:
            self._cursor.execute("BEGIN IMMEDIATE")
        yield
        self._cursor.execute("COMMIT")

    def append(self, rows: Sequence[Row]) -> list[tuple[int, bool]]:
        """Each row's sequence number, and whether the row is new."""
        if self.last_sequence < 0:
            lasts = self._cursor.execute(LASTS).fetchall()[0]
            self.last_sequence = max(last or 0 for last in lasts)
        sequences = self._stored(rows)
        fresh: dict[str, list[dict[str, Any]]] = defaultdict(list)
        outcomes = []
        put_right_at = None
        for table, values in rows:
            key = table, values["id"]
            new = key not in sequences
            if new:
                sequences[key] = self.last_sequence = self.last_sequence + 1
                values = {**values, "sequence": self.last_sequence}
                if "time" in values and "sort_time" not in values:
                    values["sort_time"] = self._sort_time(table, values)
                    if values.get("kind") == "clock_put_right":
                        put_right_at = values["time"]
                if table in SEARCHABLE:
                    values["context_id"] = self._context(table, values, fresh["contexts"])
                fresh[table].append(values)
            outcomes.append((sequences[key], new))
        voids = fresh.pop("voids", [])
        for table, additions in fresh.items():
            self.insert(tables.metadata.tables[table], additions)
        for snapshot in fresh.get(tables.part_snapshots.name, ()):
            for derived, additions in drawing_rows(snapshot["id"], snapshot["document"]):
                self.insert(derived, additions)
        if voids:
            self.insert(tables.voids, [self._with_workpiece(void) for void in voids])
        if put_right_at:
            self._bring_back(put_right_at)
        return outcomes

    def _bring_back(self, now: str) -> None:
        """Gives the records that sort in the future a place in the past, in their order. clocks.py says why."""
        ahead = []
        for table in TIMED:
            labels = [name for name in ("study_id", *tables.CONTEXT_LABELS) if name in table.c]
            live = "AND NOT imported" if table.name in SEARCHABLE else ""
            asked = f"SELECT sequence, time, {', '.join(labels)} FROM {table.name} WHERE sort_time > ? {live}"
            for sequence, time, *values in self._ask(asked, [time_text(read_time(now) + CLOCK_TOLERANCE)]):
                ahead.append(
                    (sequence, table.name, time_text(read_time(time)), dict(zip(labels, values, strict=True)))
                )
        new_contexts: list[dict[str, Any]] = []
        with self._sort_times_unlocked({name for _, name, _, _ in ahead}):
            for sequence, name, time, values in sorted(ahead, key=itemgetter(0), reverse=True):
                now = values["sort_time"] = min(time, now)
                changes: dict[str, Any] = {"sort_time": now}
                if name in SEARCHABLE:
                    changes["context_id"] = self._context(name, values, new_contexts)
                columns = ", ".join(f"{column} = {self._mark}" for column in changes)
                statement = f"UPDATE {name} SET {columns} WHERE sequence = {self._mark}"
                self._cursor.execute(statement, [*changes.values(), sequence])
        self.insert(tables.contexts, new_contexts)
        self._sort_times.clear()

    @contextlib.contextmanager
    def _sort_times_unlocked(self, names: set[str]) -> Iterator[None]:
        """Lifts the guard against updates, inside this transaction only. On PostgreSQL, only the owner can."""
        guards = []
        for name in sorted(names):
            if self._shared:
                self._cursor.execute(f"ALTER TABLE {name} DISABLE TRIGGER append_only")
                guards.append(f"ALTER TABLE {name} ENABLE TRIGGER append_only")
            else:
                guards += self._ask("SELECT sql FROM sqlite_master WHERE name = ?", [f"{name}_no_update"])[0]
                self._cursor.execute(f"DROP TRIGGER {name}_no_update")
        yield
        for guard in guards:
            self._cursor.execute(guard)

    def insert(self, table: Table, rows: Sequence[dict[str, Any]]) -> None:
        if self._shared:
            statement, in_order = _insert(table, self._mark, 1)
            self._cursor.executemany(statement, map(in_order, rows))
            return
        # Many rows to a statement: after each statement, this thread must wait for Python's global lock again.
        while rows:
            count = next(size for size in ROWS_IN_A_STATEMENT if size <= len(rows))
            statement, in_order = _insert(table, self._mark, count)
            self._cursor.execute(statement, [value for row in rows[:count] for value in in_order(row)])
            rows = rows[count:]

    def move_place(self, output: str, sequence: int) -> None:
        self._cursor.execute(MOVE_PLACE.replace("?", self._mark), (output, sequence))

    def _ask(self, statement: str, parameters: Sequence[Any]) -> list[Any]:
        return list(self._cursor.execute(statement.replace("?", self._mark), parameters))

    def _stored(self, rows: Sequence[Row]) -> dict[tuple[str, str], int]:
        ids = defaultdict(list)
        for table, values in rows:
            ids[table].append(values["id"])
        found = {}
        for table, wanted in ids.items():
            for start in range(0, len(wanted), IDS_AT_ONCE):
                some = wanted[start : start + IDS_AT_ONCE]
                # Padded to a power of two, since the driver keeps each length of statement in memory.
                some += some[:1] * ((1 << (len(some) - 1).bit_length()) - len(some))
                statement = f"SELECT id, sequence FROM {table} WHERE id IN ({','.join('?' * len(some))})"
                found.update({(table, id_): sequence for id_, sequence in self._ask(statement, some)})
        return found

    def _sort_time(self, table: str, values: dict[str, Any]) -> str:
        """The record's time, held back from falling when the station's clock does."""
        time: str = values["time"]
        if values.get("imported"):
            return time
        key = table, values["station"]
        if key not in self._sort_times:
            live = "AND NOT imported" if table in SEARCHABLE else ""
            later = self._ask(
                f"SELECT sort_time FROM {table} WHERE sort_time > ? AND station || '' = ? {live} "
                "ORDER BY sort_time DESC LIMIT 1",
                (time, values["station"]),
            )
            self._sort_times[key] = time_text(read_time(later[0][0])) if later else ""
        held = self._sort_times[key] = max(time, self._sort_times[key])
        return held

    def _context(self, table: str, values: dict[str, Any], new_contexts: list[dict[str, Any]]) -> int | None:
        if values.get("study_id") is not None:
            return None
        labels = (table, month_of(values["sort_time"]), *map(values.get, tables.CONTEXT_LABELS))
        # Contexts from before there were operations keep their ids.
        context_id = context_id_of(labels[:-1] if labels[-1] == FINAL else labels)
        if context_id not in self._contexts:
            self._contexts.add(context_id)
            new_contexts.append(
                dict(zip(("records", "month", *tables.CONTEXT_LABELS), labels, strict=True), id=context_id)
            )
        return context_id

    def _with_workpiece(self, void: dict[str, Any]) -> dict[str, Any]:
        """Statistics find the voids of a workpiece's readings by this column."""
        if void["workpiece_id"] is None:
            for (found,) in self._ask("SELECT workpiece_id FROM readings WHERE id = ?", [void["reading_id"]]):
                void["workpiece_id"] = found
        return void
