import contextlib
import shutil
from dataclasses import replace

import pytest

from gearstock.store import (
    Filter,
    Forwarder,
    History,
    StoreError,
    backup,
    forwarding,
    resolve_url,
    restore,
    upgrade_database,
)
from gearstock.store.connections import connect
from gearstock.store.fetching import news_for
from gearstock.store.plant_desk import append_at_plant
from gearstock_migrations import REVISIONS, VERSION_TABLE
from tests.store.samples import SNAPSHOT, all_records, finish, one_of_each, reading, save, workpiece
from tests.support.routes import Floor
from tests.support.waiting import wait_until


@pytest.fixture
def forward(server_url):
    with contextlib.ExitStack() as started:

        def start(source, poll_seconds=0.02, **options):
            forwarder = Forwarder(source, server_url, poll_seconds=poll_seconds, **options)
            forwarder.start()
            started.callback(forwarder.stop)
            return forwarder

        yield start


@pytest.fixture
def station(server_url, open_store, tmp_path):
    return lambda name="g1": open_store(resolve_url(f"sqlite:///{name}.db", tmp_path))


def arrived(plant_url, records):
    def ids():
        with contextlib.suppress(StoreError), contextlib.closing(History(plant_url)) as plant:
            plant.last_sequence()  # Raises until the plant is up and has its tables.
            return {record.id for record in all_records(plant_url)}
        return set()

    wait_until(lambda: ids() >= {record.id for record in records})


def test_every_kind_of_record_arrives_unchanged_and_in_order(station, forward, server_url, monkeypatch):
    monkeypatch.setattr(forwarding, "BATCH_RECORDS", 4)
    store, records = station(), [*one_of_each(), reading(-5, id="after a clock step")]
    save(store, *records)
    forwarder = forward(store.history)
    wait_until(lambda: forwarder.status == (0, None))
    assert all_records(server_url) == records
    with contextlib.closing(History(server_url)) as plant:
        assert plant.readings(Filter(part="4711")) == store.history.readings()
        assert plant.workpiece("w") == store.history.workpiece("w")


def test_three_stations_create_the_plant_and_forward_through_kills(
    postgres, station, forward, server_url, monkeypatch
):
    monkeypatch.setattr(forwarding, "BATCH_RECORDS", 20)
    stores = {name: station(name) for name in ("g1", "g2", "g3")}
    forwarders = [forward(store.url) for store in stores.values()]
    made = {name: [] for name in stores}
    for _ in range(3):
        for name, store in stores.items():
            readings = [reading(station=name) for _ in range(200)]
            made[name] += readings
            save(store, SNAPSHOT, *readings)
        arrived(server_url, readings[:1])
        postgres.kill()
        try:
            wait_until(lambda: all(forwarder.status.problem for forwarder in forwarders))
        finally:
            postgres.start()
    arrived(server_url, [readings[-1] for readings in made.values()])
    wait_until(lambda: all(forwarder.status == (0, None) for forwarder in forwarders))
    snapshot, *at_plant = all_records(server_url)
    assert snapshot == SNAPSHOT
    assert {name: [each for each in at_plant if each.station == name] for name in stores} == made


def test_a_hung_server_holds_up_neither_saving_nor_stopping(postgres, station, forward, server_url):
    store, readings = station(), [reading(), reading(), reading()]
    save(store, readings[0])
    upgrade_database(server_url)
    impatient = forward(store.url, patience_seconds=1)
    wait_until(lambda: impatient.status == (0, None))
    with postgres.frozen():
        save(store, *readings[1:])
        assert "server" in wait_until(lambda: impatient.status.problem)
        impatient.stop()
        restarted = forward(store.url)
        assert restarted.status.backlog == 2
    wait_until(lambda: restarted.status == (0, None))
    assert all_records(server_url) == readings


