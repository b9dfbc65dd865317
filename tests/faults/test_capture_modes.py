"""When a value becomes a reading."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from gearstock_simulators import MahrGauge, ModbusGauge, SylvacGauge, UWaveReceiver, UWaveStatus
from tests.faults.shop import Shop
from tests.support.waiting import wait_until

OPEN = 25.0
POLL, SETTLE = 0.01, 0.05
# More polls than a value needs to settle, however slowly they come.
REST = round(SETTLE / POLL) + 5


class Scripted(MahrGauge):
    """Takes the next size of its script at each request, and rests at the last."""

    def __init__(self):
        super().__init__()
        self.script = []
        self.set(OPEN)

    def answer(self, request, failing=False):
        if self.script:
            self.set(self.script.pop(0))
        return super().answer(request, failing)


def play(cell, sizes):
    cell.device.script = list(sizes)
    wait_until(lambda: not cell.device.script)
    cell.wait_for_polls(1)


def travel(start, end):
    """Through plausible sizes too, in steps wider than the settling band."""
    return [round(start + (end - start) * step / 10, 3) for step in range(10)]


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    with Shop() as shop:
        for name in ("button", "hold"):
            shop.add(name, shop.simulate(SylvacGauge()))
        shop.add("polled hold", shop.simulate(SylvacGauge()), capture="manual", poll=3600)
        shop.add("manual", shop.simulate(MahrGauge()), capture="manual")
        shop.add("fresh text", shop.simulate(MahrGauge()), capture="manual")
        shop.add("fresh rtu", shop.simulate(ModbusGauge()))
        shop.add("fresh tcp", shop.simulate(ModbusGauge(), "tcp"))
        shop.add("late text", shop.simulate(MahrGauge()), timeout=1)
        for name in ("settled", "settled replug", "settled master"):
            shop.add(name, shop.simulate(Scripted()), capture="settled", poll=POLL, settle_seconds=SETTLE)
        every = shop.simulate(Scripted())
        every.faults.hold = True
        shop.add("every", every, capture="every", poll=POLL, timeout=60)
        for name in ("battery", "lost", "cancel"):
            shop.add(name, shop.simulate(UWaveReceiver()))
        yield shop.start(tmp_path_factory.mktemp("capture"))


def test_every_stores_each_poll(shop):
    simulator = shop.simulator("every")
    wait_until(lambda: simulator.held)
    sizes = [15.576, 15.576, 15.575, 15.561, 15.561, 15.540]
    simulator.device.script = list(sizes)
    for _ in range(1 + len(sizes)):
        simulator.release()
        wait_until(lambda: simulator.held)
    assert shop["every"].wait_for_value(15.540) == [OPEN, *sizes]


def test_button_stores_each_press_and_asks_nothing(shop):
    cell = shop["button"]
    for size in (15.576, 15.576, 15.540):
        cell.simulator.measure(size)
    assert cell.wait_for_value(15.540) == [15.576, 15.576, 15.540]
    assert cell.simulator.requests == []


def test_manual_shows_the_value_live_and_stores_it_only_on_capture(shop):
    cell = shop["manual"]
    cell.simulator.measure(15.576)
    wait_until(lambda: float(cell.gauge["live"]) == 15.576)
    assert (cell.status["display"]["freshness"], cell.status["display"]["infeed"]) == ("live", None)
    cell.device.set(15.540)
    cell.capture()
    assert cell.values == [15.540]


def test_settled_stores_one_reading_for_each_placement(shop):
    cell = shop["settled"]
    play(cell, [OPEN] * REST + travel(15.70, 15.55) + travel(15.55, 15.70) + [OPEN] * REST)
    assert cell.values == []
    play(cell, travel(15.70, 15.576) + [15.576, 15.577, 15.576] + [15.576] * 2 * REST)
    # Eased off and left there, the anvils are on no gear.
    play(cell, travel(15.576, 15.65) + [15.65] * REST + [OPEN] * REST)
    play(cell, travel(15.70, 15.540) + [15.540] * REST)
    assert cell.wait_for_value(15.540) == [pytest.approx(15.576, abs=0.0011), 15.540]


def test_a_master_that_is_nudged_is_no_placement(shop):
    cell = shop["settled master"]
    cell.daemon.post("/mastering", cell.name, gauge="span", master=15.576)
    play(cell, [15.576])
    cell.daemon.post("/mastering/capture", cell.name)
    play(cell, [15.576] * REST + [15.579] * REST + [OPEN] * REST + [15.540] * REST)
    assert cell.wait_for_value(15.540) == [15.540]


def test_a_replug_does_not_store_the_same_placement_again(shop):
    cell = shop["settled replug"]
    play(cell, [15.576] * REST)
    cell.simulator.unplug()
    cell.wait_for(state="offline")
    cell.simulator.replug()
    play(cell, [15.576] * REST + [OPEN] * REST + [15.540] * REST)
    assert cell.wait_for_value(15.540) == [15.576, 15.540]


@pytest.mark.parametrize("name", ["fresh text", "fresh rtu", "fresh tcp"])
def test_a_capture_does_not_use_the_poll_that_was_in_flight(shop, name):
    cell = shop[name]
    cell.device.set(15.576)
    cell.faults.hold_once = True
    wait_until(lambda: cell.simulator.held)
    cell.device.set(15.540)
    with ThreadPoolExecutor() as pool:
        captured = pool.submit(cell.capture)
        # A few round trips give the capture time to reach the daemon, which must keep it waiting.
        for _ in range(5):
            assert cell.values == []
        cell.simulator.release()
        assert captured.result() == 15.540


def test_the_late_answer_to_a_failed_capture_is_not_taken_for_a_press(shop):
    cell = shop["late text"]
    cell.device.set(15.576)
    cell.faults.hold_once = True
    refusal = cell.try_capture()
    assert (refusal.status_code, "does not answer" in refusal.json()["detail"]) == (503, True)
    cell.simulator.release()
    cell.wait_for(rejected=1)
    assert "late answer" in cell.gauge["notice"]
    cell.simulator.measure(15.540)
    assert cell.wait_for_value(15.540) == [15.540]


@pytest.mark.parametrize(("name", "stored"), [("hold", [15.576, 15.540]), ("polled hold", [15.540])])
def test_a_sylvac_in_hold_does_not_give_the_value_of_its_last_press(shop, name, stored):
    cell = shop[name]
    cell.simulator.measure(15.576)
    wait_until(lambda: cell.values or cell.gauge["rejected"])
    cell.device.set(15.540)
    cell.capture()
    assert cell.values == stored


def after_a_reading(shop, name, status):
    cell = shop[name]
    cell.simulator.measure(15.576)
    cell.simulator.measure(15.540)
    cell.wait_for_value(15.540)
    cell.simulator.send(cell.device.status(status))
    return cell


def test_a_low_battery_is_shown_and_spoils_no_reading(shop):
    cell = after_a_reading(shop, "battery", UWaveStatus.BATTERY_LOW)
    assert "battery is low" in wait_until(lambda: cell.gauge["notice"])
    assert (cell.gauge["state"], cell.status["display"]["freshness"]) == ("online", "current")


def test_a_reading_lost_on_the_radio_makes_the_last_one_stale(shop):
    cell = after_a_reading(shop, "lost", UWaveStatus.READING_LOST)
    assert "was lost" in wait_until(lambda: cell.gauge["notice"])
    assert (cell.status["display"]["freshness"], cell.status["display"]["infeed"]) == ("stale", None)


def test_data_cancel_voids_the_last_reading_and_no_other(shop):
    cell = after_a_reading(shop, "cancel", UWaveStatus.DATA_CANCEL)
    cell.simulator.send(cell.device.status(UWaveStatus.DATA_CANCEL))
    assert "no reading to cancel" in wait_until(lambda: cell.gauge["notice"])
    voided = "select value_mm from readings join voids on voids.reading_id = readings.id"
    assert shop.daemon.wait_for_rows(voided) == [{"value_mm": 15.540}]
    assert [float(reading["value"]) for reading in cell.status["recent"]] == [15.576]
