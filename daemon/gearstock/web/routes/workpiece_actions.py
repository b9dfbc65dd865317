"""The operator's actions. Each answers with the station's new status."""

from dataclasses import dataclass

from fastapi import APIRouter, Request

from gearstock.presentation.status import StationView
from gearstock.service.entries import enter
from gearstock.service.runner import utc_now
from gearstock.station.questions import Answer
from gearstock.web.bodies import Body
from gearstock.web.lookup import TheDaemon, TheRunner, signed_in_name
from gearstock.web.refusals import refusals
from gearstock.web.routes.stations import TheStatus

router = APIRouter(prefix="/api/v1/stations/{name}", tags=["workpieces"])


@dataclass
class PartChoice:
    number: str
    """The part number."""
    revision: str | None
    """The part's revision."""
    name: str | None
    """The part's name."""


class ChosenPart(Body):
    part: str
    """The part number."""


class ChosenOperation(Body):
    operation: str
    """One of the status's `operations`."""


class TakingUp(Body):
    workpiece_id: str
    """The id of a piece in the status's `aside`."""


class NewWorkpiece(Body):
    """Batch and operator carry over from the piece before when they are left out."""

    serial: str | None = None
    """The new piece's serial. The open piece's own serial only changes its labels."""
    batch: str | None = None
    """The batch. Null clears it."""
    operator: str | None = None
    """The operator. Null clears it."""
    counts_up: bool = False
    """Whether the next piece takes the next serial by itself."""


class Finishing(Body):
    workpiece_id: str
    """The open workpiece's id, from the status."""
    confirmed: bool = False
    """Whether to finish in spite of a doubt."""


class Undoing(Body):
    reading_id: str
    """One of the status's `undoable` readings."""
    reason: str
    """Why it is withdrawn."""


class Confirming(Body):
    after_finish_id: str
    """From the status's `correction`."""


class Answering(Body):
    answer: Answer
    """One of those that the status's `question` offers."""


class Line(Body):
    text: str
    """A serial, a value or a command, as a scanner sends it."""


@router.get("/parts")
async def part_choices(runner: TheRunner) -> list[PartChoice]:
    """The parts that this station can choose from."""
    parts = runner.station.job.parts
    return [PartChoice(number, parts[number].revision, parts[number].name) for number in sorted(parts)]


@router.put("/part")
async def choose_part(
    runner: TheRunner, daemon: TheDaemon, status: TheStatus, chosen: ChosenPart
) -> StationView:
    """Changes the part. It finishes an open piece that has a final result."""
    number = await daemon.find_part(chosen.part)
    await runner.change_piece(lambda: runner.station.choose_part(number, utc_now()))
    return status()


@router.put("/operation")
async def choose_operation(
    runner: TheRunner, daemon: TheDaemon, status: TheStatus, chosen: ChosenOperation
) -> StationView:
    """Changes the operation, which is a new set-up. It finishes an open piece that has a final result."""
    await daemon.refresh_parts()
    await runner.change_piece(lambda: runner.station.choose_operation(chosen.operation, utc_now()))
    return status()


@router.post("/aside")
async def put_aside(runner: TheRunner, status: TheStatus) -> StationView:
    """Puts the open piece aside, unfinished. Loading its serial takes it up again with its passes."""
    await runner.act(runner.station.put_aside(utc_now()))
    return status()


@router.post("/take-up")
async def take_up(runner: TheRunner, status: TheStatus, taking: TakingUp) -> StationView:
    """Takes up a piece that was put aside, and goes back to its part, operation and batch."""
    await runner.change_piece(lambda: runner.station.take_up(taking.workpiece_id, utc_now()))
    return status()


@router.post("/workpiece")
async def load_workpiece(runner: TheRunner, status: TheStatus, piece: NewWorkpiece) -> StationView:
    """Loads the next piece. It finishes an open piece that has a final result."""
    job, given = runner.station.job, piece.model_fields_set
    labels = (
        piece.batch if "batch" in given else job.batch,
        piece.operator if "operator" in given else job.operator,
    )
    await runner.change_piece(
        lambda: runner.station.load(piece.serial, piece.counts_up, utc_now(), labels=labels)
    )
    return status()


@router.post("/ground")
async def mark_ground(runner: TheRunner, status: TheStatus) -> StationView:
    """Says that the gear was ground: the number goes stale, and the next reading starts a pass."""
    await runner.act(runner.station.mark_ground(utc_now()))
    return status()


@router.post("/answer")
async def answer_question(
    request: Request, runner: TheRunner, status: TheStatus, answering: Answering
) -> StationView:
    """Takes one of the answers that the status's `question` offers."""
    await runner.act(runner.station.answer(answering.answer, utc_now(), signed_in_name(request)))
    return status()


@router.post("/finish")
async def finish_workpiece(runner: TheRunner, status: TheStatus, finishing: Finishing) -> StationView:
    """Answers 428 for a piece that is too thick, not wholly measured or in doubt, unless `confirmed` is true."""
    await runner.act(runner.station.finish(finishing.workpiece_id, utc_now(), confirmed=finishing.confirmed))
    return status()


@router.post("/undo")
async def undo_reading(
    request: Request, runner: TheRunner, status: TheStatus, undoing: Undoing
) -> StationView:
    """Withdraws a reading. It stays in the history, marked void."""
    await runner.act(
        runner.station.undo(undoing.reading_id, undoing.reason, utc_now(), signed_in_name(request))
    )
    return status()


@router.post("/correction")
async def confirm_correction(
    request: Request, runner: TheRunner, status: TheStatus, confirming: Confirming
) -> StationView:
    """Says that the status's `correction` was entered at the machine."""
    job, by = runner.station.job, signed_in_name(request)
    await runner.act(job.confirm_correction(confirming.after_finish_id, by, utc_now()))
    return status()


@router.delete("/correction")
async def dismiss_correction(request: Request, runner: TheRunner, status: TheStatus) -> StationView:
    """Drops the advice, with nothing entered at the machine."""
    await runner.act(runner.station.dismiss_correction(utc_now(), signed_in_name(request)))
    return status()


@router.post("/dressed")
async def start_set_up(request: Request, runner: TheRunner, status: TheStatus) -> StationView:
    """Says that the wheel was dressed or the machine set up anew: earlier pieces no longer count for advice."""
    await runner.act(runner.station.start_set_up(utc_now(), signed_in_name(request)))
    return status()


@router.post("/entry", responses=refusals(428))
async def enter_line(
    request: Request, runner: TheRunner, daemon: TheDaemon, status: TheStatus, line: Line
) -> StationView:
    """Takes a line as the readout's entry field does."""
    await enter(runner, line.text, daemon, signed_in_name(request))
    return status()
