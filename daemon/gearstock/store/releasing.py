"""The plant's released parts. Every release stays, and a part's latest is in force."""

import contextlib
import uuid
from typing import Any

from sqlalchemy import Connection, func, select

from gearstock.files import InputError
from gearstock.parts import Part
from gearstock.parts.releases import Release
from gearstock.station.labels import clean_label
from gearstock.store.connections import connect, deadline, explained
from gearstock.store.errors import StoreError
from gearstock.store.lookups import latest
from gearstock.store.rows import Kind
from gearstock.store.schema import require_current, revision_of
from gearstock.store.tables import part_releases
from gearstock.store.urls import DatabaseUrl

RELEASES: Kind[Any] = Kind(Release, part_releases)
RELEASE_LOCK = 0x67656152
PATIENCE_SECONDS = 10.0
NOT_PERMITTED = "42501"

IN_FORCE = "SELECT id FROM part_releases WHERE part = %s ORDER BY sequence DESC LIMIT 1"
INSERT = """
    INSERT INTO part_releases (sequence, id, time, part, revision, text, reason, recorded_by)
    SELECT coalesce(max(sequence), 0) + 1, %s, now(), %s, %s, %s, %s, %s FROM part_releases
"""


class ReleaseConflictError(InputError):
    """What would be released, or replaced, is not what the engineer was shown."""


def newest_release_id(connection: Connection) -> str | None:
    return connection.scalar(select(part_releases.c.id).order_by(part_releases.c.sequence.desc()).limit(1))


def releases_in_force(connection: Connection) -> list[Release]:
    newest = select(func.max(part_releases.c.sequence)).group_by(part_releases.c.part).correlate(None)
    return latest(connection, RELEASES, part_releases.c.sequence.in_(newest), count=None)


def release_ids(connection: Connection) -> set[str]:
    return set(connection.scalars(select(part_releases.c.id)))


def releases_of(connection: Connection, part: str) -> list[Release]:
    """Newest first."""
    return latest(connection, RELEASES, part_releases.c.part == part, count=None)[::-1]


def release_part(
    plant: DatabaseUrl, part: Part, text: str, *, replaces: str | None, by: str | None, reason: str | None
) -> None:
    """`text` is the part's file, and `replaces` the id of the release that it was compared with."""
    by, reason = clean_label(by, "by"), clean_label(reason, "reason")
    if not by:
        raise InputError("A release needs the name of who makes it", key="by")
    if not reason:
        raise InputError("A release needs a reason", key="reason")
    with (
        explained(plant),
        contextlib.closing(connect(plant, writing=True)) as server,
        deadline(server, PATIENCE_SECONDS),
    ):
        server.execute(f"BEGIN; SELECT pg_advisory_xact_lock({RELEASE_LOCK})")
        require_current(revision_of(server, plant), plant)
        if (server.execute(IN_FORCE, [part.number]).fetchone() or [None])[0] != replaces:
            problem = f'Part "{part.number}" was released by somebody else meanwhile'
            raise ReleaseConflictError(problem, cure="Look at the changes again")
        try:
            server.execute(INSERT, [str(uuid.uuid4()), part.number, part.revision, text, reason, by])
        except Exception as error:
            if getattr(error, "sqlstate", None) != NOT_PERMITTED:
                raise
            cure = "Put the engineer's account in the address under [plant]"
            raise StoreError("This account may not release a part", cure=cure, source=str(plant)) from None
        server.execute("COMMIT")