def test_a_plant_that_goes_back_while_a_batch_is_read_gets_all_again(
    station, forward, server_url, monkeypatch
):
    store, readings, read = station(), [reading(), reading()], forwarding.rows_between
    save(store, readings[0])
    forwarder = forward(store.url)
    wait_until(lambda: forwarder.status == (0, None))

    def read_during_a_restore(*arguments):
        monkeypatch.setattr(forwarding, "rows_between", read)
        with contextlib.closing(connect(server_url, writing=True)) as server:
            server.execute(
                "SET session_replication_role = replica; DELETE FROM readings; DELETE FROM forwarded"
            )
        return read(*arguments)

    monkeypatch.setattr(forwarding, "rows_between", read_during_a_restore)
    save(store, readings[1])
    arrived(server_url, readings[1:])
    assert all_records(server_url) == readings


def test_a_restored_or_cloned_station_neither_skips_nor_doubles(station, forward, server_url, tmp_path):
    old, lost_here, after_restore, of_clone = ([reading() for _ in range(size)] for size in (2, 5, 3, 9))
    store = station()
    save(store, *old)
    copy = backup(store.url, tmp_path / "copy.db")
    save(store, *lost_here)
    forwarder = forward(store.url)
    arrived(server_url, lost_here)
    forwarder.stop()
    store.close()
    restore(copy, store.url)
    shutil.copy(copy, tmp_path / "clone.db")
    for name, readings in (("g1", after_restore), ("clone", of_clone)):
        store = station(name)
        save(store, *readings)
        forward(store.url)
        arrived(server_url, readings)
    assert all_records(server_url) == old + lost_here + after_restore + of_clone


def test_a_workpiece_that_a_restored_station_finishes_again_keeps_both(
    station, forward, server_url, tmp_path
):
    piece, after = workpiece(), reading()
    true_end, second_end = finish(piece, 1), finish(piece, 9, thickness_mm=3.2)
    store = station()
    save(store, SNAPSHOT, piece)
    copy = backup(store.url, tmp_path / "copy.db")
    save(store, true_end)
    forwarder = forward(store.url)
    arrived(server_url, [true_end])
    forwarder.stop()
    store.close()
    restore(copy, store.url)
    store = station()
    save(store, second_end, after)
    forward(store.url)
    arrived(server_url, [after])
    assert all_records(server_url) == [SNAPSHOT, piece, true_end, second_end, after]


def test_a_restored_station_shows_its_backlog_while_the_plant_stays_away(
    postgres, station, forward, tmp_path
):
    store = station()
    save(store, reading())
    copy = backup(store.url, tmp_path / "copy.db")
    save(store, *(reading() for _ in range(5)))
    forwarder = forward(store.url)
    wait_until(lambda: forwarder.status == (0, None))
    forwarder.stop()
    store.close()
    restore(copy, store.url)
    store = station()
    with postgres.frozen():
        forward(store.url).stop()
        save(store, reading(), reading())
        assert forward(store.url).status.backlog == 2


def test_a_restored_plant_is_filled_up_again(postgres, station, forward, server_url, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(postgres.programs))
    store, readings = station(), [reading() for _ in range(6)]
    save(store, *readings[:2])
    forwarder = forward(store.url)
    arrived(server_url, readings[:2])
    dump = backup(server_url, tmp_path)
    save(store, *readings[2:4])
    forwarder.stop()
    store.close()
    store = station()
    save(store, *readings[4:])
    forward(store.url)
    arrived(server_url, readings)
    restore(dump, server_url)
    arrived(server_url, readings)
    assert all_records(server_url) == readings


