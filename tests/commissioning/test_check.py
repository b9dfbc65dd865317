import contextlib
import errno
import os
import socket
import sqlite3

import pytest
import serial

from gearstock.store import resolve_url, upgrade_database
from gearstock_simulators import MahrGauge, ModbusGauge, RegisterMap, SylvacGauge, UWaveReceiver
from tests.access.plant import USERS, Guarded, add_user, make_certificate
from tests.support.daemon import PART, gauge, station, toml_keys, write_station_file
from tests.support.postgres import PASSWORD, Postgres
from tests.support.simulators import simulated
from tests.support.waiting import wait_until

TYPED = station() + gauge()
THERMOMETER = RegisterMap(type="int16", scale=0.1, units="celsius")


def sensor(port, scale=0.1):
    keys = {"measures": "part", "driver": "modbus", "port": port, "type": "int16", "units": "C"}
    return "[[station.sensor]]\n" + toml_keys(keys | {"scale": scale, "timeout": 10})


def contents(folder):
    return {
        path: path.is_file() and (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.rglob("*")
    }


def faults(result):
    return [line for line in result.err.splitlines() if line.startswith("FAULT")]


@pytest.mark.parametrize("has_history", [False, True])
def test_a_sound_station_passes_and_nothing_is_made_or_changed(tmp_path, command, has_history):
    with (
        simulated(SylvacGauge(), on="pty") as span,
        simulated(UWaveReceiver()) as balls,
        simulated(ModbusGauge(THERMOMETER)) as thermometer,
    ):
        span.device.set(15.576)
        thermometer.device.set(23.5)
        text = "[backup]\n" + station() + gauge("span", "sylvac", span.port, timeout=10)
        path = write_station_file(
            tmp_path, text + gauge("balls", "uwave", balls.port) + sensor(thermometer.port)
        )
        if has_history:
            upgrade_database(resolve_url("sqlite:///gearstock.db", tmp_path))
        before = contents(tmp_path)
        result = command("check", path)
    assert (result.status, result.err) == (0, "")
    assert "gauge grinder-1/span: It reads 15.576 mm" in result.out
    assert "sensor grinder-1/part: It reads 23.5 °C" in result.out
    assert "gauge grinder-1/balls: Its port opens, but it cannot be asked" in result.out
    assert result.out.index("1/span:") < result.out.index("1/balls:") < result.out.index("1/part:")
    assert ("gearstock.db is ready" if has_history else "has no history yet") in result.out
    assert contents(tmp_path) == before


def test_every_fault_in_the_files_is_reported_once_and_sound_gauges_are_still_tried(tmp_path, command):
    with simulated(MahrGauge()) as sound:
        text = (
            'databse = "x"\n[plant]\ndatabase = "mysql://x"\n[plc]\nlisten = "5502"\n'
            + station(process="hobbing")
            + gauge("a", "sylvac", tmp_path.name, cable="triplex", decimals="many")
            + gauge("b", "silvac", "x")
            + gauge("c", "mahr", sound.port, timeout=10)
            + gauge("d", "sylvac", sound.port)
            + station("grinder-2", part="4712")
            + gauge("e", "mahr", prot="x")
        )
        parts = {"4711": PART, "bad": "number = ", "worse": PART.replace("4711", "9").replace("25", "-1")}
        result = command("check", write_station_file(tmp_path, text, parts))
    places = [
        "station.toml: databse:",
        "plant.database:",
        "plc.listen:",
        "station[1].process:",
        "station[1].gauge[1].cable:",
        "station[1].gauge[1].decimals:",
        "station[1].gauge[2].driver:",
        "station[1].gauge[4].driver:",
        "station[2].part:",
        "station[2].gauge[1].prot:",
        "bad.toml: line 1",
        "worse.toml: gear.teeth:",
    ]
    assert [place for place in places if place not in result.err] == []
    assert (result.status, len(faults(result))) == (2, len(places))
    assert "gauge grinder-1/c: It reads 0.000 mm" in result.out


def test_every_fault_outside_the_files_is_reported_with_its_cure(tmp_path, command):
    with (
        simulated(SylvacGauge(), on="pty") as busy,
        serial.Serial(busy.port, exclusive=True),
        simulated(SylvacGauge()) as silent,
        simulated(SylvacGauge()) as failing,
        simulated(SylvacGauge()) as unplugged,
        simulated(ModbusGauge(THERMOMETER)) as thermometer,
        socket.create_server(("127.0.0.1", 0)) as taken,
    ):
        silent.faults.silence = failing.faults.errors = True
        unplugged.unplug()
        thermometer.device.set(23.5)
        (tmp_path / "gearstock.db").write_text("no database " * 100)
        (tmp_path / "backups").touch()
        text = (
            "[backup]\n"
            + station()
            + gauge("busy", "sylvac", busy.port)
            + gauge("silent", "sylvac", silent.port, timeout=0.1)
            + gauge("failing", "sylvac", failing.port, timeout=10)
            + gauge("unplugged", "sylvac", unplugged.port)
            + gauge("absent", "sylvac", str(tmp_path / "ttyUSB9"))
            + sensor(thermometer.port, scale=1)
        )
        result = command(
            "check", write_station_file(tmp_path, text, listen=f"127.0.0.1:{taken.getsockname()[1]}")
        )
    cures = {
        "/busy:": "Close the other program",
        "/silent:": "gearstock probe",
        "/failing:": "sensor error",
        "/unplugged:": "refused the connection",
        "/absent:": "gearstock ports",
        "/part:": "235 °C is no shop temperature",
        " database:": "gearstock restore",
        " backups:": "is not a folder",
        " listen:": "Stop the program that has it",
    }
    for subject, cure in cures.items():
        assert any(subject in line and cure in line for line in faults(result)), result.err
    assert (result.status, len(faults(result))) == (1, len(cures))


@pytest.mark.skipif(os.name != "posix", reason="Windows has no dialout group")
def test_a_port_that_this_user_may_not_open_gets_the_dialout_cure(tmp_path, command, monkeypatch):
    port, real_open = str(tmp_path / "ttyUSB0"), os.open

    # File modes do not stop root, who runs the tests in a container.
    def refusing_open(path, *arguments, **options):
        if path == port:
            raise PermissionError(errno.EACCES, "Permission denied", path)
        return real_open(path, *arguments, **options)

    monkeypatch.setattr(os, "open", refusing_open)
    result = command("check", write_station_file(tmp_path, station() + gauge("span", "sylvac", port)))
    assert result.status == 1
    assert "usermod -aG dialout" in result.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "There is no station"),
        ("station = 3", "must be a list"),
        (station(), "has no gauge"),
        (TYPED + TYPED, "stands in station[1] too"),
        ('parts = "elsewhere"\n' + TYPED, "folder of part files cannot be read"),
        ('[plant]\ndatabase = "sqlite:///plant.db"\n' + TYPED, "must be PostgreSQL"),
        ("[[station", "line 2"),
    ],
)
def test_one_fault_in_the_file_is_one_line(tmp_path, command, text, message):
    result = command("check", write_station_file(tmp_path, text))
    [fault] = faults(result)
    assert result.status == 2
    assert message in fault


