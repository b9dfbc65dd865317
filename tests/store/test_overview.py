"""The yields that the overview keeps between looks. Sizes are spans; the part is good from 15.456 to 15.496."""

import contextlib
from datetime import UTC, datetime, timedelta

import pytest

from gearstock.store import History, backup, restore, upgrade_database
from gearstock.store.appending import Appender
from gearstock.store.overview import Overview
from gearstock.store.plant_desk import append_at_plant
from tests.store.samples import save
from tests.support.routes import Floor
from tests.support.time_zone import in_central_europe

NOON = datetime(2025, 3, 3, 12, tzinfo=UTC)


class Plant(Floor):
    def __init__(self, store, overview):
        super().__init__()
        self.store, self.overview, self._sent = store, overview, 0

    def send(self):
        save(self.store, *self.records[self._sent :])
        self._sent = len(self.records)

    def yields(self, now=NOON):
        self.send()
        return {it.name: (it.good_today, it.gears_today) for it in self.overview.stations(now)}


@pytest.fixture
def plant(store):
    with in_central_europe(), contextlib.closing(Overview(store.history)) as overview:
        yield Plant(store, overview)


def test_a_restored_plant_is_counted_afresh_though_it_has_passed_its_old_place(
    postgres, server_url, tmp_path, monkeypatch
):
    monkeypatch.setenv("PATH", str(postgres.programs))
    upgrade_database(server_url)
    dump, lost, later = backup(server_url, tmp_path), Floor(), Floor()
    lost.visit("A", 15.476)
    later.visit("B", 15.430)
    later.visit("C", 15.430, station="g2")
    with (
        contextlib.closing(History(server_url)) as history,
        contextlib.closing(Overview(history)) as overview,
    ):
        append_at_plant(server_url, lost.records)
        assert [it.good_today for it in overview.stations(NOON)] == [1]
        restore(dump, server_url)
        append_at_plant(server_url, later.records)
        shown = {it.name: (it.last.workpiece.serial, it.good_today) for it in overview.stations(NOON)}
    assert shown == {"g1": ("B", 0), "g2": ("C", 0)}


def test_each_record_that_changes_a_result_shows_at_the_next_look(plant):
    for serial in "ABC":
        plant.visit(serial, 15.476, id=serial)
    plant.visit("D", 15.510)
    assert plant.yields() == {"g1": (3, 4)}

    plant.visit("A", 15.476, batch="L2", station="g2")
    assert plant.yields() == {"g1": (3, 4), "g2": (1, 1)}, "another batch's serial is another gear"

    (rework,) = plant.visit("D", 15.476, station="g2")
    assert plant.yields() == {"g1": (3, 3), "g2": (2, 2)}
    plant.void(rework)
    assert plant.yields() == {"g1": (3, 4), "g2": (1, 1)}, "the first result counts again"

    (thin,) = plant.visit("B", 15.430, station="g2", finished=False)
    assert plant.yields() == {"g1": (2, 4), "g2": (1, 1)}, "condemned by a visit that has no finish"
    plant.void(thin)
    assert plant.yields() == {"g1": (3, 4), "g2": (1, 1)}

    plant.visit("C", 15.520, id="C", finished=False)
    assert plant.yields() == {"g1": (2, 3), "g2": (1, 1)}, "a reading after the finish is a conflict"

    assert plant.yields(NOON + timedelta(days=1)) == {"g1": (0, 0), "g2": (0, 0)}


def test_a_result_that_arrived_during_a_count_can_still_be_withdrawn(plant, monkeypatch):
    plant.visit("A", 15.476)
    plant.send()
    (late,) = plant.visit("B", 15.476)
    sizes = plant.store.history.latest_final_sizes
    with monkeypatch.context() as patch:
        patch.setattr(plant.store.history, "latest_final_sizes", lambda wanted: plant.send() or sizes(wanted))
        assert [it.gears_today for it in plant.overview.stations(NOON)] == [2]
    plant.void(late)
    assert plant.yields() == {"g1": (1, 1)}


def test_a_station_whose_clock_is_ahead_is_counted_at_the_next_look(plant, monkeypatch):
    # The plant sorts such a station's records by their arrival, which is before their time.
    monkeypatch.setattr(Appender, "_sort_time", lambda *_: "2025-03-03T00:00:00.000000Z")
    plant.visit("A", 15.476)
    assert plant.yields() == {"g1": (1, 1)}
    plant.visit("B", 15.510)
    assert plant.yields() == {"g1": (1, 2)}
