"""One measuring station: what each value and each press of the operator's does."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from datetime import datetime

from gearstock.files import InputError
from gearstock.parts import Part
from gearstock.station.clock import is_within
from gearstock.station.filing import Filing
from gearstock.station.gauging import Gauged, Gauging
from gearstock.station.job import Job
from gearstock.station.labels import clean_label, next_serial
from gearstock.station.mastering import MasteringRequest
from gearstock.station.new_reading import new_reading
from gearstock.station.objections import finish_first, objection_to_finishing
from gearstock.station.questions import Answer, NextJob, QuestionKind
from gearstock.station.recent import RecentReadings
from gearstock.station.records import Reading, Record, StationMemory, Void
from gearstock.station.refusal import RefusedError, UnconfirmedError, UnfinishedError
from gearstock.station.setup import GaugeSetup, StationSetup
from gearstock.station.study import Study, StudyPlan, resume_study
from gearstock.station.temperature import Body
from gearstock.station.visits import Visit
from gearstock.wording import Message, doubts, operations, refusals

RECENT_READINGS = 12
BOUNCE_SECONDS = 0.15
MOST_ASIDE = 12


class Station:
    """Each method that changes the history returns the records to store, and raises before it changes anything."""

    def __init__(
        self,
        setup: StationSetup,
        gauges: Sequence[GaugeSetup],
        parts: Mapping[str, Part],
        *,
        sensors: Sequence[Body] = (),
        memory: StationMemory | None = None,
        recent: Iterable[Reading] = (),
    ) -> None:
        memory = memory or StationMemory()
        self.setup = setup
        self.job = Job(setup, parts, memory)
        self.filing = Filing(self.job, memory)
        self.recent = RecentReadings(recent, RECENT_READINGS)
        self.gauging = Gauging(setup, gauges, sensors, memory, self.recent.all)
        self.shown: Reading | None = self.filing.latest
        """The reading behind the number on the screen."""
        self.doubt: Message | None = doubts.RESTARTED() if self.shown else None
        """Why that number may be out of date. Only a new reading clears it."""
        self.mastering = self.gauging.resumed_request(memory.mastering_event, self.job.part)
        self.mastered_before_start = bool(memory.mastering_event or memory.masterings)
        self.study = resume_study(memory, self.job.part.number, self.gauging.gauges)

    @property
    def thinnest_shown_mm(self) -> float | None:
        """Of the measurement behind the number. None while positions are missing, which may well be thinner."""
        guidance = self.filing.guidance() if self.shown and self.shown.thickness_mm else None
        return guidance.result.thinnest_mm if guidance and guidance.result.survey.whole else None

    def doubt_at(self, now: datetime) -> Message | None:
        old = self.shown and not is_within(self.job.setup.stale_seconds, self.shown.time, now)
        return self.doubt or (doubts.OLD() if old else None)

    def cast_doubt(self, why: Message) -> None:
        if self.shown and not self.doubt:
            self.doubt = why

    def miss_value(self, gauge: str, why: Message) -> None:
        """The gauge may have sent a value that never arrived. Its cancel button must not void the one before."""
        self.recent.cancellable.pop(gauge, None)
        self.cast_doubt(why)

    def clear_screen(self) -> None:
        self.shown = self.doubt = None
        self.filing.forget_loose()

    def _begin_piece(self) -> None:
        """One that is taken up again comes with its last number, greyed."""
        self.clear_screen()
        self.gauging.leave_masters()
        if self.job.measured:
            self.shown, self.doubt = self.job.passes.readings[-1], operations.TAKEN_UP()

    def learn_visits(self, visits: Sequence[Visit], *, whole: bool = True) -> None:
        """Takes the stored visits of the open workpiece's serial. `whole` is false if some may be missing."""
        job, was_condemned = self.job, self.job.condemned_by
        job.visits, job.visits_missing, job.looking_up = visits, not whole, False
        if was_condemned and not job.condemned_by:
            self.cast_doubt(operations.VISITS_CHANGED())

    def use_parts(self, parts: Mapping[str, Part]) -> None:
        before = self.job.snapshot.id
        self.job.use_parts(parts)
        if self.job.snapshot.id != before or self.job.part_problem:
            self.clear_screen()

    def preview(self, gauge: str, gauge_mm: float, now: datetime) -> Gauged:
        return self.gauging.gauge(gauge, gauge_mm, self.job.part, now, problem=self.job.part_problem)

    def is_mastering(self, gauge: str) -> bool:
        return self.mastering is not None and self.mastering.gauge == gauge

    def is_bounce(self, gauge: str, gauge_mm: float, now: datetime) -> bool:
        """A button that sends twice for one press must not fill two positions, or order two cuts."""
        last = self.recent.chosen[-1] if self.study and self.recent.chosen else self.shown
        if last is None or self.doubt:
            return False
        return (last.gauge, last.gauge_mm) == (gauge, gauge_mm) and is_within(BOUNCE_SECONDS, last.time, now)

    def take(
        self, gauge: str, gauge_mm: float, raw: str, now: datetime, *, streamed: bool = False
    ) -> list[Record]:
        """Takes a value as a reading, or as the mastering that was asked for: the last record returned.

        A streamed value is one that nobody chose. It is stored, but fills no position and is never the number shown.
        """
        job = self.job
        if self.mastering and self.is_mastering(gauge) and not streamed:
            self.cast_doubt(doubts.MASTERED(gauge=gauge))
            self.recent.cancellable.pop(gauge, None)
            mastering = self.gauging.master(self.mastering, gauge_mm, raw, job.part, now)
            return [*self.end_mastering(now), *self.filing.note_new_correction(now, gauge), mastering]
        reading = new_reading(
            job, self.gauging, gauge, gauge_mm, raw, now, () if streamed else job.parts.values()
        )
        if self.study:
            reading = replace(reading, study_id=self.study.id)
        records: list[Record] = []
        if streamed:
            records.append(self.filing.on_workpiece(reading, None, None))
        elif self.study:
            records.append(self.study.take(reading))
        else:
            if self.filing.begins_next_gear(reading):
                records += self.filing.load_next(None, now)
                # The next gear takes up the part's file as it is now.
                reading = new_reading(job, self.gauging, gauge, gauge_mm, raw, now, job.parts.values())
            records += self.filing.file(reading)
            self.doubt = None
        self.gauging.follow(gauge, gauge_mm, now, polled=False)
        self.gauging.masters[gauge].readings += 1
        if streamed:
            self.recent.all.append(self.filing.on_workpiece(reading, None, None))
        else:
            self._show(records)
        return records

    def _show(self, records: Sequence[Record], *, moved: bool = False) -> None:
        for record in records:
            if isinstance(record, Reading):
                self.recent.add(record, moved=moved)
                self.shown = None if self.study else record
            elif isinstance(record, Void):
                self.recent.remove(record.reading_id)

    def answer(self, answer: Answer, now: datetime, by: str | None = None) -> list[Record]:
        if answer not in self.filing.answers:
            raise RefusedError(refusals.NOT_ASKING())
        doubt = self.doubt or (doubts.SUSPECT() if self.shown and self.shown.thickness_mm is None else None)
        if answer is Answer.NEXT:
            self.clear_screen()
        records = self.filing.answer(answer, now, by)
        if any(isinstance(record, Reading) for record in records):
            self._show(records, moved=True)
            self.doubt = doubt
        elif answer is Answer.NEXT:
            self._begin_piece()
        else:
            self.cast_doubt(doubts.GROUND() if answer is Answer.GROUND else doubts.WHICH_GEAR())
        return records

    def undoable(self) -> list[Reading]:
        """Newest first. A finished workpiece's readings are settled, and so are those from before it."""
        workpiece_id = self.job.workpiece.id if self.job.workpiece else None
        study_id = self.study.id if self.study else None
        held = self.filing.question.held if self.filing.question else ()
        in_hand = {reading.id: reading for reading in (self.shown, *reversed(held)) if reading}
        found = {}
        for reading in reversed(self.recent.chosen):
            if reading.id not in in_hand and (reading.workpiece_id, reading.study_id) != (
                workpiece_id,
                study_id,
            ):
                break
            found[reading.id] = reading
        in_passes = {reading.id: reading for reading in reversed(self.job.passes.readings)}
        return list((found | in_hand | in_passes).values())

    def undo(self, reading_id: str, reason: str, now: datetime, by: str | None = None) -> list[Record]:
        why = clean_label(reason, "reason")
        if why is None:
            raise InputError(refusals.NO_REASON(), key="reason")
        reading = next((reading for reading in self.undoable() if reading.id == reading_id), None)
        if reading is None:
            raise RefusedError(refusals.NOT_UNDOABLE())
        void = Void(
            time=now,
            station=self.setup.name,
            reading_id=reading_id,
            workpiece_id=reading.workpiece_id,
            reason=why,
            by=by or self.job.operator,
        )
        self._show([void])
        records = [void, *self.filing.withdraw(reading_id, now)]
        if self.study:
            self.study.withdraw(reading_id)
        if self.shown == reading:
            # The reading before it may be from before the last cut, so it must not come back as current.
            self.shown, self.doubt = self.filing.latest, None
            self.cast_doubt(doubts.LAST_UNDONE())
        else:
            # The infeed may have changed, and no stored reading would record the new one.
            self.cast_doubt(doubts.EARLIER_UNDONE())
        return records

    def cancel(self, gauge: str, now: datetime) -> list[Record]:
        """A gauge withdraws the last value that it sent, and only that one."""
        reading = self.recent.cancellable.pop(gauge, None)
        if reading is None:
            raise RefusedError(refusals.NOTHING_TO_CANCEL(gauge=gauge))
        return self.undo(reading.id, "Cancelled on the gauge", now)

    def choose_part(self, number: str, now: datetime) -> list[Record]:
        self._require_no_study()
        if number == self.job.chosen == self.job.part.number:
            return []
        return self._go_on_to(NextJob(part=number), now)

    def choose_operation(self, name: str, now: datetime) -> list[Record]:
        """A serial that was scanned just before, and not measured yet, comes along."""
        self._require_no_study()
        job, workpiece = self.job, self.job.workpiece
        name = job.parts.get(job.chosen, job.part).at(name).operation
        if name == job.part.operation and not job.part_problem:
            return []
        wanted = NextJob(operation=name, batch=job.batch, operator=job.operator)
        if workpiece and not job.measured:
            wanted = replace(wanted, serial=workpiece.serial, counts_up=workpiece.counts_up)
        return self._go_on_to(wanted, now)

    def put_aside(self, now: datetime) -> list[Record]:
        """The piece stays unfinished, with its passes, until it is taken up again."""
        job, question = self.job, self.filing.question
        if not (job.workpiece and job.measured):
            raise RefusedError(operations.NOTHING_TO_PUT_ASIDE())
        if question and question.held:
            raise RefusedError(operations.ANSWER_FIRST())
        if len(job.aside) >= MOST_ASIDE:
            raise RefusedError(operations.TOO_MANY_ASIDE(most=MOST_ASIDE))
        following = self.filing.following()
        return self.filing.stay_with_gear(now) + job.put_aside(now) + self._load_following(following, now)

    def take_up(self, workpiece_id: str, now: datetime) -> list[Record]:
        self._require_no_study()
        if workpiece_id not in self.job.aside:
            raise RefusedError(operations.NOT_ASIDE())
        return self._go_on_to(NextJob(aside_id=workpiece_id), now)

    def label(self, batch: str | None, operator: str | None, now: datetime) -> list[Record]:
        """A workpiece that is already measured keeps its batch; one that is not is loaded again."""
        job, workpiece = self.job, self.job.workpiece
        records = job.relabel(clean_label(batch, "batch"), clean_label(operator, "operator"), now)
        if workpiece and not job.measured and workpiece.batch != job.batch:
            records += job.load(workpiece.serial, workpiece.counts_up, now)
            if job.measured:
                self._begin_piece()
        return records

    def load(
        self,
        serial: str | None,
        counts_up: bool,
        now: datetime,
        *,
        labels: tuple[str | None, str | None] | None = None,
    ) -> list[Record]:
        """`labels` are the batch and the operator, which otherwise carry over from the piece before."""
        self._require_no_study()
        job, workpiece, serial = self.job, self.job.workpiece, clean_label(serial, "serial")
        batch, operator = labels or (job.batch, job.operator)
        batch, operator = clean_label(batch, "batch"), clean_label(operator, "operator")
        if counts_up and not (serial and next_serial(serial)):
            raise InputError(refusals.CANNOT_COUNT(), key="serial")
        if workpiece and serial is None and batch == job.batch and operator != job.operator:
            return self.label(batch, operator, now)
        recounted = workpiece and labels and not job.measured and counts_up != workpiece.counts_up
        if workpiece and serial and serial == workpiece.serial and not recounted:
            asked = self.filing.question and self.filing.question.kind is QuestionKind.GEAR
            return self.label(batch, operator, now) + (self.answer(Answer.SAME, now) if asked else [])
        if job.chosen not in job.parts:
            raise RefusedError(refusals.PART_GONE(part=job.chosen))
        wanted = NextJob(serial=serial, counts_up=counts_up, batch=batch, operator=operator)
        if not labels and workpiece and workpiece.counts_up and serial == next_serial(workpiece.serial or ""):
            wanted = replace(wanted, counts_up=True)
        return self._go_on_to(wanted, now)

    def _go_on_to(self, wanted: NextJob, now: datetime) -> list[Record]:
        """Finishes the open piece and begins the next job, unless finishing it would need a confirmation."""
        job, filing = self.job, self.filing
        wanted = filing.with_waiting(wanted)
        # If a rough size raised the question of which gear this is, the new job answers it: it is the next gear.
        question = filing.question
        explained = question and not question.next_job and not filing.held_may_be_own
        if job.workpiece and job.measured:
            doubt = self.doubt_at(now)
            if objection := objection_to_finishing(job, filing, self.shown, doubt, held_matter=not explained):
                refusal = refusals.UNFINISHED(refusal=finish_first(job.workpiece.serial), objection=objection)
                raise UnfinishedError(refusal, filing.ask_which_gear(wanted, now))
        records = filing.drop_question(now) + filing.load_next(wanted, now)
        self._begin_piece()
        if wanted.part or wanted.aside_id:
            records = self.end_mastering(now) + records
        return records

    def finish(self, workpiece_id: str, now: datetime, *, confirmed: bool = False) -> list[Record]:
        """Takes the workpiece's id, and asks before it finishes an unmeasured one, so a double press is harmless."""
        job, filing, workpiece = self.job, self.filing, self.job.workpiece
        if workpiece is None or workpiece.id != workpiece_id:
            raise RefusedError(refusals.NOT_OPEN())
        if not confirmed and (
            objection := objection_to_finishing(job, filing, self.shown, self.doubt_at(now))
        ):
            raise UnconfirmedError(objection)
        following = self.filing.following()
        records = filing.close_unanswered(now)
        self._show(records, moved=True)
        return records + job.close(now) + self._load_following(following, now)

    def _load_following(self, following: NextJob | None, now: datetime) -> list[Record]:
        records = self.filing.load_next(following, now) if following and not self.job.part_problem else []
        self._begin_piece()
        return records

    def mark_ground(self, now: datetime) -> list[Record]:
        question = self.filing.question
        if question and question.kind is QuestionKind.CUT:
            return self.answer(Answer.GROUND, now)
        self.cast_doubt(doubts.GROUND())
        return self.filing.note_ground(now)

    def start_set_up(self, now: datetime, by: str | None = None) -> list[Record]:
        """The wheel was dressed, or the machine set up anew: earlier pieces say nothing about its wear."""
        return self.job.restart_wear("set_up", now, by)

    def dismiss_correction(self, now: datetime, by: str | None = None) -> list[Record]:
        return self.job.restart_wear("correction_dismissed", now, by) if self.job.wear_advice() else []

    def begin_mastering(
        self,
        gauge: str,
        master_mm: float | None,
        now: datetime,
        *,
        accept_drift: bool = False,
        by: str | None = None,
    ) -> list[Record]:
        usual_mm = self.gauging.usual_master_mm(gauge, self.job.part)
        master_mm = usual_mm if master_mm is None else master_mm
        if master_mm is None or not master_mm > 0:
            raise InputError(refusals.NO_MASTER_SIZE(), key="master")
        self.mastering = MasteringRequest(gauge, master_mm, accept_drift, by or self.job.operator)
        detail = {"gauge": gauge, "master_mm": master_mm, "usual": master_mm == usual_mm}
        return [self.job.event("mastering_begun", detail, now, by)]

    def end_mastering(self, now: datetime) -> list[Record]:
        request, self.mastering = self.mastering, None
        return [self.job.event("mastering_ended", {"gauge": request.gauge}, now)] if request else []

    def type_temperatures(
        self, part_c: float | None, gauge_c: float | None, now: datetime, by: str | None = None
    ) -> list[Record]:
        self.gauging.thermometers.type_in(part_c, gauge_c, now)
        self.cast_doubt(doubts.TEMPERATURE())
        typed = self.job.event("temperature_typed", {"part_c": part_c, "gauge_c": gauge_c}, now, by)
        return [*self.filing.note_new_correction(now), typed]

    def begin_study(self, plan: StudyPlan, now: datetime, by: str | None = None) -> list[Record]:
        self._require_no_study()
        if plan.gauge not in self.gauging.gauges:
            raise InputError(refusals.NO_SUCH_GAUGE(gauge=plan.gauge), key="gauge")
        if problem := self.job.part_problem:
            raise RefusedError(problem)
        if self.job.workpiece and self.job.measured:
            raise RefusedError(finish_first(self.job.workpiece.serial))
        records = self.filing.drop_question(now) + self.job.close(now)
        self.study = Study(plan)
        self.clear_screen()
        detail = {**asdict(plan), "study_id": self.study.id, "snapshot_id": self.job.snapshot.id}
        return [*records, self.job.event("study_started", {**detail, "part": self.job.part.number}, now, by)]

    def end_study(self, now: datetime, by: str | None = None) -> list[Record]:
        if self.study is None:
            raise RefusedError(refusals.NO_STUDY())
        study, self.study = self.study, None
        return [
            self.job.event("study_ended", {"study_id": study.id, "whole": study.next_index is None}, now, by)
        ]

    def _require_no_study(self) -> None:
        if self.study:
            raise RefusedError(refusals.IN_STUDY())
