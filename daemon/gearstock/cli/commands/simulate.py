"""`gearstock simulate`: a gauge without the gauge."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gearstock.files.errors import InputError

if TYPE_CHECKING:
    from gearstock_simulators.device import Device

app = typer.Typer()


@app.command("simulate")
def simulate(
    family: Annotated[
        str,
        typer.Argument(
            help="sylvac, mitutoyo, uwave, mw, mahr, heidenhain, modbus, one of their variants "
            "(an unknown name lists them all), or replay."
        ),
    ],
    file: Annotated[Path | None, typer.Argument(help="The transcript to replay.")] = None,
    tcp: Annotated[
        int | None,
        typer.Option(metavar="PORT", min=0, max=65535, help="Loopback TCP port. Default: a free one."),
    ] = None,
    pty: Annotated[bool, typer.Option("--pty", help="Use a pseudo-terminal (not on Windows).")] = False,
    value: Annotated[float | None, typer.Option(metavar="MM", help="The size to start with, in mm.")] = None,
    every: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Press the data button at this interval.")
    ] = None,
    fault: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FAULT",
            help="Such as noise, garble, split, silence, errors, hold or late=SECONDS. May be repeated.",
        ),
    ] = None,
) -> None:
    """Play a gauge on a TCP port or a pty, or replay a recorded one."""
    from gearstock.cli.simulation import run_simulation
    from gearstock_simulators.console import switch_fault
    from gearstock_simulators.faults import Faults

    if pty and tcp is not None:
        raise InputError("A simulator has one port", cure="Give --tcp or --pty, not both")
    if every is not None and not 0 < every < math.inf:
        raise InputError(f"{every:g} is not an interval", cure="Give seconds above zero", key="--every")
    if family == "replay" and (value, every) != (None, None):
        raise InputError("A replay sends only what was recorded", cure="Leave out --value and --every")
    device = _replay(file) if family == "replay" else _gauge(family, file, value)
    faults = Faults()
    for text in fault or []:
        try:
            switch_fault(faults, text)
        except ValueError as error:
            raise InputError(str(error), key="--fault") from error
    if family == "replay" and (faults.errors or faults.hold or faults.late):
        cure = "Choose noise, garble, split or silence, or edit the transcript"
        raise InputError("A replay keeps its recorded frames and pace", cure=cure, key="--fault")
    run_simulation(device, "pty" if pty else "tcp", tcp or 0, faults, every)


def _gauge(family: str, file: Path | None, value_mm: float | None) -> "Device":
    from gearstock_simulators.families import FAMILIES

    if family not in FAMILIES:
        raise InputError(f"There is no {family!r} simulator", cure=f"Choose {', '.join(FAMILIES)} or replay")
    if file:
        raise InputError(f"Only replay takes a file, and {str(file)!r} is no option", cure="See --help")
    device = FAMILIES[family]()
    try:
        device.set(value_mm or 0.0)
    except ValueError as error:
        raise InputError(str(error), cure="Give millimetres, such as 15.576", key="--value") from error
    return device


def _replay(file: Path | None) -> "Device":
    from gearstock_simulators import Replay
    from gearstock_simulators.transcript import TranscriptError, read_transcript

    if file is None:
        raise InputError("There is nothing to replay", cure="Run gearstock simulate replay FILE")
    try:
        return Replay(read_transcript(file))
    except TranscriptError as error:
        line = f"line {error.line}" if error.line else None
        raise InputError(error.problem, cure=error.cure, source=file, key=line) from error
