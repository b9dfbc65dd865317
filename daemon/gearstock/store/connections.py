"""Connecting to either database, and putting its failures into words."""

import contextlib
import socket
import sqlite3
import sys
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sqlalchemy import Engine, NullPool, QueuePool, create_engine
from sqlalchemy.exc import StatementError

from gearstock.store.errors import StoreError
from gearstock.store.urls import DatabaseUrl, sqlite_uri

# Keys of PostgreSQL advisory locks: one for the life of a daemon, one for each transaction that writes.
DAEMON_LOCK = 0x67656172
APPEND_LOCK = 0x67656173

SERVER_DEFAULTS = {
    "connect_timeout": "5",
    "keepalives_idle": "10",
    "keepalives_interval": "5",
    "application_name": "gearstock",
    "client_encoding": "utf8",
}
# The server must notice a station that vanished, or its locks would stop the others.
SERVER_WRITING = (
    "synchronous_commit = on",
    "idle_in_transaction_session_timeout = '20s'",
    "tcp_keepalives_idle = 10",
    "tcp_keepalives_interval = 5",
    "tcp_keepalives_count = 3",
)
# Every search is written to walk one index in order, which the planner cannot tell from its statistics.
SERVER_READING = (
    "enable_seqscan = off",
    "enable_bitmapscan = off",
    "enable_hashjoin = off",
    "enable_mergejoin = off",
    "enable_material = off",
    "jit = off",
    "random_page_cost = 1.1",
    "plan_cache_mode = force_custom_plan",
)
INSUFFICIENT_PRIVILEGE = "42501"
RESTORE = "Keep the file, and put a backup in its place with `gearstock restore`"


def connect(url: DatabaseUrl, *, writing: bool) -> Any:
    """The driver's own connection, in autocommit mode: transactions are begun by name."""
    if url.path:
        return _connect_file(url.path, writing)
    import psycopg

    options: dict[str, Any] = SERVER_DEFAULTS | url.server_options()
    connection = psycopg.connect(**options, autocommit=True)
    with closed_on_failure(connection), deadline(connection, float(options["connect_timeout"]) or 5):
        encoding = connection.info.parameter_status("server_encoding")
        if encoding != "UTF8":
            problem = f"This database's encoding is {encoding}, which cannot hold every character"
            raise StoreError(problem, cure="Create one with ENCODING 'UTF8'", source=str(url))
        _apply_settings(connection, writing)
    return connection


def _apply_settings(connection: Any, writing: bool) -> None:
    from gearstock.store import pooling

    settings = ["TIME ZONE 'UTC'", *(SERVER_WRITING if writing else SERVER_READING)]
    pooled = pooling.is_pooled(connection)
    if not writing:
        settings.append("transaction_read_only = on" if pooled else "default_transaction_read_only = on")
    if pooled:
        pooling.set_in_each_transaction(connection, "; ".join(f"SET LOCAL {each}" for each in settings))
    else:
        connection.execute("; ".join(f"SET {each}" for each in settings))


def require_own_session(connection: Any, url: DatabaseUrl) -> None:
    """A daemon's lock lives in its session, and pg_dump leaves settings in one that would break its next user."""
    from gearstock.store import pooling

    if pooling.is_pooled(connection):
        with contextlib.closing(connect(url, writing=False)) as other, deadline(connection, 10):
            shared = pooling.share_sessions(connection, other)
        if shared:
            raise StoreError(
                "A pooler in transaction mode cannot carry a backup, a restore, an upgrade or a station's own database",
                cure="Use a station file with the address of PostgreSQL itself",
                source=str(url),
            )


def restored_mark(database: Path) -> Path:
    """A file that is there from the first use of a restored backup until its daemon has taken note."""
    return database.with_name(f"{database.name}.restored")


