"""Gauges and sensors: asked for a value, or looked up in the daemon that has their ports."""

import asyncio
import contextlib
import json
from collections import defaultdict
from dataclasses import dataclass
from http.client import HTTPException
from typing import Any

from gearstock.commissioning.check.report import Report
from gearstock.commissioning.check.station_file import SoundFile
from gearstock.commissioning.daemon_client import TOKEN_VARIABLE, connect, token_header
from gearstock.config.access import Access
from gearstock.config.station_table import Device, setting_errors
from gearstock.files import InputError
from gearstock.station.temperature import is_believable
from gearstock_drivers import GaugeHub, Sample
from gearstock_drivers.text.link import CANNOT_ASK, NO_DTR
from gearstock_drivers.trial import Trial, TrialGauge, sample_text

DAEMON_SECONDS = 10


@dataclass(frozen=True)
class Placed:
    station: str
    kind: str
    name: str
    device: Device

    def __str__(self) -> str:
        return f"{self.kind} {self.station}/{self.name}"


def devices_that_fit(file: SoundFile, report: Report) -> list[Placed]:
    """Those that can share their ports as the file says. This opens none."""
    hub, fitting = GaugeHub(), []
    for station in file.stations:
        gauges = [Placed(station.name, "gauge", each.setup.name, each.device) for each in station.gauges]
        sensors = [Placed(station.name, "sensor", each.body, each.device) for each in station.sensors]
        for placed in gauges + sensors:
            device = placed.device
            with report.reading_file(), setting_errors(file.path, device.where):
                hub.add(device.driver, device.settings, lambda _: None, poll=device.poll)
                fitting.append(placed)
    return fitting


async def try_devices(devices: list[Placed], report: Report) -> None:
    """Ports are tried side by side, and reported in the file's order."""
    trial = Trial()
    gauges = [trial.add(placed.device.driver, placed.device.settings) for placed in devices]
    turns: defaultdict[str, asyncio.Lock] = defaultdict(asyncio.Lock)

    async def ask(placed: Placed, gauge: TrialGauge) -> Sample | str | None:
        if not (port := getattr(placed.device.settings, "port", None)):
            return None
        async with turns[port]:
            return await gauge.port_trouble() or await gauge.ask_patiently()

    async with trial:
        answers = await asyncio.gather(*map(ask, devices, gauges))
    for placed, gauge, answer in zip(devices, gauges, answers, strict=True):
        _report_answer(placed, gauge, answer, report)


def _report_answer(placed: Placed, gauge: TrialGauge, answer: Sample | str | None, report: Report) -> None:
    if answer is None:
        return report.ok(placed, "Its values are typed.")
    if isinstance(answer, Sample):
        if placed.kind == "sensor" and not is_believable(answer.celsius):
            cure = "Check the sensor, and its `register`, `type` and `scale`."
            return report.fault(placed, f"{sample_text(answer)} is no shop temperature. {cure}")
        return report.ok(placed, f"It reads {sample_text(answer)}.")
    if answer in (CANNOT_ASK, NO_DTR) and placed.device.poll is None:
        return report.note(placed, "Its port opens, but it cannot be asked. Try it with `gearstock monitor`.")
    hint = (
        " If it is, run `gearstock probe`." if "plugged in" in answer and gauge.gauge.counts.timeouts else ""
    )
    return report.fault(placed, answer + hint)


def _fetch_stations(address: str, access: Access) -> dict[str, Any]:
    cure = "See the readout, or stop the daemon and check again"
    try:
        with contextlib.closing(connect(address, access, DAEMON_SECONDS)) as connection:
            connection.request("GET", "/api/v1/stations", headers=token_header())
            response = connection.getresponse()
            if response.status == 200:
                return {station["name"]: station for station in json.load(response)}
            why = f"{response.status} {response.reason}"
            if response.status == 401:
                cure = (
                    f"Set {TOKEN_VARIABLE} to a token from `gearstock user add --token`, or stop the daemon"
                )
    except (OSError, HTTPException, ValueError) as error:
        why = str(error)
    raise InputError(f"They were not tried: the daemon does not give their state ({why})", cure=cure)


def ask_daemon(address: str, access: Access, devices: list[Placed], report: Report) -> None:
    """Raises InputError when it does not tell."""
    stations = _fetch_stations(address, access)
    for placed in devices:
        station = stations.get(placed.station, {})
        (_report_sensor if placed.kind == "sensor" and station else _report_gauge)(placed, station, report)


def _report_gauge(placed: Placed, station: dict[str, Any], report: Report) -> None:
    gauge = next((each for each in station.get("gauges", ()) if each["name"] == placed.name), None)
    if gauge is None:
        report.fault(placed, "The running daemon does not have it. Restart the daemon to load this file.")
    elif gauge["state"] == "online":
        report.ok(placed, "The daemon has it online.")
    else:
        report.fault(placed, gauge["detail"])


def _report_sensor(placed: Placed, station: dict[str, Any], report: Report) -> None:
    celsius = station[f"{placed.name}_c"]
    # A typed temperature stands in for a dead sensor, with a warning.
    if celsius is None or any(f"{placed.name} temperature sensor" in each for each in station["warnings"]):
        report.fault(
            placed, "The daemon gets no temperature from it. Stop the daemon, and check again for why."
        )
    else:
        report.ok(placed, f"The daemon reads {celsius:g} °C.")
