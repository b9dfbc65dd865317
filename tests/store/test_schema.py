import contextlib
import gzip
import shutil
import sqlite3
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import inspect

import gearstock_migrations
from gearstock.cli.commands.upgrade import upgrade
from gearstock.store import (
    Forwarder,
    History,
    NoDatabase,
    Store,
    StoreError,
    resolve_url,
    schema,
    tables,
    upgrade_database,
    upgrading,
)
from gearstock.store.connections import connect, engine_for
from gearstock_migrations import REVISIONS, VERSION_TABLE, running
from tests.store.samples import all_records, one_of_each, reading, save
from tests.support.waiting import wait_until

MIGRATIONS = Path(gearstock_migrations.__file__).parent


def run(url, statement):
    with contextlib.closing(connect(url, writing=True)) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else None


def test_the_list_of_revisions_is_alembics():
    assert [each.revision for each in ScriptDirectory(str(MIGRATIONS)).walk_revisions()][::-1] == REVISIONS


def test_migrations_match_the_table_definitions(url):
    assert upgrade_database(url) is None
    with engine_for(url, writing=True).connect() as connection:
        absent = tables.SERVER_INDEXES if url.path else ()
        options = {"version_table": VERSION_TABLE, "include_object": lambda _, name, *__: name not in absent}
        context = MigrationContext.configure(connection, opts=options)
        assert compare_metadata(context, tables.metadata) == []
        # Alembic does not compare the conditions of partial indexes.
        for table in tables.metadata.tables.values():
            dialect = connection.dialect.name
            made = {
                index["name"]: str(index.get("dialect_options", {}).get(f"{dialect}_where"))
                .strip("()")
                .replace('"', "")
                .replace("::text", "")
                for index in inspect(connection).get_indexes(table.name)
            }
            assert made == {
                index.name: str(index.dialect_options["sqlite"]["where"])
                for index in table.indexes
                if index.name not in absent
            }


# What each kept database holds, written out. A later release may add fields, but must give these back.
AT_G1 = {"station": "g1", "part": "4711"}
OF_PART = AT_G1 | {"snapshot_id": "5" * 64, "imported": False}
OF_PIECE = OF_PART | {"revision": "B", "serial": "007", "batch": "Öl; =1+1", "operator": "A"}
SPAN = {"gauge": "span", "measures": "span", "raw": "+015.576", "gauge_mm": 15.576, "value_mm": 15.576,
        "process": "generating", "corrections": {}, "marginal": False}  # fmt: skip
GRIND = {"thickness_mm": 3.2033, "verdict": "grind", "stock_per_flank_mm": 0.05, "radial_infeed_mm": 0.1997}
IN_PASS = {"workpiece_id": "w", "gauge_serial": "S1", "pass_number": 1, "position": 2, "mastering_id": "m"}
KEPT_RECORDS = [
    ("PartSnapshot", "5" * 64, None,
     {"number": "4711", "revision": "B", "units": "mm", "measure": "span", "thickest_mm": 3.12,
      "thinnest_mm": 3.08, "target_mm": 3.1, "document": '{"number": "4711"}'}),
    ("Event", "e", "2025-03-30T00:00:00+00:00",
     {"station": "g1", "kind": "part_chosen", "detail": {"part": "4711"}, "by": "A"}),
    ("Mastering", "m", "2025-03-30T00:01:00+00:00",
     AT_G1 | {"gauge": "span", "gauge_serial": "S1", "master_mm": 15.0, "gauge_mm": 15.001, "raw": "+015.001",
              "drift_mm": 0.001, "accepted": True, "setting": "3 teeth", "temperature_c": 20.5, "by": "A"}),
    ("Correction", "c", "2025-03-30T00:01:00+00:00",
     AT_G1 | {"stock_per_flank_mm": 0.004, "radial_infeed_mm": 0.016, "pieces": 5, "already_ground": 1,
              "by": "B"}),
    ("Workpiece", "w", "2025-03-30T00:02:00+00:00", OF_PIECE | {"counts_up": True}),
    ("Reading", "r1", "2025-03-30T00:03:00.000060+00:00",
     OF_PIECE | SPAN | IN_PASS | GRIND
     | {"value_mm": 0.30000000000000004, "corrections": {"mastering_mm": -0.001}, "marginal": True}),
    ("Reading", "r2", "2025-03-30T00:04:00+00:00",
     OF_PIECE | SPAN | IN_PASS | {"verdict": "suspect", "cause": "Too thick.", "thickness_mm": None}),
    ("Void", "v", "2025-03-30T00:00:00+00:00",
     {"station": "g1", "reading_id": "r2", "workpiece_id": "w", "reason": "Dirt", "by": "A"}),
    ("Finish", "f", "2025-03-30T00:05:00+00:00",
     OF_PIECE | {"workpiece_id": "w", "thickness_mm": 3.1, "thinnest_mm": 3.09, "thickest_mm": 3.11,
                 "verdict": "good", "passes": 2, "correction_id": "c"}),
    ("Reading", "r3", "2025-03-30T00:06:00+00:00", OF_PART | SPAN | GRIND | {"study_id": "study"}),
    ("Reading", "r4", "2025-03-29T07:20:00+00:00", OF_PART | SPAN | GRIND | {"imported": True}),
]  # fmt: skip


