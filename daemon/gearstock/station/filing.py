"""Putting each reading on its gear's record, and holding it back while a question is open."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from datetime import datetime

from gearstock.gears import Verdict
from gearstock.station.clock import is_within
from gearstock.station.guidance import Guidance, guide
from gearstock.station.job import Job
from gearstock.station.labels import next_serial
from gearstock.station.machine_check import last_cut
from gearstock.station.passes import Slot
from gearstock.station.placing import NextGear, Placing, could_be_cut_since, is_plainly_rough
from gearstock.station.questions import Answer, NextJob, Question, QuestionKind
from gearstock.station.records import Reading, Record, StationMemory, Void, new_id
from gearstock.station.scale import tolerance_mm
from gearstock.station.verdict import Survey, last_pass, surveys_of

MOVED = "Moved to its workpiece when the operator answered"


class Filing:
    """`file` returns the records to store, and the reading as it was filed is the last of them."""

    def __init__(self, job: Job, memory: StationMemory) -> None:
        self._job = job
        self.question: Question | None = None
        self._loose: list[Reading] = []
        """With no workpiece: the teeth of the pass on the screen, numbered as if they had one."""
        self._loose_is_ground = False
        if memory.question and memory.question.detail["kind"]:
            detail = memory.question.detail
            next_job = NextJob(**detail["next_job"]) if detail["next_job"] else None
            before_cut = None if detail.get("before_cut") is None else tuple(detail["before_cut"])
            if memory.held_readings or next_job:
                self.question = Question(
                    QuestionKind(detail["kind"]), memory.held_readings, next_job, before_cut
                )

    def guidance(self) -> Guidance | None:
        job = self._job
        if job.workpiece or not self._loose:
            return job.guidance()
        return guide(job.part, job.setup, surveys_of(1, self._loose))

    @property
    def latest(self) -> Reading | None:
        """The last reading that is held, or else the last on the open piece."""
        readings = (*self._job.passes.readings, *(self.question.held if self.question else ()))
        return readings[-1] if readings else None

    def forget_loose(self) -> None:
        self._loose = []

    def note_ground(self, now: datetime) -> list[Record]:
        passes, question = self._job.passes, self.question
        self._loose_is_ground = True
        if question:
            # The cut may be the next gear's, so it waits for the answer as the readings do.
            return self._ask(replace(question, before_cut=tuple(it.id for it in question.held)), now)
        return [] if passes.ground_since else self._job.mark_ground([it.id for it in passes.readings], now)

    def note_new_correction(self, now: datetime, gauge: str | None = None) -> list[Record]:
        """After a mastering or a typed temperature, positions from before it must not fill up a pass or an infeed.

        They are all asked for again, as after a cut. A final result stands, since gauges are mastered between gears.
        """
        passes, result = self._job.passes, self._job.result()
        used = any(
            gauge in (None, it.gauge) for survey in last_pass(passes.surveys) for it in survey.readings
        )
        unsettled = result is None or result.verdict is Verdict.GRIND
        return self.note_ground(now) if passes.positions > 1 and used and unsettled else []

    def file(self, reading: Reading) -> list[Record]:
        """Takes a reading that names no workpiece yet."""
        job = self._job
        if self.question:
            return [*self._hold(self.question, reading), reading]
        if reading.thickness_mm is None:
            number = job.passes.surveys[-1].pass_number + job.passes.ground_since if job.measured else 1
            return [self.on_workpiece(reading, number, None)]
        records: list[Record] = []
        if job.workpiece is None:
            if len(job.part.positions) == 1:
                return self._file_loose(reading)
            # One place on a gear that asks for several must not give an infeed.
            records += job.load(None, False, reading.time)
        elif not job.measured and job.workpiece.snapshot_id != job.snapshot.id:
            # The part was edited after this piece was loaded, and its record names the old limits.
            records += job.load(job.workpiece.serial, job.workpiece.counts_up, reading.time)
        return records + self._place(reading)

    def on_workpiece(self, reading: Reading, pass_number: int | None, position: int | None) -> Reading:
        workpiece = self._job.workpiece
        if workpiece is None or self.question:
            return reading
        return replace(
            reading,
            workpiece_id=workpiece.id,
            serial=workpiece.serial,
            batch=workpiece.batch,
            pass_number=pass_number,
            position=position,
        )

    def begins_next_gear(self, reading: Reading) -> bool:
        job = self._job
        if self.question or not (job.workpiece and job.measured) or reading.thickness_mm is None:
            return False
        return isinstance(self._placing(reading).other_gear(has_serial=bool(job.workpiece.serial)), NextGear)

    def _placing(self, reading: Reading) -> Placing:
        job = self._job
        assert reading.thickness_mm is not None
        return Placing(
            job.scale, job.setup, job.passes, (reading.measures, reading.thickness_mm), reading.time
        )

    def _place(self, reading: Reading, *, same_gear: bool = False) -> list[Record]:
        job = self._job
        assert job.workpiece is not None
        if not job.measured:
            return self._add(reading, Slot(1, 1))
        placing = self._placing(reading)
        doubted = not same_gear and placing.other_gear(has_serial=bool(job.workpiece.serial))
        slot = QuestionKind.GEAR if doubted else placing.slot()
        if isinstance(slot, QuestionKind):
            return [*self._hold(Question(slot), reading), reading]
        return self._add(reading, slot)

    def _add(self, reading: Reading, slot: Slot) -> list[Record]:
        job = self._job
        reading = self.on_workpiece(reading, slot.pass_number, slot.position)
        job.passes.add(reading)
        reading = _with_shown_infeed(reading, job.guidance())
        if job.condemned_by:
            reading = replace(reading, radial_infeed_mm=None)
        job.passes.add(reading)
        return [*self._check_machine(job.passes.surveys, reading.time), reading]

    def _check_machine(self, surveys: list[Survey], now: datetime) -> list[Record]:
        job = self._job
        first_round = len(surveys[-1].readings) <= len(job.part.positions)
        return job.note_cut(last_cut(job.scale, surveys), now) if first_round else []

    def _file_loose(self, reading: Reading) -> list[Record]:
        """A reading stands alone, unless it follows so soon that it is another tooth of the same gear."""
        job, before = self._job, self._loose
        assert reading.thickness_mm is not None
        sizes_mm = [each.thickness_mm for each in before if each.thickness_mm is not None]
        tolerance, seconds = tolerance_mm(job.part), job.setup.shortest_cut_seconds
        another_tooth = (
            bool(before and seconds)
            and not self._loose_is_ground
            and is_within(seconds, before[-1].time, reading.time)
            and min(sizes_mm) - tolerance <= reading.thickness_mm <= max(sizes_mm) + tolerance
        )
        number = (before[-1].pass_number or 1) + (not another_tooth) if before else 1
        kept = before if another_tooth else []
        self._loose_is_ground = False
        self._loose = [*kept, replace(reading, pass_number=number, position=1)]
        self._loose[-1] = _with_shown_infeed(self._loose[-1], self.guidance())
        records: list[Record] = []
        if before and not another_tooth and is_within(job.setup.stale_seconds, before[-1].time, reading.time):
            cut = last_cut(job.scale, surveys_of(1, [*before, *self._loose]))
            # More stock than before is the next gear, and says nothing about the machine.
            records += job.note_cut(
                cut if cut and cut.removed_mm > cut.advised_mm / 2 else None, reading.time
            )
        return [*records, replace(reading, shown_infeed_mm=self._loose[-1].shown_infeed_mm)]

    def withdraw(self, reading_id: str, now: datetime) -> list[Record]:
        """Takes a voided reading out of whatever holds it."""
        job = self._job
        of_last_cut = [r for r in job.passes.readings if r.pass_number == job.passes.surveys[-1].pass_number]
        was_evidence = any(reading.id == reading_id for reading in (*of_last_cut, *self._loose))
        job.passes.remove(reading_id)
        self._loose = [reading for reading in self._loose if reading.id != reading_id]
        records: list[Record] = []
        if self.question:
            held = tuple(reading for reading in self.question.held if reading.id != reading_id)
            still_open = held or self.question.next_job
            records += (
                self._ask(replace(self.question, held=held), now) if still_open else self.stay_with_gear(now)
            )
        if job.overcut and was_evidence:
            cut = last_cut(job.scale, job.passes.surveys) if job.measured else None
            records += job.note_cut(cut or replace(job.overcut, too_deep=False), now)
        return records

    def _hold(self, question: Question, reading: Reading) -> list[Record]:
        held = question.held if reading.thickness_mm is None else (*question.held, reading)
        return self._ask(replace(question, held=held), reading.time)

    def ask_which_gear(self, next_job: NextJob, now: datetime) -> list[Record]:
        question = self.question
        # Readings that followed an earlier scan may be that gear's, and must not move to this one.
        held = question.held if question and question.next_job in (None, next_job) else ()
        before_cut = question.before_cut if question else None
        return self._ask(Question(QuestionKind.GEAR, held, next_job, before_cut), now)

    def with_waiting(self, wanted: NextJob) -> NextJob:
        """A part, an operation and a serial that were refused one after the other belong together."""
        waiting = self.question.next_job if self.question else None
        if waiting is None or waiting.aside_id or wanted.aside_id:
            return wanted
        piece = waiting if wanted.is_new_set_up else wanted
        return replace(
            piece, part=wanted.part or waiting.part, operation=wanted.operation or waiting.operation
        )

    def _ask(self, question: Question | None, now: datetime) -> list[Record]:
        """The event holds the whole question, so the last one is all that a restart needs."""
        job, unchanged, self.question = self._job, question == self.question, question
        if unchanged or job.workpiece is None:
            return []
        detail = {
            "workpiece_id": job.workpiece.id,
            "kind": question and question.kind.value,
            "reading_ids": [reading.id for reading in question.held] if question else [],
            "next_job": asdict(question.next_job) if question and question.next_job else None,
            "before_cut": question and question.before_cut,
        }
        return [job.event("question", detail, now)]

    def drop_question(self, now: datetime) -> list[Record]:
        """Its readings stay in the history, on no workpiece."""
        return self._ask(None, now)

    def close_unanswered(self, now: datetime) -> list[Record]:
        """For a piece that is finished with its question open."""
        if self.held_may_be_own:
            return self._count_held(now)
        # Only a reading shows that another gear was on the machine, and may have had the cut.
        return self.drop_question(now) if self.question and self.question.held else self.stay_with_gear(now)

    def stay_with_gear(self, now: datetime) -> list[Record]:
        """Ends a question with no reading to file. A cut that was announced meanwhile counts for the open piece."""
        ground = self.question and self.question.before_cut is not None
        return self.drop_question(now) + (self.note_ground(now) if ground else [])

    @property
    def held_may_be_own(self) -> bool:
        """Whether finishing without an answer must count the held readings, so as to record no false good."""
        question = self.question
        if question is None or question.next_job or not question.held:
            return False
        rough = is_plainly_rough(self._job.scale, question.held[0].thickness_mm or 0.0)
        return question.kind is QuestionKind.CUT or not rough

    def _count_held(self, now: datetime) -> list[Record]:
        """Adds the held readings to the last pass, unless Ground was pressed before them."""
        steps = self.question.in_order() if self.question else []
        records = self.drop_question(now)
        for reading in steps:
            if reading is None:
                records += self.note_ground(now)
            else:
                void, copy = self._moved(reading, now, None)
                records += [void, *self._add(copy, self._job.passes.next_slot(copy.measures))]
        return records

    @property
    def answers(self) -> tuple[Answer, ...]:
        job, question = self._job, self.question
        if question is None:
            return ()
        if question.kind is QuestionKind.CUT:
            return Answer.GROUND, Answer.SAME
        wanted, nameless = question.next_job, job.workpiece and job.workpiece.serial is None
        fresh_serial = wanted and wanted.serial and not job.aside_named(wanted.serial, wanted.batch)
        if nameless and wanted and fresh_serial and not (wanted.is_new_set_up or job.part_changed):
            return Answer.NAMED, Answer.SAME, Answer.NEXT
        return Answer.SAME, Answer.NEXT

    def answer(self, answer: Answer, now: datetime, by: str | None) -> list[Record]:
        """Records are never changed, so each held reading is voided, and stored again where it belongs."""
        job, question = self._job, self.question
        assert question is not None
        records = self.drop_question(now)
        if answer is Answer.GROUND and not self._can_begin_pass(question.held, now):
            return records + self.note_ground(now)
        if answer is Answer.NEXT:
            records += self.load_next(question.next_job, now)
        elif answer is Answer.NAMED and question.next_job:
            records += self._name_piece(question.next_job, now, by)
        for reading in question.in_order():
            if reading is None:
                records += self.note_ground(now)
                continue
            if (reading.snapshot_id, reading.operation) != (job.snapshot.id, job.part.operation):
                continue
            void, copy = self._moved(reading, now, by)
            records.append(void)
            if reading is not question.held[0] or answer is Answer.NEXT or not job.measured:
                records += self.file(copy)
            elif question.kind is QuestionKind.GEAR:
                records += self._place(copy, same_gear=True)
            elif answer is Answer.GROUND:
                records += self._add(copy, job.passes.slot_in_new_pass())
            else:
                records += self._add(copy, job.passes.next_slot(copy.measures))
        return records

    def _can_begin_pass(self, held: Sequence[Reading], now: datetime) -> bool:
        """Whether readings that the operator says are from after a cut can be filed so. Otherwise they are taken again.

        After a cut in mid-pass, one operator begins at the first position, and another goes where the screen asked.
        A wrong guess would have one place measured twice and another never. And a late answer is the same press as
        Ground, so it may mean a cut after these readings, whose infeed would then be advised twice.
        """
        if any(reading.verdict is Verdict.UNDERSIZE for reading in held):
            return True
        job = self._job
        return not (job.passes.awaits_later_position or could_be_cut_since(held[-1], job.setup, now))

    def following(self) -> NextJob | None:
        """What was refused while the piece was open, or else the next counted serial."""
        job, workpiece, question = self._job, self._job.workpiece, self.question
        # A refused change of part is dropped, since the operator may have thought better of it.
        if question and question.next_job and not question.next_job.part:
            return question.next_job
        # Finishing an unmeasured piece is how a run of counted serials ends.
        serial = next_serial(workpiece.serial or "") if workpiece and workpiece.counts_up else None
        if serial and (job.measured or self.held_may_be_own):
            return NextJob(serial=serial, counts_up=True, batch=job.batch, operator=job.operator)
        return None

    def load_next(self, wanted: NextJob | None, now: datetime) -> list[Record]:
        job = self._job
        if wanted is None:
            counted = job.workpiece.serial if job.workpiece and job.workpiece.counts_up else None
            return job.load(next_serial(counted) if counted else None, bool(counted), now)
        if wanted.aside_id:
            return job.take_up(wanted.aside_id, now)
        records = job.choose(wanted.part, wanted.operation, now) if wanted.is_new_set_up else job.close(now)
        if wanted.is_new_set_up and not wanted.serial:
            return records
        records += job.relabel(wanted.batch, wanted.operator, now)
        return records + job.load(wanted.serial, wanted.counts_up, now)

    def _name_piece(self, wanted: NextJob, now: datetime, by: str | None) -> list[Record]:
        """A gear that was measured first and scanned later takes its passes along to its serial."""
        job, readings = self._job, self._job.passes.readings
        ground = [reading for reading in readings if job.passes.was_ground_after(reading)]
        moved = {reading.id: self._moved(reading, now, by) for reading in readings}
        for reading in readings:
            job.passes.remove(reading.id)
        records: list[Record] = [void for void, _ in moved.values()]
        records += self.load_next(wanted, now)
        for _, copy in moved.values():
            records.append(filed := self.on_workpiece(copy, copy.pass_number, copy.position))
            job.passes.add(filed)
        return records + job.mark_ground([moved[reading.id][1].id for reading in ground], now)

    def _moved(self, reading: Reading, now: datetime, by: str | None) -> tuple[Void, Reading]:
        void = Void(
            time=now,
            station=reading.station,
            reading_id=reading.id,
            workpiece_id=reading.workpiece_id,
            reason=MOVED,
            by=by or self._job.operator,
        )
        return void, replace(reading, id=new_id())


def _with_shown_infeed(reading: Reading, guidance: Guidance | None) -> Reading:
    return replace(reading, shown_infeed_mm=guidance.radial_infeed_mm if guidance else None)
