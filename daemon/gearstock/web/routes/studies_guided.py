"""Starting and ending a guided gauge study. Each answers with the station's new status."""

from fastapi import APIRouter, Request

from gearstock.files import InputError
from gearstock.files.numbers import read_length_mm
from gearstock.presentation.status import StationView
from gearstock.quality.studies import Kind
from gearstock.service.runner import StationRunner, utc_now
from gearstock.station.labels import clean_label
from gearstock.station.refusal import UnconfirmedError
from gearstock.station.study import StudyPlan
from gearstock.web.bodies import Body
from gearstock.web.lookup import TheRunner, require_gauge, signed_in_name
from gearstock.web.routes.stations import TheStatus
from gearstock.wording.refusals import BAD_REFERENCE, NO_REFERENCE, STUDY_INCOMPLETE

router = APIRouter(prefix="/api/v1/stations/{name}", tags=["studies"])


class NewStudy(Body):
    kind: Kind
    """Type 1, or crossed R&R."""
    gauge: str
    """The gauge's name."""
    appraisers: list[str]
    """The appraisers' names."""
    pieces: list[str]
    """The pieces' labels."""
    trials: int
    """How often each appraiser measures each piece."""
    reference: float | str | None = None
    """For type 1: the piece's known size, in the gauge's measure and the part's units."""


@router.post("/study")
async def begin_study(request: Request, runner: TheRunner, status: TheStatus, study: NewStudy) -> StationView:
    """Starts a gauge study, which the readout then leads through."""
    plan = StudyPlan(
        kind=study.kind,
        gauge=require_gauge(runner, study.gauge),
        appraisers=tuple(clean_label(name, "appraisers") or "" for name in study.appraisers),
        pieces=tuple(clean_label(name, "pieces") or "" for name in study.pieces),
        trials=study.trials,
        reference_mm=_reference_mm(runner, study) if study.kind == "type1" else None,
    )
    await runner.act(runner.station.begin_study(plan, utc_now(), signed_in_name(request)))
    return status()


@router.delete("/study")
async def end_study(
    request: Request, runner: TheRunner, status: TheStatus, confirmed: bool = True
) -> StationView:
    """With `confirmed=false`, answers 428 for a study that still lacks readings."""
    study = runner.station.study
    if study and study.next_index is not None and not confirmed:
        raise UnconfirmedError(STUDY_INCOMPLETE(taken=len(study.taken), steps=len(study.steps)))
    await runner.act(runner.station.end_study(utc_now(), signed_in_name(request)))
    return status()


def _reference_mm(runner: StationRunner, study: NewStudy) -> float:
    """Checked now, because no reading of a piece that is implausible for the part would count."""
    part, measure = runner.station.job.part, runner.feeds[study.gauge].config.setup.measures
    if study.reference is None:
        raise InputError(NO_REFERENCE(), key="reference")
    reference_mm = read_length_mm(study.reference, part.units, "reference")
    if part.judge(measure, reference_mm).thickness_mm is None:
        raise InputError(BAD_REFERENCE(measure=measure, part=part.number, units=part.units), key="reference")
    return reference_mm
