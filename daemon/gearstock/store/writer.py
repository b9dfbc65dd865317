"""The queue of submissions and the thread that commits them."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from gearstock.station.records import Event, Reading, Record
from gearstock.store import rescue
from gearstock.store.committing import PROGRAM_FAULTS, Committer, is_fault_of_records
from gearstock.store.connections import explain
from gearstock.store.rows import Row, encode
from gearstock.store.urls import DatabaseUrl

log = logging.getLogger(__name__)

GROUP_RECORDS = 2000
HEAVIEST_SUBMISSION = 500
"""An import counts as no more than this, so that it cannot take all the room from live readings."""
RETRY_SECONDS = 0.25
STALL_SECONDS = 3.0
SERVER_CHECK_SECONDS = 2.0


@dataclass(frozen=True, slots=True)
class Receipt:
    sequences: Mapping[str, int]
    """By reading id, also for readings that were stored already. The numbers grow, with gaps."""
    added: int


@dataclass(frozen=True, slots=True, kw_only=True)
class StoreHealth:
    problem: str | None
    """Why nothing is being saved just now."""
    waiting: int
    """Records submitted and not yet committed."""
    lost: int
    """Records turned away since the store was opened."""


@dataclass(slots=True)
class Submission:
    records: Sequence[Record | Row]
    """Rows come from a rescue file."""
    done: Callable[[Receipt], None] | None = None
    failed: Callable[[str], None] | None = None
    alone: bool = False
    """Set when its group was refused. Only what fails again by itself is at fault."""
    place: tuple[str, int] | None = None
    """An output's name, and the sequence number that it has reached."""

    @property
    def is_rescued(self) -> bool:
        """Whether it came from a rescue file, which stays until all of it is stored."""
        return any(isinstance(record, Row) for record in self.records)

    @property
    def weight(self) -> int:
        return min(len(self.records), HEAVIEST_SUBMISSION) or 1

    def rows(self) -> list[Row]:
        return [encode(record) for record in self.records]


def _call(callback: Callable[[Any], None] | None, argument: object) -> None:
    if callback:
        try:
            callback(argument)
        except Exception:
            log.exception("A callback of the store failed")


