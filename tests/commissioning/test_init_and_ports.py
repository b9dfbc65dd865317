import contextlib
import json
import re
from pathlib import Path

import pytest
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from gearstock.config.station_file import load_config
from gearstock_simulators import SylvacGauge
from tests.support.daemon import PART, Daemon
from tests.support.simulators import simulated


def test_what_init_writes_passes_the_check_and_gives_advice(tmp_path, command):
    folder = tmp_path / "new" / "cell 3"
    station_file = folder / "station.toml"
    assert f'gearstock run "{station_file}"' in command("init", folder).out
    station_file.write_text(station_file.read_text().replace(":8470", ":0"))
    assert command("check", station_file).status == 0
    with contextlib.closing(Daemon(station_file)) as daemon:
        reading = daemon.start().capture(value="15.576")
    assert reading["stock_per_flank_mm"] == pytest.approx(0.050)


def test_the_probe_prints_what_the_set_up_page_shows_and_it_replaces_the_typed_gauge(tmp_path, command):
    page = (Path(__file__).parents[2] / "docs" / "setup.md").read_text(encoding="utf-8")
    shown = re.search(r"(?s)```toml\n(.*?)```", page)[1]
    command("init", tmp_path)
    path = tmp_path / "station.toml"
    with simulated(SylvacGauge()) as gauge:
        gauge.device.set(15.576)
        lines = command("probe", gauge.port, "--driver", "sylvac", "--timeout", 10).out
        assert lines == shown.replace("socket://127.0.0.1:4001", gauge.port)
        typed = r'(?m)^\[\[station.gauge]]\n.*\n.*\ndriver = "manual"\n'
        path.write_text(re.sub(typed, f"{lines}timeout = 10\n", path.read_text().replace(":8470", ":0")))
        result = command("check", path)
    assert "It reads 15.576 mm" in result.out
    assert result.out.endswith("All is well.\n")


def test_the_commented_tables_load_when_they_are_switched_on(tmp_path, command, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert command("init").status == 0
    path = tmp_path / "station.toml"
    path.write_text(re.sub(r"(?m)^# (\[|\w+ = )", r"\1", path.read_text()))
    config = load_config(path)
    assert config.backup.every_hours == 24
    assert [gauge.device.driver.name for gauge in config.stations[0].gauges] == ["manual", "sylvac"]


@pytest.mark.parametrize("name", ["station.toml", "parts/4711.toml"])
def test_init_overwrites_nothing(tmp_path, command, name):
    (tmp_path / "parts").mkdir()
    (tmp_path / name).write_text("mine")
    result = command("init", tmp_path)
    assert result.status == 2
    assert f"{Path(name)}: This file exists already" in result.err
    assert {path.read_text() for path in tmp_path.rglob("*.toml")} == {"mine"}


def test_init_starts_with_a_part_that_is_there_already(tmp_path, command):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "own.toml").write_text(PART.replace("4711", "A-17"))
    command("init", tmp_path)
    assert load_config(tmp_path / "station.toml").stations[0].setup.part == "A-17"
    assert [path.name for path in (tmp_path / "parts").iterdir()] == ["own.toml"]


def test_init_into_a_file_is_refused(tmp_path, command):
    (tmp_path / "file").touch()
    result = command("init", tmp_path / "file")
    assert (result.status, "cannot be written" in result.err) == (2, True)


def usb_port(device, serial_number):
    port = ListPortInfo(device, skip_link_detection=True)
    port.description, port.vid, port.pid, port.serial_number = "FT232R [bold]", 0x0403, 0x6001, serial_number
    return port


def test_ports_names_a_cable_by_its_serial_number_only_where_that_is_its_own(command, monkeypatch):
    cables = [usb_port("COM3", "FT4X7K2A"), usb_port("COM4", "0001"), usb_port("COM5", "0001")]
    monkeypatch.setattr(list_ports, "comports", lambda: cables)
    listed = json.loads(command("ports", "--json").out)
    assert [(each["serial_number"], each["port"]) for each in listed] == [
        ("FT4X7K2A", "usb:FT4X7K2A"),
        ("0001", "COM4"),
        ("0001", "COM5"),
    ]
    text = command("ports").out
    assert 'COM3  FT232R [bold], USB 0403:6001, serial number FT4X7K2A\n    port = "usb:FT4X7K2A"' in text
    assert text.count("a replug may") == 2


def test_no_ports_is_said_in_words_and_as_an_empty_list(command, monkeypatch):
    monkeypatch.setattr(list_ports, "comports", list)
    assert "No serial port was found" in command("ports").out
    assert json.loads(command("ports", "--json").out) == []
