"""What a restart or a slip of the hand must not turn into a reading, a result or a void."""

import pytest

from gearstock.station.entry import values_near
from tests.faults.shop import Shop
from tests.faults.test_capture_modes import OPEN, POLL, REST, SETTLE, Scripted, play
from tests.support.daemon import gauge, station


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    """Each station is left in the middle of something, and the daemon is killed and started again."""
    with Shop() as shop:
        for name in ("gear", "master"):
            shop.add(name, shop.simulate(Scripted()), capture="settled", poll=POLL, settle_seconds=SETTLE)
        shop.text += station("undo") + gauge() + station("typed") + gauge()
        daemon = shop.start(tmp_path_factory.mktemp("restarts")).daemon
        enter(daemon, "gear", "A1")
        play(shop["gear"], [15.480] * REST)
        shop["gear"].wait_for_value(15.480)
        enter(daemon, "gear", "A2")
        daemon.post("/mastering", "master", gauge="span", master=15.476)
        play(shop["master"], [15.476] * REST)
        daemon.request("DELETE", "/mastering", "master").raise_for_status()
        enter(daemon, "undo", "B1", "15.480", "15.450", "21.600")
        daemon.close()
        daemon.start()
        yield shop


def enter(daemon, name, *lines):
    for line in lines:
        daemon.post("/entry", name, text=line)


@pytest.mark.parametrize(("name", "resting", "stored"), [("gear", 15.480, [15.480]), ("master", 15.476, [])])
def test_a_settling_gauge_stores_nothing_until_it_has_been_lifted(shop, name, resting, stored):
    play(shop[name], [resting] * REST + [OPEN] * REST + [15.540] * REST)
    assert shop[name].wait_for_value(15.540) == [*stored, 15.540]


def test_the_undo_barcode_does_not_void_the_reading_before_the_one_that_was_meant(shop):
    assert shop.daemon.request("POST", "/entry", "undo", text="*UNDO").status_code == 409
    assert shop.daemon.rows("SELECT id FROM voids") == []


def test_a_mistyped_reading_is_no_serial(shop):
    enter(shop.daemon, "typed", "C1", "15.480")
    assert "garbled" in shop.daemon.request("POST", "/entry", "typed", text="15,,450").json()["detail"]
    assert shop.daemon.status("typed")["workpiece"]["serial"] == "C1"
    for line, serial in (("26 450", "26 450"), ("S:15 450", "15 450")):
        enter(shop.daemon, "typed", "15.480", line)
        assert shop.daemon.status("typed")["workpiece"]["serial"] == serial


@pytest.mark.parametrize(
    "text",
    [
        *("15,,506", "15.506,", "15,5o6", "15 506", "15;506", "15.5.06", "１５．５０６"),
        *("15.506mn", "15.5o6mm", "l5.506", "15.t06", "15.50t6", "15.506++", "q15.506"),
    ],
)
def test_the_number_that_a_slip_stands_for(text):
    assert "15.506" in values_near(text)


@pytest.mark.parametrize("text", ["15506", "15-506", "15/506", "GEAR 15.506", "15.5A1B2C", "A 001"])
def test_a_usual_serial_stands_for_no_number(text):
    assert values_near(text) == []