class Writer:
    def __init__(
        self,
        url: DatabaseUrl,
        committer: Committer,
        queue_limit: int,
        on_commit: Callable[[float], None] | None,
    ) -> None:
        self._on_commit = on_commit
        self._url = url
        self._committer = committer
        self._queue_limit = queue_limit
        self._changed = threading.Condition(threading.Lock())
        # A submission stays in the queue until it is committed.
        self._queue: deque[Submission] = deque()
        self._waiting = self._weight = self._lost = 0
        self._unrecorded_losses: dict[str, tuple[int, datetime]] = {}
        self._problem: str | None = None
        self._stalled_at: float | None = None
        self._address: str | None = None
        self._closing = False
        self._abandoned = threading.Event()
        self._thread = threading.Thread(target=self._run, name="store writer", daemon=True)
        self._thread.start()

    @property
    def health(self) -> StoreHealth:
        problem, stalled_at = self._problem, self._stalled_at
        if not problem and stalled_at and time.monotonic() > stalled_at:
            problem = "The database is not answering."
        return StoreHealth(
            problem=problem,
            waiting=self._waiting,
            lost=self._lost,
        )

    def submit(self, submission: Submission, *, bounded: bool = True) -> bool:
        with self._changed:
            if self._closing or (bounded and not self._has_room_for(submission)):
                self._count_loss(submission)
                return False
            self._enqueue(submission)
            self._changed.notify()
        return True

    def advertise(self, address: str) -> None:
        with self._changed:
            self._address = address
            self._changed.notify()

    def close(self, timeout: float) -> list[Submission]:
        """What was not written in time."""
        with self._changed:
            self._closing = True
            self._changed.notify()
        self._thread.join(timeout)
        self._abandoned.set()
        self._thread.join(1)
        with self._changed:
            self._record_losses()
            return list(self._queue)

    def when_ended(self, action: Callable[[], None]) -> None:
        """Runs `action` once the thread has ended, which is now unless a disk has hung."""

        def wait_and_act() -> None:
            self._thread.join()
            action()

        if self._thread.is_alive():
            threading.Thread(target=wait_and_act, daemon=True).start()
        else:
            action()

    def _has_room_for(self, submission: Submission) -> bool:
        if self._weight < self._queue_limit:
            return True
        # A lost workpiece or mastering would spoil the meaning of other records.
        rare = not all(isinstance(record, Reading) for record in submission.records)
        return rare and self._weight < 2 * self._queue_limit

    def _enqueue(self, submission: Submission) -> None:
        self._queue.append(submission)
        self._waiting += len(submission.records)
        self._weight += submission.weight

    def _dequeue(self) -> None:
        submission = self._queue.popleft()
        self._waiting -= len(submission.records)
        self._weight -= submission.weight

    def _count_loss(self, submission: Submission) -> None:
        for record in submission.records:
            # What an import could not store is still in its file.
            if not getattr(record, "imported", False):
                station = str(getattr(record, "station", ""))
                count, since = self._unrecorded_losses.get(station, (0, datetime.now(UTC)))
                self._unrecorded_losses[station] = count + 1, since
                self._lost += 1

    def _record_losses(self) -> None:
        for station, (count, since) in self._unrecorded_losses.items():
            detail = {"count": count, "since": since.isoformat()}
            event = Event(time=datetime.now(UTC), station=station, kind="readings_lost", detail=detail)
            self._enqueue(Submission([event]))
        self._unrecorded_losses.clear()

    def _run(self) -> None:
        try:
            while not self._abandoned.is_set() and (group := self._next_group()) is not None:
                try:
                    self._write(group)
                except Exception as error:
                    self._stalled_at = None
                    self._handle_failure(group, error)
        finally:
            self._committer.close()

    def _next_group(self) -> list[Submission] | None:
        """None at the end. An empty group means that it is time to check the connection."""
        with self._changed:
            if not self._queue and not self._closing:
                self._changed.wait(None if self._url.path else SERVER_CHECK_SECONDS)
            if not self._queue and self._closing:
                return None
            group: list[Submission] = []
            size = 0
            for submission in self._queue:
                size += len(submission.records)
                if group and (submission.alone or size > GROUP_RECORDS):
                    break
                group.append(submission)
                if submission.alone:
                    break
            return group

    def _write(self, group: list[Submission]) -> None:
        started = time.monotonic()
        self._stalled_at = started + STALL_SECONDS + sum(len(each.records) for each in group) / 5000
        if not self._url.path:
            self._committer.keep_server_lock(self._address)
        rows = [submission.rows() for submission in group]
        places = [submission.place for submission in group if submission.place]
        outcomes = iter(
            self._committer.commit([row for some in rows for row in some], places) if group else ()
        )
        seconds = time.monotonic() - started
        if self._problem:
            log.warning("Saving to %s works again", self._url)
        with self._changed:
            self._problem = self._stalled_at = None
            for _ in group:
                self._dequeue()
            self._record_losses()
        for submission, some in zip(group, rows, strict=True):
            sequences, added = {}, 0
            for row, (sequence, new) in zip(some, outcomes, strict=False):
                added += new
                if row.table == "readings":
                    sequences[row.values["id"]] = sequence
            _call(submission.done, Receipt(sequences, added))
        if group:
            _call(self._on_commit, seconds)

    def _handle_failure(self, group: list[Submission], error: Exception) -> None:
        if not group or not is_fault_of_records(error):
            explanation = explain(error, self._url)
            problem = explanation.for_screen
            if problem != self._problem:
                log.error("Not saving: %s", explanation)
            self._problem = problem
            self._abandoned.wait(RETRY_SECONDS)
        elif not group[0].alone:
            for submission in group:
                submission.alone = True
        else:
            self._set_aside(group[0], error)

    def _set_aside(self, refused: Submission, error: Exception) -> None:
        """Takes a submission that fails by itself out of the queue, so that the rest can be written."""
        reason = self._url.redact(str(error)).partition("\n")[0]
        log.error("These records cannot be stored (%s): %.10000a", reason, refused.records)
        kept = isinstance(error, PROGRAM_FAULTS) and (
            refused.is_rescued or rescue.keep(self._url, [refused.records])
        )
        with self._changed:
            self._dequeue()
            if kept:
                self._problem = "A fault in gearstock sent records to a rescue file. See the log."
            elif not any(getattr(record, "kind", "") == "readings_lost" for record in refused.records):
                self._count_loss(refused)
                self._record_losses()
        _call(refused.failed, f"The database cannot hold this record: {reason}.")
