"""Stations and their gauges: status, capture, mastering and temperature."""

from collections.abc import Callable
from typing import Annotated

from fastapi import APIRouter, Depends, Request

from gearstock.files.numbers import read_length_mm
from gearstock.presentation.status import StationView
from gearstock.presentation.translating import in_language
from gearstock.service.runner import utc_now
from gearstock.station.records import Mastering, Reading
from gearstock.web.bodies import Body, TypedNumber
from gearstock.web.languages import TAKES_LANG, reader_language
from gearstock.web.lookup import TheDaemon, TheRunner, require_gauge, signed_in_name

router = APIRouter(prefix="/api/v1/stations", tags=["stations"])


async def _status_reader(
    request: Request, runner: TheRunner, daemon: TheDaemon, _: Annotated[None, TAKES_LANG]
) -> Callable[[], StationView]:
    return lambda: in_language(daemon.statuses[runner.name].view(), reader_language(request))


# A route calls it after its action, for the new status in the reader's language.
TheStatus = Annotated[Callable[[], StationView], Depends(_status_reader)]


class TypedValue(Body):
    value: str | float | None = None
    """For a gauge with the `manual` driver, in its units unless the text names a unit."""


def _typed_text(typed: TypedValue | None) -> str | None:
    """Many clients send {} where they have nothing to say."""
    return None if typed is None or typed.value is None else str(typed.value)


class MasteringStart(Body):
    gauge: str
    """The gauge's name."""
    master: float | str | None = None
    """The master's size in the part's units, when the station file gives none."""
    accept_drift: bool = False
    """Whether to accept the mastering even if the gauge has drifted too far."""


class TypedTemperatures(Body):
    part_c: TypedNumber | None = None
    """The part's temperature in °C."""
    gauge_c: TypedNumber | None = None
    """The gauge's temperature in °C."""


@router.get("", dependencies=[TAKES_LANG])
async def list_stations(request: Request, daemon: TheDaemon) -> list[StationView]:
    """The status of every station."""
    return [in_language(it.view(), reader_language(request, name)) for name, it in daemon.statuses.items()]


@router.get("/{name}")
async def station_status(status: TheStatus) -> StationView:
    """What the station's readout shows."""
    return status()


@router.post("/{name}/gauges/{gauge}/capture")
async def capture(runner: TheRunner, gauge: str, typed: TypedValue | None = None) -> Reading:
    """Stores a reading from a sample taken after this request, and answers once it is committed."""
    return await runner.capture(require_gauge(runner, gauge), _typed_text(typed))


@router.post("/{name}/mastering")
async def begin_mastering(
    request: Request, runner: TheRunner, status: TheStatus, start: MasteringStart
) -> StationView:
    """The gauge's next value is then the master's, whether its button or `mastering/capture` brings it."""
    units = runner.station.job.part.units
    records = runner.station.begin_mastering(
        require_gauge(runner, start.gauge),
        None if start.master is None else read_length_mm(start.master, units, "master"),
        utc_now(),
        accept_drift=start.accept_drift,
        by=signed_in_name(request),
    )
    await runner.act(records)
    return status()


@router.post("/{name}/mastering/capture")
async def capture_master(runner: TheRunner, typed: TypedValue | None = None) -> Mastering:
    """Takes the gauge's value on the master, and stores the mastering."""
    return await runner.capture_master(_typed_text(typed))


@router.delete("/{name}/mastering")
async def cancel_mastering(runner: TheRunner, status: TheStatus) -> StationView:
    """Gives up the mastering that was begun."""
    await runner.act(runner.station.end_mastering(utc_now()))
    return status()


@router.put("/{name}/temperature")
async def type_temperatures(
    request: Request, runner: TheRunner, status: TheStatus, typed: TypedTemperatures
) -> StationView:
    """An empty body clears what was typed."""
    by = signed_in_name(request)
    await runner.act(runner.station.type_temperatures(typed.part_c, typed.gauge_c, utc_now(), by))
    return status()