def _connect_file(path: Path, writing: bool) -> sqlite3.Connection:
    connection = sqlite3.connect(
        sqlite_uri(path, "mode=rwc" if writing else "mode=ro"),
        uri=True,
        isolation_level=None,
        check_same_thread=False,
    )
    if writing:
        with closed_on_failure(connection):
            if connection.execute("PRAGMA journal_mode").fetchone()[0] != "wal":
                # Only a backup has tables and no log, however it came to be here.
                if connection.execute("SELECT 1 FROM sqlite_master").fetchall():
                    restored_mark(path).touch()
                # A kill during the change would leave a journal file, which no reader can get past.
                connection.execute("PRAGMA journal_mode = OFF")
                connection.execute("PRAGMA journal_mode = WAL")
            connection.execute("PRAGMA synchronous = FULL")
            connection.execute("PRAGMA fullfsync = ON")
            # A commit that also copies the log into the file takes ten times as long, so few should have to.
            connection.execute("PRAGMA wal_autocheckpoint = 4000")
            connection.execute("PRAGMA journal_size_limit = 16777216")
    return connection


def engine_for(url: DatabaseUrl, *, writing: bool) -> Engine:
    pool: dict[str, Any] = {"poolclass": NullPool}
    if not writing:
        pool = {"poolclass": QueuePool, "pool_size": 3, "max_overflow": -1, "pool_pre_ping": not url.path}
    return create_engine(
        "sqlite://" if url.path else "postgresql+psycopg://",
        creator=lambda: connect(url, writing=writing),
        isolation_level="AUTOCOMMIT",
        **pool,
    )


@contextlib.contextmanager
def closed_on_failure(resource: Any) -> Iterator[None]:
    try:
        yield
    except BaseException:
        resource.close()
        raise


@contextlib.contextmanager
def deadline(connection: Any, seconds: float) -> Iterator[None]:
    """Cuts a PostgreSQL connection that is still busy after `seconds`. No TCP setting notices a hung server."""
    expired = threading.Event()
    with socket.fromfd(connection.fileno(), socket.AF_INET, socket.SOCK_STREAM) as line:

        def cut() -> None:
            expired.set()
            with contextlib.suppress(OSError):
                line.shutdown(socket.SHUT_RDWR)

        timer = threading.Timer(seconds, cut)
        timer.daemon = True
        timer.start()
        try:
            yield
        except Exception as error:
            if expired.is_set():
                raise TimeoutError(f"no answer in {seconds:g} s") from error
            raise
        finally:
            timer.cancel()


def is_database_error(error: BaseException) -> bool:
    psycopg = sys.modules.get("psycopg")
    return isinstance(error, sqlite3.Error | StatementError | OSError) or bool(
        psycopg and isinstance(error, psycopg.Error)
    )


def _driver_error(error: BaseException) -> BaseException:
    return error.orig if isinstance(error, StatementError) and error.orig else error


def sqlite_code(error: BaseException) -> int:
    return getattr(_driver_error(error), "sqlite_errorcode", 0) & 0xFF


def is_damage(error: BaseException) -> bool:
    return sqlite_code(error) in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def explain(error: BaseException, url: DatabaseUrl) -> StoreError:
    if isinstance(error, StoreError):
        return error
    said = url.redact(str(_driver_error(error))).strip().partition("\n")[0]
    code = sqlite_code(error)
    if is_damage(error):
        problem, cure = f"The database is damaged, or is no database ({said})", RESTORE
    elif code == sqlite3.SQLITE_FULL:
        problem, cure = "The disk is full", "Free some space on it"
    elif code == sqlite3.SQLITE_BUSY:
        problem, cure = "The database is locked by another program", "Close that program"
    elif getattr(_driver_error(error), "sqlstate", None) == INSUFFICIENT_PRIVILEGE:
        problem = f"This database account lacks a right ({said})"
        cure = "Only the owner may set up, upgrade or restore. `gearstock plant accounts` prints the rights"
    elif url.path:
        problem = f"The database cannot be read or written ({said})"
        cure = "Check the disk's free space, and that this account may write to the folder"
    else:
        # libpq begins by repeating the address.
        problem = f"The database server cannot be used ({said.rpartition(' failed: ')[2]})"
        cure = "Check the server, the network and the database address"
    return StoreError(problem, cure=cure, source=str(url))


@contextlib.contextmanager
def explained(url: DatabaseUrl) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if is_database_error(error):
            raise explain(error, url) from None
        raise
