"""Which release a database belongs to, and bringing it up to this one."""

import contextlib
from pathlib import Path
from typing import Any

from sqlalchemy import Engine, event

from gearstock.store.accounts import grant_if_set_up
from gearstock.store.connections import APPEND_LOCK, connect, deadline, engine_for, explained
from gearstock.store.drawings import add_missing_drawings
from gearstock.store.errors import NoDatabase, StoreError
from gearstock.store.locking import beside
from gearstock.store.urls import DatabaseUrl
from gearstock_migrations import REVISIONS, VERSION_TABLE

FILE_TABLES = "SELECT name FROM sqlite_master WHERE type = 'table'"
SERVER_TABLES = "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()"

# A temporary view hides the table of its name, for one connection, and leaves the file as it is.
AS_IF_UPGRADED = {
    "0001": """
        CREATE TEMP VIEW readings AS SELECT *, NULL AS shown_infeed_mm, NULL AS cause_code,
            'final' AS operation, NULL AS signed_in_user FROM main.readings;
        CREATE TEMP VIEW finishes AS SELECT *, NULL AS measures,
            'final' AS operation, NULL AS signed_in_user FROM main.finishes;
        CREATE TEMP VIEW workpieces AS SELECT *, 'final' AS operation, NULL AS signed_in_user FROM main.workpieces;
        CREATE TEMP VIEW corrections AS SELECT *, 'final' AS operation, NULL AS signed_in_user FROM main.corrections;
        CREATE TEMP VIEW voids AS SELECT *, NULL AS kept_finish_id, NULL AS signed_in_user FROM main.voids;
        CREATE TEMP VIEW masterings AS SELECT *, NULL AS signed_in_user FROM main.masterings;
        CREATE TEMP VIEW events AS SELECT *, NULL AS signed_in_user FROM main.events;
        CREATE TEMP VIEW contexts AS SELECT *, 'final' AS operation FROM main.contexts;
    """
}


def revision_of(connection: Any, url: DatabaseUrl) -> str | None:
    """None for an empty database. One that this release must not touch is refused."""
    names = {name for (name,) in connection.execute(FILE_TABLES if url.path else SERVER_TABLES).fetchall()}
    if not names:
        return None
    versions = VERSION_TABLE in names and connection.execute(f"SELECT * FROM {VERSION_TABLE}").fetchall()
    if not versions:
        raise StoreError(
            "This database belongs to another program",
            cure="Give gearstock a database of its own",
            source=str(url),
        )
    revision: str = versions[0][0]
    _refuse_newer(revision, url)
    return revision


def _refuse_newer(revision: str, url: DatabaseUrl) -> None:
    if revision not in REVISIONS:
        raise StoreError(
            f"This database is from a newer release of gearstock (schema {revision}, not {REVISIONS[-1]})",
            cure="Upgrade gearstock on this computer",
            source=str(url),
        )


def stored_revision(url: DatabaseUrl) -> str | None:
    """Looks without writing or creating anything."""
    with explained(url):
        if url.path and not (url.path.exists() and url.path.stat().st_size):
            _refuse_orphaned_log(url.path)
            return None
        with contextlib.closing(connect(url, writing=False)) as connection:
            return revision_of(connection, url)


def _refuse_orphaned_log(database: Path) -> None:
    """SQLite would delete it, and begin a new history without a word."""
    log = beside(database, "-wal")
    if log.exists() and log.stat().st_size:
        raise StoreError(
            f"The database is empty or gone, but its latest records are still in {log.name}",
            cure="Put the file back, or use `gearstock restore`. To start afresh, move the log away",
            source=database,
        )


def require_current(revision: str | None, url: DatabaseUrl) -> None:
    if revision is None:
        raise NoDatabase(
            "There is no history here yet",
            cure="Check the database address, or start a station that stores to it",
            source=str(url),
        )
    _refuse_newer(revision, url)
    if revision != REVISIONS[-1]:
        raise StoreError(
            f"This database is from an older release of gearstock (schema {revision}, not {REVISIONS[-1]})",
            cure=f"Run `gearstock upgrade STATION_FILE{'' if url.path else ' --plant'}`",
            source=str(url),
        )


def reading_engine(url: DatabaseUrl) -> Engine:
    """An SQLite file of an earlier release can be read before its station has upgraded it, as can its backups."""
    revision = stored_revision(url)
    script = AS_IF_UPGRADED.get(revision or "") if url.path else None
    if not script:
        require_current(revision, url)
    engine = engine_for(url, writing=False)
    if script:
        event.listen(engine, "connect", lambda connection, _: connection.executescript(script))
    return engine


def migrate(url: DatabaseUrl, patience_seconds: float | None = None) -> None:
    """All steps or none. Of several callers at once, the first does the work."""
    from gearstock_migrations.running import run_revisions

    begin = "BEGIN IMMEDIATE" if url.path else f"BEGIN; SELECT pg_advisory_xact_lock({APPEND_LOCK})"
    with explained(url), engine_for(url, writing=True).connect() as connection:
        driver = connection.connection.driver_connection
        with deadline(driver, patience_seconds) if patience_seconds else contextlib.nullcontext():
            connection.exec_driver_sql(begin)
            revision_of(driver, url)
            run_revisions(connection)
            add_missing_drawings(connection)
            if not url.path:
                grant_if_set_up(driver)
            connection.exec_driver_sql("COMMIT")
