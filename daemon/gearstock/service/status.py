"""Publishing a station's status when it changes, at a pace that a screen can follow."""

import asyncio
from collections.abc import Callable

from gearstock.presentation.status import StationView, StorageView
from gearstock.service.bus import EventBus, StatusChanged
from gearstock.service.runner import StationRunner

LEAST_GAP_SECONDS = 0.025
# However many stations are busy, their statuses take only a small share of the event loop.
MOST_STATUSES_A_SECOND = 64
# A commit takes milliseconds. A status waits this long for it, and then goes out marked as not saved.
COMMIT_PATIENCE_SECONDS = 0.25


class StatusPublisher:
    def __init__(
        self,
        runner: StationRunner,
        bus: EventBus,
        storage: Callable[[], StorageView],
        place: int,
        stations: int,
    ) -> None:
        self._gap_seconds = max(LEAST_GAP_SECONDS, stations / MOST_STATUSES_A_SECOND)
        self._turn_seconds = self._gap_seconds * place / stations
        self._runner = runner
        self._bus = bus
        self._storage = storage
        self._loop = asyncio.get_running_loop()
        self._published: StationView | None = None
        self._published_at = 0.0
        self._pending: asyncio.Handle | None = None
        self._held_since: float | None = None
        runner.on_change = self.changed

    def view(self) -> StationView:
        return self._runner.view(self._storage())

    def changed(self) -> None:
        if self._pending is None and self._bus.listeners(StatusChanged, self._runner.name):
            self._pending = self._loop.call_later(self._wait_seconds(), self._publish)

    def _wait_seconds(self) -> float:
        """Each busy station has its own moment in the gap. All at once, their statuses would hold up readings."""
        seconds = self._loop.time()
        if self._held_since is not None or seconds >= self._published_at + self._gap_seconds:
            return 0.0
        return (self._turn_seconds - seconds) % self._gap_seconds

    def forget_published(self) -> None:
        """Publishes the next view even if it equals the last: a new listener began with one that may differ."""
        self._published = None

    def _publish(self) -> None:
        self._pending = None
        seconds = self._loop.time()
        if not self._runner.unsaved:
            self._held_since = None
        elif seconds - (self._held_since or seconds) < COMMIT_PATIENCE_SECONDS:
            # `changed` is called again after the commit, and at the next tick.
            self._held_since = self._held_since or seconds
            return
        view = self.view()
        if view != self._published:
            self._published, self._published_at = view, seconds
            self._bus.publish(StatusChanged(view), self._runner.name)