@pytest.mark.parametrize("revision", REVISIONS)
def test_the_database_of_every_release_opens_whole(revision, file_url, open_store):
    file_url.path.parent.mkdir()
    file_url.path.write_bytes(
        gzip.decompress(Path(__file__).with_name(f"schema-{revision}.sqlite.gz").read_bytes())
    )
    store = open_store(file_url)
    for record, (kind, id_, time, values) in zip(all_records(file_url), KEPT_RECORDS, strict=True):
        assert (type(record).__name__, record.id, time and record.time.isoformat()) == (kind, id_, time)
        assert {name: getattr(record, name) for name in values} == values
    assert run(
        file_url, "SELECT time, serial, thickness_mm, lower_limit_mm, upper_limit_mm FROM final_sizes"
    ) == [("2025-03-30T00:05:00.000000Z", "007", 3.1, 3.08, 3.12)]
    assert [each.id for each in store.history.final_sizes()] == ["f"]
    assert save(store, reading(id="new")).sequences == {"new": 12}


@pytest.mark.parametrize("opener", [Store.open, History, upgrade_database])
def test_a_newer_database_is_refused(url, opener):
    upgrade_database(url)
    run(url, f"UPDATE {VERSION_TABLE} SET version_num = '9999'")
    before = url.path and url.path.read_bytes()
    with pytest.raises(StoreError, match=r"newer release.*Upgrade gearstock"):
        opener(url)
    assert (url.path and url.path.read_bytes()) == before


def test_a_foreign_database_on_a_server_is_refused(server_url):
    run(server_url, "CREATE TABLE invoices (id integer)")
    with pytest.raises(StoreError, match="another program"):
        Store.open(server_url)
    assert run(server_url, schema.SERVER_TABLES) == [("invoices",)]


@pytest.mark.parametrize("fault", ["foreign", "text", "truncated", "overwritten"])
def test_a_foreign_or_damaged_file_is_refused_untouched(file_url, fault):
    upgrade_database(file_url)
    path = file_url.path
    sound = path.read_bytes()
    path.unlink()
    if fault == "foreign":
        with contextlib.closing(sqlite3.connect(path)) as connection:
            connection.execute("CREATE TABLE invoices (id)")
    else:
        overwritten = sound[:8192] + b"\xff" * 40960 + sound[49152:]
        path.write_bytes(
            {"text": b"time,part\n" * 50, "truncated": sound[:50_000], "overwritten": overwritten}[fault]
        )
    before = path.read_bytes()
    for _ in range(2):  # The second try would meet a lock that the first left behind.
        with pytest.raises(
            StoreError, match="another program" if fault == "foreign" else r"damaged.*restore"
        ):
            Store.open(file_url)
    assert path.read_bytes() == before


