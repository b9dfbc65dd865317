"""A gauge goes into the station file and the running daemon, or into neither."""

import asyncio
import os

import pytest

from gearstock.commissioning import adding
from gearstock.commissioning.held_ports import holder_of
from gearstock.commissioning.monitoring import legible
from gearstock.config.editing import with_gauge
from gearstock.config.station_file import load_config
from gearstock.files import InputError
from gearstock.outputs.plc import TRIGGER_REGISTER, PlcStation
from gearstock.service.bus import ReadingStored
from gearstock.service.daemon import running
from gearstock.service.runner import utc_now
from gearstock.station.refusal import RefusedError
from gearstock_simulators import MahrGauge, serve
from gearstock_simulators.transcript import escape
from tests.support.daemon import gauge, station, write_station_file
from tests.support.simulators import CABLE

TWO_STATIONS = """\
[[station]]  # Hall 2
name = "a"
[[station.gauge]]
name = "span"  # the blue one
driver = "manual"  # until the cable comes
serial_number = "M-17"
units = "in"

# The old grinder
[[station]]
name = "b"
[[station.gauge]]
name = "span"
driver = "manual"
"""


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_new_gauge_goes_before_the_comments_of_the_next_station(line_end):
    keys = {"name": "balls", "request": "R\r", "status": [{"bit": 1}]}
    table = '\n[[station.gauge]]\nname = "balls"\nrequest = "R\\r"\nstatus = [{bit = 1}]\n'
    wanted = TWO_STATIONS.replace("\n# The old", f"{table}\n# The old")
    assert with_gauge(TWO_STATIONS.replace("\n", line_end), 0, keys) == wanted.replace("\n", line_end)
    assert with_gauge(TWO_STATIONS.rstrip(), 1, keys) == TWO_STATIONS + table


def test_a_replaced_gauge_keeps_its_comments_and_serial_number_but_not_its_unit():
    edited = with_gauge(TWO_STATIONS, 0, {"name": "span", "driver": "mahr", "port": "COM3"}, replacing=0)
    assert edited == TWO_STATIONS.replace('"manual"  #', '"mahr"  #').replace('units = "in"', 'port = "COM3"')


def test_gauges_in_an_inline_list_are_left_to_an_editor():
    with pytest.raises(InputError, match="text editor"):
        with_gauge('[[station]]\ngauge = [{name = "span"}]\n', 0, {"name": "balls"})


@pytest.mark.skipif(os.name != "posix", reason="Windows has no links to ports")
def test_a_held_port_is_known_through_a_link(tmp_path):
    (tmp_path / "by-id").symlink_to(tmp_path / "ttyUSB0")
    assert holder_of(str(tmp_path / "ttyUSB0"), {str(tmp_path / "by-id"): "one"}) == "one"


def test_a_held_port_is_known_by_its_other_names():
    held = {"socket://localhost:4001": "two", "COM10": "three"}
    asked = ("tcp://127.0.0.1:4001", r"\\.\com10", "socket://127.0.0.1:4002", "COM1")
    assert [holder_of(port, held) for port in asked] == ["two", "three", None, None]


def test_a_monitor_shows_bytes_as_a_transcript_has_them():
    data = b" " + bytes(range(256)) + b" "
    assert legible(data) == escape(data)


@pytest.fixture
async def cable():
    simulator = await serve(MahrGauge(), CABLE)
    simulator.device.set(15.576)
    yield simulator
    await simulator.close()


@pytest.fixture
async def daemon(tmp_path):
    path = write_station_file(tmp_path, station() + gauge() + gauge("balls"))
    async with running(load_config(path)) as daemon:
        yield daemon


def add(daemon, cable, name="wired", replaces=None, **more):
    keys = {"name": name, "measures": "span", "driver": "mahr", "port": cable.port, **more}
    return adding.add_gauge(daemon, daemon.runners["grinder-1"], keys, "mm", replaces)


@pytest.mark.parametrize(
    ("replaces", "names"), [(None, ["span", "balls", "wired"]), ("span", ["wired", "balls"])]
)
async def test_the_plc_finds_the_gauges_in_the_order_of_the_file(daemon, cable, replaces, names):
    runner = daemon.runners["grinder-1"]
    await runner.capture("span", "15.6")
    plc = PlcStation(runner)
    await add(daemon, cable, replaces=replaces)
    assert [each.setup.name for each in load_config(daemon.config.path).stations[0].gauges] == names
    assert list(runner.feeds) == [each.name for each in daemon.statuses["grinder-1"].view().gauges] == names
    assert {name for _, name in daemon.gauges} == set(names)
    stored = asyncio.Queue()
    with daemon.bus.listen(ReadingStored, stored.put_nowait):
        plc.write(TRIGGER_REGISTER, [names.index("wired") + 1])
        reading = (await stored.get()).reading
    assert (reading.gauge, reading.value_mm) == ("wired", 15.576)


async def test_a_comparator_cannot_inherit_the_zero_of_the_gauge_before_it(daemon, cable):
    runner = daemon.runners["grinder-1"]
    runner.station.begin_mastering("span", 15.46, utc_now())
    await runner.capture_master("15.46")
    with pytest.raises(InputError, match="Another gauge was mastered as span"):
        await add(daemon, cable, "span", "span", comparator=True)
    await add(daemon, cable, "span", "span", comparator=True, serial_number="7")
    assert (await runner.capture("span")).verdict == "suspect"


async def test_the_old_file_is_put_back_if_the_cable_is_pulled_after_the_trial(daemon, cable, monkeypatch):
    path, start, written = daemon.config.path, daemon.add_gauge, []
    before = path.read_bytes()

    async def pull_and_start(*arguments):
        written.append(path.read_text())
        await cable.close()
        await start(*arguments)

    monkeypatch.setattr(daemon, "add_gauge", pull_and_start)
    with pytest.raises(InputError, match="could not be started"):
        await add(daemon, cable, "span", "span")
    assert "mahr" in written[0]
    assert path.read_bytes() == before
    assert (await daemon.runners["grinder-1"].capture("span", "15.6")).value_mm == 15.6


async def test_nothing_is_added_during_a_mastering_or_to_gauges_edited_by_hand(daemon, cable):
    path, running_station = daemon.config.path, daemon.runners["grinder-1"].station
    running_station.begin_mastering("span", 15.46, utc_now())
    with pytest.raises(RefusedError, match="mastering"):
        await add(daemon, cable)
    running_station.end_mastering(utc_now())
    path.write_text(path.read_text() + gauge("third"))
    with pytest.raises(InputError, match="Restart"):
        await add(daemon, cable)
    assert "mahr" not in path.read_text()
