"""From bytes on a wire to the database and the page."""

import os
import pty
import tty

import pytest
from playwright.sync_api import expect

from gearstock_simulators import ModbusGauge, RegisterMap
from tests.support.daemon import gauge, running_daemon, station
from tests.support.simulators import simulated

# A row of model_sizes.json: 30.5 µm per flank above its target.
MODEL_PART = """
number = "model"
units = "mm"
[gear]
teeth = 50
module = 1
profile_shift = 0.127
[balls]
diameter = 1.849
[size]
by = "thickness"
min = 1.653244766
max = 1.673244766
"""


def test_a_frame_on_a_pty_becomes_stock_in_the_database_and_on_the_page(tmp_path, page):
    gauge_end, daemon_end = pty.openpty()
    tty.setraw(daemon_end)
    try:
        with running_daemon(tmp_path, station() + gauge("span", "sylvac", os.ttyname(daemon_end))) as daemon:
            page.goto(daemon.url)
            expect(page.locator("[data-gauge=span]")).to_have_attribute("data-state", "online")
            with daemon.events() as events:
                os.write(gauge_end, b"+015.576\r")
                announced = events.next("reading")
            [row] = daemon.rows("select * from readings")
            assert (row["raw"], row["verdict"], row["value_mm"]) == ("+015.576", "grind", 15.576)
            assert row["stock_per_flank_mm"] == pytest.approx(0.0500, abs=1e-9)
            assert row["radial_infeed_mm"] == pytest.approx(0.1997, abs=5e-5)
            assert announced["radial_infeed_mm"] == row["radial_infeed_mm"]
            expect(page.locator("#stock")).to_have_text("50.0")
            # 199.697, rounded toward leaving metal.
            expect(page.locator("#infeed")).to_have_text("199.6")
            expect(page.locator("#verdict")).to_have_text("GRIND")
            expect(page.locator("#limits")).to_contain_text("15.456")
    finally:
        os.close(gauge_end)
        os.close(daemon_end)


@pytest.mark.parametrize("wire", ["tcp", "pty"])
def test_a_modbus_gauge_is_live_until_the_foot_switch_stores_it(tmp_path, page, wire):
    with simulated(ModbusGauge(RegisterMap(scale=1e-6)), on=wire) as balls:
        balls.device.set(53.238335384)
        keys = {"device_id": 1, "register": 0, "type": "int32", "scale": 1e-6}
        text = station(part="model", process="form") + gauge("balls", "modbus", balls.port, **keys)
        with running_daemon(tmp_path, text, {"model": MODEL_PART}) as daemon:
            page.goto(daemon.url)
            expect(page.locator("#verdict")).to_have_text("LIVE")
            expect(page.locator("#stock")).to_have_text("30.5")
            expect(page.locator("#infeed")).to_have_text("–")
            assert daemon.readings() == []
            page.keyboard.press("Space")
            # Half the excess over 53.086592, which the simulated gear reads at its target.
            expect(page.locator("#infeed")).to_have_text("75.8")
            [row] = daemon.wait_for_rows("select * from readings")
            assert row["stock_per_flank_mm"] == pytest.approx(0.0305, abs=1e-6)
            assert row["radial_infeed_mm"] == pytest.approx(0.0758717, abs=1e-6)
