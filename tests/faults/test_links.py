"""Cables that are pulled, lines that are shared, and devices that are dead or late."""

import os
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from gearstock_simulators import MahrGauge, MitutoyoMux, ModbusGauge, RegisterMap, SylvacGauge
from tests.faults.shop import Shop
from tests.support.daemon import toml_keys
from tests.support.programs import require_program
from tests.support.simulators import CABLE
from tests.support.waiting import wait_until

PLUG_IN = """
from gearstock_drivers import Codec, Driver, PortSettings, Sample

class AcmeCodec(Codec):
    request = b"?\\r"

    def decode(self, line):
        return Sample(float(line.removesuffix(" mm")), "mm", line)  # raises on an error frame

DRIVER = Driver(name="acme", settings=PortSettings, codec=AcmeCodec)
"""
# Loaded into the daemon with the plug-in, so that no test waits half a second for each reconnect.
QUICK_RECONNECT = "from gearstock_drivers import link\nlink.RECONNECT_DELAY = 0.1\n"
LATE_TIMEOUT = 0.2
WIRES = sorted({CABLE, "tcp"})
THERMOMETER = RegisterMap(device_id=9, type="int16", scale=0.1, units="celsius")


def install_plug_in(folder):
    """What pip leaves behind. Returns an environment that finds it."""
    (folder / "acme_gauge.py").write_text(PLUG_IN + QUICK_RECONNECT)
    (about := folder / "acme_gauge-1.0.dist-info").mkdir()
    (about / "METADATA").write_text("Metadata-Version: 2.1\nName: acme-gauge\nVersion: 1.0\n")
    (about / "entry_points.txt").write_text("[gearstock.drivers]\nacme = acme_gauge:DRIVER\n")
    return os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, [str(folder), os.getenv("PYTHONPATH")]))}


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    with Shop() as shop:
        for on in WIRES:
            shop.add(f"sylvac {on}", shop.simulate(SylvacGauge(), on))
            shop.add(f"modbus {on}", shop.simulate(ModbusGauge(), on))
        absent = shop.simulate(SylvacGauge())
        absent.unplug()
        shop.add("absent", absent)

        mux = shop.simulate(MitutoyoMux())
        for channel in (1, 2):
            shop.add(f"mux {channel}", mux, channel=channel)
        bus = shop.simulate(
            ModbusGauge(*(RegisterMap(device_id=number) for number in (1, 2, 3)), framing="rtu")
        )
        for number in (1, 2):
            shop.add(f"bus {number}", bus, device_id=number, poll=0.02)
        shop.add("bus 3", bus, device_id=3, poll=0.02, timeout=0.1)
        for on in WIRES:
            slow = shop.simulate(ModbusGauge(RegisterMap(), RegisterMap(register=2), framing="rtu"), on)
            slow.device.set(15.576, 1)
            slow.device.set(15.540, 2)
            for register in (0, 2):
                shop.add(
                    f"late {on} {register}", slow, register=register, capture="every", timeout=LATE_TIMEOUT
                )
        shop.add("late capture", shop.simulate(ModbusGauge()), poll=3600, timeout=LATE_TIMEOUT)

        warm = shop.simulate(ModbusGauge(RegisterMap(), THERMOMETER))
        sensor = {"measures": "part", "driver": "modbus", "port": warm.port, "poll": 0.05, "timeout": 0.3}
        shop.add(
            "warm", warm, "[[station.sensor]]\n" + toml_keys(sensor | THERMOMETER.settings() | {"units": "C"})
        )

        shop.add("acme", shop.simulate(MahrGauge()), driver="acme", units=None)
        shop.add("acme failing", shop.simulate(MahrGauge()), driver="acme", units=None, capture="manual")
        shop.add("nagging", shop.simulate(MahrGauge()), capture="manual", poll=0.01)
        folder = tmp_path_factory.mktemp("links")
        yield shop.start(folder, env=install_plug_in(folder))