def test_news_is_not_missed_when_a_restored_plant_has_passed_its_old_place(
    postgres, station, server_url, tmp_path, monkeypatch
):
    def ask(place):
        with (
            contextlib.closing(History(server_url)) as there,
            there.connect() as plant,
            here.history.connect() as local,
        ):
            return news_for(plant, local, ["g1"], [], place)

    monkeypatch.setenv("PATH", str(postgres.programs))
    floor, here = Floor(), station()
    floor.visit("A", 15.476)
    save(here, *floor.records)
    upgrade_database(server_url)
    append_at_plant(server_url, floor.records)
    dump, others = backup(server_url, tmp_path), [reading(station="g3") for _ in range(9)]
    append_at_plant(server_url, others)
    nothing, place = ask(None)
    restore(dump, server_url)
    (thin,) = floor.visit("A", 15.430, station="g2")
    append_at_plant(server_url, [*floor.records, *others])
    assert (nothing, thin.id in [record.id for record in ask(place)[0]]) == ([], True)


def test_a_restored_station_learns_of_a_later_result_that_it_has_forgotten(station, server_url):
    floor, here = Floor(), station()
    floor.visit("A", 15.476)
    save(here, *floor.records)
    (thick,) = floor.visit("A", 15.505)
    upgrade_database(server_url)
    append_at_plant(server_url, floor.records)
    with (
        contextlib.closing(History(server_url)) as there,
        there.connect() as plant,
        here.history.connect() as local,
    ):
        news, _ = news_for(plant, local, ["g1"], [], None)
    assert thick.id in [record.id for record in news]


def test_another_pcs_visit_goes_back_to_the_plant_as_it_came(
    postgres, station, open_store, forward, server_url, tmp_path, monkeypatch
):
    monkeypatch.setattr(forwarding, "BATCH_RECORDS", 2)
    floor, here = Floor(), station()
    before_restore = open_store(resolve_url(postgres.create_database(), tmp_path))
    floor.visit("A", 15.476)
    save(here, *floor.records)
    floor.visit("A", 15.430, station="g2")
    floor.visit("A", 15.476, station="from a file")
    floor.records[-3:] = [replace(record, imported=True) for record in floor.records[-3:]]
    save(before_restore, *floor.records)
    with before_restore.history.connect() as plant, here.history.connect() as local:
        news, _ = news_for(plant, local, ["g1"], [], None)
    save(here, *news)
    assert here.history.readings(Filter(station="g2")).items[0].reading.imported

    forward(here.history)
    arrived(server_url, floor.records)
    assert all_records(server_url)[: len(floor.records)] == floor.records


def test_a_schema_mismatch_pauses_forwarding(station, forward, server_url):
    store, readings = station(), [reading(), reading()]
    save(store, readings[0])
    forwarder = forward(store.url)
    arrived(server_url, readings[:1])
    with contextlib.closing(connect(server_url, writing=True)) as plant:
        plant.execute(f"UPDATE {VERSION_TABLE} SET version_num = '9999'")
        assert "newer release" in wait_until(lambda: forwarder.status.problem)
        save(store, readings[1])
        wait_until(lambda: forwarder.status.backlog == 1)
        assert all_records(server_url) == readings[:1]
        plant.execute(f"UPDATE {VERSION_TABLE} SET version_num = '{REVISIONS[-1]}'")
    wait_until(lambda: forwarder.status == (0, None))
    assert all_records(server_url) == readings


def test_a_plant_that_is_upgraded_between_two_batches_is_named_as_newer(station, forward, server_url):
    store, readings = station(), [reading(), reading()]
    save(store, readings[0])
    forwarder = forward(store.url, poll_seconds=600)
    arrived(server_url, readings[:1])
    with contextlib.closing(connect(server_url, writing=True)) as plant:
        plant.execute(f"UPDATE {VERSION_TABLE} SET version_num = '9999'")
        save(store, readings[1])
        forwarder.wake()
        assert "newer release" in wait_until(lambda: forwarder.status.problem)
        assert plant.execute("SELECT id FROM readings").fetchall() == [(readings[0].id,)]


def test_the_plant_cannot_be_a_file(file_url):
    with pytest.raises(StoreError, match="must be PostgreSQL"):
        Forwarder(file_url, file_url)