@pytest.mark.parametrize("fault", ["emptied", "deleted"])
def test_a_log_without_its_database_is_not_thrown_away(file_url, open_store, tmp_path, fault):
    live = open_store(resolve_url("sqlite:///live.db", tmp_path))
    save(live, reading())
    file_url.path.parent.mkdir()
    log = shutil.copy(tmp_path / "live.db-wal", file_url.path.with_name("gearstock.db-wal"))
    if fault == "emptied":
        file_url.path.touch()
    with pytest.raises(StoreError, match=r"gearstock\.db-wal.*restore"):
        open_store(file_url)
    assert log.read_bytes() == (tmp_path / "live.db-wal").read_bytes()


def test_a_server_that_cannot_hold_every_character_is_refused(postgres, tmp_path):
    with postgres.connect() as connection:
        connection.execute("CREATE DATABASE western ENCODING 'WIN1252' TEMPLATE template0")
    with pytest.raises(StoreError, match=r"WIN1252.*UTF8"):
        upgrade_database(resolve_url(postgres.url("western"), tmp_path))


def test_reading_creates_nothing(url, tmp_path):
    with pytest.raises(NoDatabase):
        History(url)
    assert list(tmp_path.iterdir()) == []
    assert url.path or run(url, schema.SERVER_TABLES) == []


@pytest.fixture
def next_release(url, open_store, tmp_path, monkeypatch, request):
    """Leaves a database of this release, and returns a function that adds a revision with the given body."""
    store = open_store(url)
    save(store, *one_of_each())
    store.close()
    if not url.path:
        monkeypatch.setenv("PATH", str(request.getfixturevalue("postgres").programs))
    copy = shutil.copytree(MIGRATIONS, tmp_path / "migrations")
    monkeypatch.setattr(running, "__file__", str(copy / "running.py"))
    for module in (schema, upgrading):
        monkeypatch.setattr(module, "REVISIONS", [*REVISIONS, "next"])
    head = f"from alembic import op\nrevision, down_revision = 'next', '{REVISIONS[-1]}'\n"
    return lambda body: (copy / "versions" / "next.py").write_text(f"{head}def upgrade(): {body}")


def test_an_older_database_is_backed_up_and_then_migrated(url, next_release, open_store, tmp_path):
    next_release("op.execute('CREATE TABLE added (id integer)')")
    with pytest.raises(StoreError, match="older release"):
        History(url)
    open_store(url)
    assert run(url, "SELECT * FROM added") == []
    assert all_records(url) == one_of_each()
    assert len(list(tmp_path.rglob(f"*.schema-{REVISIONS[-1]}-*"))) == 1


@pytest.mark.parametrize("url", ["server_url"], indirect=True)
def test_an_upgraded_station_waits_for_the_plants_upgrade(
    url, next_release, open_store, postgres, tmp_path, capsys
):
    next_release("op.execute('CREATE TABLE added (id integer)')")
    store, waiting = open_store(resolve_url("sqlite:///upgraded.db", tmp_path)), reading()
    save(store, waiting)
    station_file = tmp_path / "station.toml"
    station_file.write_text(f'plant.database = "{postgres.url(url.server_options()["dbname"])}"')
    forwarder = Forwarder(store.url, url, poll_seconds=0.02)
    forwarder.start()
    try:
        assert "Run `gearstock upgrade STATION_FILE --plant`" in wait_until(lambda: forwarder.status.problem)
        assert (schema.stored_revision(url), all_records(url)) == (REVISIONS[-1], one_of_each())
        upgrade(station_file, plant=True)
        wait_until(lambda: forwarder.status == (0, None))
    finally:
        forwarder.stop()
    (dump,) = tmp_path.glob("*.dump")
    assert f"from schema {REVISIONS[-1]} to next. Its backup is {dump}" in capsys.readouterr().out
    assert all_records(url) == [*one_of_each(), waiting]


def test_a_migration_that_fails_changes_nothing(url, next_release):
    next_release("op.execute('DROP VIEW final_sizes'); op.execute('SELECT * FROM missing')")
    with pytest.raises(StoreError, match="missing"):
        Store.open(url)
    assert schema.stored_revision(url) == REVISIONS[-1]
    assert run(url, "SELECT serial FROM final_sizes") == [("007",)]