@pytest.mark.parametrize("name", [f"{driver} {on}" for driver in ("sylvac", "modbus") for on in WIRES])
def test_an_unplug_makes_the_number_stale_and_a_replug_brings_readings_back(shop, name):
    cell = shop[name]
    cell.device.set(15.576)
    cell.capture()
    cell.simulator.unplug()
    cell.wait_for(state="offline", live=None)
    assert cell.simulator.port in cell.gauge["detail"]
    assert (cell.status["display"]["freshness"], cell.status["display"]["infeed"]) == ("stale", None)
    assert cell.try_capture().status_code == 503
    cell.simulator.replug()
    cell.wait_for(state="online")
    assert cell.status["display"]["infeed"] is None
    cell.device.set(15.540)
    cell.capture()
    if "modbus" in name:
        cell.wait_for_polls(1)
    assert (cell.values, cell.status["display"]["freshness"]) == ([15.576, 15.540], "current")


@pytest.mark.skipif(CABLE != "pty", reason="needs a pty")
def test_a_gauge_that_is_absent_at_the_start_is_read_once_it_is_plugged_in(shop):
    wait_until(lambda: "Plug the gauge in" in shop.daemon.gauge(name="absent")["detail"])
    shop.simulator("absent").replug()
    cell = shop["absent"]
    cell.simulator.measure(15.576)
    assert cell.wait_for_value(15.576) == [15.576]


def test_two_stations_share_a_multiplexer(shop):
    first, second = shop["mux 1"], shop["mux 2"]
    first.simulator.send(b"02A+0015.540\r01A+0015.576\r03A+0015.500\r921\r")
    second.wait_for(state="fault")
    assert (first.wait_for_value(15.576), second.wait_for_value(15.540)) == ([15.576], [15.540])
    assert (first.gauge["state"], first.status["display"]["freshness"]) == ("online", "current")
    first.device.set(15.561, 1)
    first.device.set(15.522, 2)
    with ThreadPoolExecutor() as pool:
        assert list(pool.map(lambda cell: cell.capture(), [first, second] * 3)) == [15.561, 15.522] * 3


def test_stations_share_a_bus_and_a_dead_id_is_asked_seldom(shop):
    cells = [shop[f"bus {number}"] for number in (1, 2, 3)]
    bus, sizes = cells[0].simulator, [15.576, 15.540, 15.522]
    for channel, size in enumerate(sizes, 1):
        bus.device.set(size, channel)
    bus.device.silent_ids.add(3)
    cells[2].wait_for(state="offline", live=None)
    assert "Device 3" in cells[2].gauge["detail"]
    assert cells[2].try_capture().status_code == 503
    cells[0].wait_for_polls(45)
    asked = [request[0] for request in bus.requests[-45:]]
    assert asked.count(3) < min(asked.count(1), asked.count(2)) / 2
    assert [(cell.capture(), cell.gauge["timeouts"]) for cell in cells[:2]] == [(15.576, 0), (15.540, 0)]
    bus.device.silent_ids.clear()
    assert wait_until(lambda: cells[2].try_capture().json().get("value_mm")) == 15.522


def five_timeouts_from_now():
    due = time.monotonic() + 5 * LATE_TIMEOUT
    return lambda: time.monotonic() > due


def test_a_reply_five_timeouts_late_is_not_credited_to_another_register(shop):
    """With `hold` the device stalls and then catches up. With `hold_once` later replies overtake the late one."""

    def be_late(on, switch):
        first, second = shop[f"late {on} 0"], shop[f"late {on} 2"]
        setattr(first.faults, switch, True)
        wait_until(lambda: first.simulator.held)
        wait_until(five_timeouts_from_now())
        first.simulator.release()
        first.faults.hold = False
        first.simulator.release()
        counts = len(first.values), len(second.values)
        wait_until(lambda: len(first.values) > counts[0] + 2 and len(second.values) > counts[1] + 2)
        assert (set(first.values), set(second.values)) == ({15.576}, {15.540}), switch
        assert first.gauge["timeouts"] + second.gauge["timeouts"] > 0, switch
        assert first.gauge["rejected"] + second.gauge["rejected"] > 0, switch

    with ThreadPoolExecutor() as pool:
        list(pool.map(be_late, WIRES, ("hold", "hold_once")))


