"""An output of the tests' own, added as any other is: a class, and a line in the registry."""

import asyncio
import contextlib
import subprocess
import sys
import threading
from dataclasses import dataclass

import httpx
import pytest

from gearstock.cli.serving import started
from gearstock.config.outputs import OUTPUTS
from gearstock.config.station_file import load_config
from gearstock.files import InputError
from gearstock.outputs.record_output import RecordOutput
from gearstock.service import process_watch
from gearstock.service.daemon import running
from gearstock.service.runner import utc_now
from gearstock.station.records import Event, Reading
from tests.support.daemon import PART, gauge, station, write_station_file
from tests.support.in_process import run_command
from tests.support.routes import OPERATIONS, Floor
from tests.support.waiting import wait_until


@dataclass(frozen=True, kw_only=True)
class LedgerSettings:
    title: str


class OtherSide:
    def __init__(self):
        self.sizes, self.away, self.answering = [], False, threading.Event()
        self.answering.set()


class Ledger(RecordOutput[LedgerSettings]):
    settings_class = LedgerSettings
    retry_seconds = 0.01

    def check(self):
        if self.other_side.away:
            raise InputError("The ledger is away")
        return f"{self.settings.title} is there."

    def deliver(self, records):
        self.other_side.answering.wait()
        self.check()
        self.other_side.sizes += [each.record.raw for each in records if isinstance(each.record, Reading)]


@pytest.fixture
def ledger(monkeypatch):
    monkeypatch.setitem(OUTPUTS, "ledger", f"{__name__}:Ledger")
    monkeypatch.setattr(Ledger, "other_side", OtherSide(), raising=False)
    return Ledger.other_side


def station_file(folder, table='[ledger]\ntitle = "Shop"\n'):
    return write_station_file(folder, table + station() + gauge())


@contextlib.asynccontextmanager
async def shop(path):
    async with (
        started(load_config(path)) as run,
        httpx.AsyncClient(base_url=run.url, trust_env=False) as http,
    ):

        async def measure(value):
            url = "/api/v1/stations/grinder-1/gauges/span/capture"
            (await http.post(url, json={"value": value})).raise_for_status()

        yield http, measure


def until(condition):
    return asyncio.to_thread(wait_until, condition)


async def test_an_output_resumes_at_its_place_and_shows_its_health(tmp_path, ledger):
    async with shop(station_file(tmp_path, "")) as (http, measure):
        await measure("15.580")
    path = station_file(tmp_path)
    async with shop(path) as (http, measure):
        await measure("15.576")
        await until(lambda: ledger.sizes)
        assert "no trouble" in (await asyncio.to_thread(run_command, "check", path)).stdout
        ledger.away = True
        await measure("15.540")
        health = str(http.base_url.join("/healthz"))
        await until(lambda: httpx.get(health, trust_env=False).json()["troubles"] == ["ledger"])
        assert 'gearstock_output_ok{output="ledger"} 0.0' in (await http.get("/metrics")).text
        status = (await http.get("/api/v1/stations/grinder-1")).json()
        assert "The ledger output is not working: The ledger is away." in status["warnings"]
        assert "FAULT  ledger" in (await asyncio.to_thread(run_command, "check", path)).stderr

    ledger.away = False
    ledger.answering.clear()
    async with shop(path) as (http, measure):
        await measure("15.522")  # Saved, though the output hangs.
        assert ledger.sizes == ["15.576"]
        ledger.answering.set()
        await until(lambda: len(ledger.sizes) >= 3)
    assert ledger.sizes == ["15.576", "15.540", "15.522"]


def test_check_reads_an_outputs_table_and_tries_its_other_side(tmp_path, ledger):
    assert "ledger: Shop is there." in run_command("check", station_file(tmp_path)).stdout
    misspelt = run_command("check", station_file(tmp_path, '[ledger]\ntitel = "Shop"\n'))
    assert "ledger.titel" in misspelt.stderr
    assert 'Did you mean "ledger"' in run_command("check", station_file(tmp_path, "[legder]\n")).stderr


def test_an_output_that_is_off_is_not_imported():
    script = "import sys, gearstock.cli.serving, gearstock.commissioning.check.run; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert not {target.partition(":")[0] for target in OUTPUTS.values()} & set(loaded.stdout.split())


async def test_the_run_rule_alarms_outlive_any_exception(tmp_path, monkeypatch, caplog):
    def fail(*_):
        raise ZeroDivisionError

    monkeypatch.setattr(process_watch, "take_sample", fail)
    async with running(load_config(station_file(tmp_path, ""))) as daemon:
        await until(lambda: "could not be checked" in caplog.text)
        monkeypatch.undo()
        monkeypatch.setattr(process_watch, "alarm_sentence", lambda *_: "Seven in a row.")
        await daemon.recorder.save([Event(time=utc_now(), station="grinder-1", kind="part_chosen")])
        await until(lambda: daemon.runners["grinder-1"].warnings == {"process": "Seven in a row."})


async def test_the_run_rule_alarm_is_of_the_operation_that_the_station_is_at(tmp_path):
    floor = Floor()
    for number in range(30):
        floor.visit(f"R{number}", 15.530 + number % 3 / 1000, at="rough", station="grinder-1")
    floor.visit("far off", 15.555, at="rough", station="grinder-1")
    text = station() + 'operation = "rough"\n' + gauge()
    async with running(
        load_config(write_station_file(tmp_path, text, {"4711": PART + OPERATIONS}))
    ) as daemon:
        await daemon.recorder.save(floor.records)
        warnings = daemon.runners["grinder-1"].warnings
        await until(lambda: "process" in warnings)
        assert "thicker" in warnings["process"]