def test_the_users_file_the_certificate_and_the_key_are_tried(tmp_path, command):
    path = write_station_file(tmp_path, f'{USERS}certificate = "own.crt"\nkey = "own.key"\n{TYPED}')
    result = command("check", path)
    assert (result.status, len(faults(result))) == (2, 2)
    assert "access.certificate" in result.err
    assert "gearstock user add" in result.err
    make_certificate(tmp_path, "own")
    add_user(path, "0412", "engineer")
    result = command("check", path)
    assert (result.status, result.err) == (0, "")
    make_certificate(tmp_path, "other")
    (tmp_path / "other.key").replace(tmp_path / "own.key")
    [fault] = faults(command("check", path))
    assert "is not the key of" in fault


def test_a_quoted_line_shows_no_password(tmp_path, command):
    result = command("check", write_station_file(tmp_path, "database = postgresql://shop:s3cret@db/gears\n"))
    assert (result.status, "s3cret" in result.err) == (2, False)


def test_a_database_of_a_newer_release_is_a_fault(tmp_path, command):
    upgrade_database(resolve_url("sqlite:///gearstock.db", tmp_path))
    with contextlib.closing(sqlite3.connect(tmp_path / "gearstock.db")) as database, database:
        [(table,)] = database.execute(
            "select name from sqlite_master where type = 'table' and name like '%version'"
        )
        database.execute(f"update {table} set version_num = '9999'")
    result = command("check", write_station_file(tmp_path, TYPED))
    assert (result.status, "newer release" in result.err) == (1, True)


def test_the_plant_database_is_tried_and_left_empty(tmp_path, command):
    def check(url):
        return command("check", write_station_file(tmp_path, f'[plant]\ndatabase = "{url}"\n{TYPED}'))

    with Postgres() as server:
        assert check(server.url()).status == 0
        with server.connect() as plant:
            assert plant.execute("select * from pg_tables where schemaname = 'public'").fetchall() == []
            plant.execute(f"create role guest login password '{PASSWORD}'")
        assert "may not write" in check(server.url().replace("gearstock:", "guest:")).err
        server.stop()
        result = check(server.url())
    assert result.status == 1
    assert "plant database" in result.err
    assert PASSWORD not in result.out + result.err


def test_a_running_daemon_is_asked_and_keeps_its_ports(tmp_path, command, monkeypatch):
    with simulated(SylvacGauge()) as span, simulated(ModbusGauge(THERMOMETER)) as thermometer:
        thermometer.device.set(23.5)
        text = USERS + station() + gauge("span", "sylvac", span.port) + sensor(thermometer.port)
        with contextlib.closing(Guarded(tmp_path, text)) as daemon:
            daemon.start()
            path = write_station_file(tmp_path, text, listen=daemon.url.removeprefix("http://"))
            daemon.wait_for_gauge()
            wait_until(lambda: daemon.status()["part_c"])
            monkeypatch.delenv("GEARSTOCK_TOKEN", raising=False)
            [fault] = faults(command("check", path))
            assert "Set GEARSTOCK_TOKEN" in fault
            monkeypatch.setenv("GEARSTOCK_TOKEN", daemon.tokens["viewer"])
            result = command("check", path)
            assert (result.status, result.err) == (0, "")
            assert f"It runs at {daemon.url}" in result.out
            assert "Stop it first" in command("monitor", path, "--gauge", "span").err
            assert span.requests == []

            span.unplug()
            thermometer.unplug()
            daemon.wait_for_gauge(state="offline")
            wait_until(lambda: daemon.status()["part_c"] is None)
            path.write_text(path.read_text() + gauge("balls"))
            result = command("check", path)
    assert (result.status, len(faults(result))) == (1, 3)
    assert "Restart the daemon" in result.err