def test_a_reply_five_timeouts_late_is_not_credited_to_a_later_capture(shop):
    cell = shop["late capture"]
    cell.device.set(15.576)
    cell.faults.hold = True
    assert cell.try_capture().status_code == 503
    wait_until(five_timeouts_from_now())
    cell.device.set(15.540)
    owed = cell.simulator.held
    with ThreadPoolExecutor() as pool:
        captured = pool.submit(cell.try_capture)
        wait_until(lambda: cell.simulator.held > owed)
        cell.faults.hold = False
        cell.simulator.release()
        wait_until(lambda: captured.result().is_success or cell.try_capture().is_success)
    assert cell.values == [15.540]


def test_a_sensor_corrects_the_size_and_its_death_stops_the_advice(shop):
    cell = shop["warm"]
    cell.device.set(15.576, 1)
    cell.device.set(40, 2)
    # 20 K of steel's 11.5 µm/(m K) is 3.58 µm on this span.
    wait_until(lambda: cell.status["part_c"] == 40 and cell.capture() == pytest.approx(15.57242, abs=1e-5))
    cell.device.silent_ids.add(THERMOMETER.device_id)
    wait_until(lambda: cell.status["part_c"] is None)
    reading = shop.daemon.capture(name="warm")
    assert (reading["verdict"], reading["radial_infeed_mm"]) == ("suspect", None)
    assert "part temperature sensor is not working" in reading["cause"]
    cell.device.silent_ids.clear()
    wait_until(lambda: shop.daemon.capture(name="warm")["verdict"] == "grind")


def test_a_driver_from_another_package_is_read_and_one_that_raises_stops_no_other(shop):
    sound, failing = shop["acme"], shop["acme failing"]
    failing.faults.errors = True
    wait_until(lambda: "failed and is restarting" in (failing.gauge["detail"] or ""))
    failing.wait_for_polls(2)
    sound.simulator.measure(15.576)
    assert sound.wait_for_value(15.576) == [15.576]
    assert shop.daemon.log.count(f"The driver on {failing.simulator.port} failed.") == 1
    failing.device.set(15.540)
    failing.faults.errors = False
    assert wait_until(lambda: failing.try_capture().json().get("value_mm")) == 15.540


def test_a_fault_that_repeats_does_not_flood_the_log(shop):
    cell = shop["nagging"]
    lines = shop.daemon.log.count("\n")
    cell.faults.noise = True
    for failing in (True, False) * 10:
        cell.faults.errors = failing
        cell.wait_for_polls(2)
    assert min(cell.gauge["faults"], cell.gauge["rejected"]) >= 10
    assert shop.daemon.log.count("\n") - lines < 5


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def test_the_daemon_reads_gauges_through_ser2net(tmp_path):
    ser2net = require_program("ser2net")
    # A pty has no control lines for the server to confirm.
    ways = {"socket": ("tcp", ""), "rfc2217": ("telnet(rfc2217),tcp", "?ign_set_control")}
    with Shop() as shop:
        connections = ""
        for scheme, (accepter, options) in ways.items():
            gauge, port = shop.simulate(MitutoyoMux()), free_port()
            connections += (
                f"connection: &{scheme}\n  accepter: {accepter},127.0.0.1,{port}\n"
                f"  connector: serialdev(nouucplock),{gauge.port},9600n81,local\n"
            )
            shop.add(scheme, gauge, port=f"{scheme}://127.0.0.1:{port}{options}")
        (tmp_path / "ser2net.yaml").write_text(connections)
        server = shop.enter_context(subprocess.Popen([ser2net, "-n", "-c", tmp_path / "ser2net.yaml"]))
        shop.callback(server.kill)
        shop.start(tmp_path)
        cells = [shop[scheme] for scheme in ways]
        for cell in cells:
            cell.device.set(15.576)
            cell.capture()
            cell.simulator.measure(15.540)
            assert cell.wait_for_value(15.540) == [15.576, 15.540]
        server.kill()
        for cell in cells:
            cell.wait_for(state="offline")
