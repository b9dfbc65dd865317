"""Which gear a reading belongs to, when the operator does not say. The span runs from 15.456 to 15.496."""

import contextlib

import pytest

from gearstock.station.questions import Answer
from gearstock.station.records import Finish, Reading
from gearstock.station.refusal import RefusedError, UnconfirmedError, UnfinishedError
from tests.station.bench import Bench, StoredBench, make_part
from tests.station.test_following_the_metal import loaded, of_kind, span_advised


def refuse(action, *arguments):
    with pytest.raises(UnfinishedError) as refusal:
        action(*arguments)
    return refusal.value.records


def take(bench, span_mm):
    bench.wait(1)
    return bench.station.take("span", span_mm, "", bench.now)


@pytest.mark.parametrize("serial", ["A1", None])
def test_a_rough_size_by_the_other_gauge_is_asked_about_when_the_gear_may_have_been_changed(serial):
    bench = loaded(serial=serial)
    bench.measure(54.930, gauge="balls")
    bench.wait(20)
    assert (bench.measure(15.66).workpiece_id, bench.outlook.question.kind) == (None, "gear")


@pytest.mark.parametrize(("last", "verdict"), [(15.476, "good"), (15.44, "undersize")])
def test_with_the_button_alone_a_rough_size_begins_the_next_gear(last, verdict):
    bench = Bench(make_part(positions={"around": 2}))
    first = bench.measure(15.576, 15.578, 15.478, last)
    bench.wait(86_400)
    [finish] = of_kind(Finish, take(bench, 15.576))
    assert (finish.workpiece_id, finish.verdict) == (first.workpiece_id, verdict)
    assert bench.measure(15.578).workpiece_id != first.workpiece_id
    assert span_advised(bench) == 0.101


@pytest.mark.parametrize("last", [15.476, 15.52])
def test_a_rough_size_does_not_land_on_a_named_gear_unasked(last):
    bench = loaded()
    bench.measure(15.576, last)
    assert [bench.measure(15.66).workpiece_id for _ in range(2)] == [None, None]
    assert (bench.outlook.valid, bench.outlook.doubt) == (False, "Is this still A1?")
    records = bench.station.answer(Answer.NEXT, bench.now)
    assert of_kind(Finish, records)[0].verdict == ("good" if last == 15.476 else "grind")
    assert span_advised(bench) == 0.184


def test_finishing_instead_of_answering_leaves_the_next_gear_off_the_record():
    bench = loaded()
    bench.measure(15.576, 15.476, 15.66)
    with pytest.raises(UnconfirmedError, match="left off"):
        bench.finish()
    assert bench.finish(confirmed=True).verdict == "good"


def test_undoing_the_reading_ends_its_question():
    bench = loaded()
    dirty = bench.measure(15.476, 15.66)
    bench.station.undo(dirty.id, "dirt", bench.now)
    assert (bench.outlook.question, bench.measure(15.477).serial) == (None, "A1")
    with pytest.raises(RefusedError, match="not asking"):
        bench.station.answer(Answer.SAME, bench.now)


@pytest.mark.parametrize("measured_first", [False, True])
def test_scanning_the_next_serial_finishes_a_piece_with_a_final_result(measured_first):
    bench = loaded(serial="A2")
    bench.measure(15.576, 15.476, *[15.66] * measured_first)
    [finish] = of_kind(Finish, bench.station.load("A3", False, bench.now))
    assert (finish.serial, finish.verdict, bench.measure(15.450).serial) == ("A2", "good", "A3")


@pytest.mark.parametrize(("answer", "serial"), [(Answer.NEXT, "A3"), (Answer.SAME, "A2")])
def test_after_a_refused_scan_no_reading_lands_until_the_operator_says_where(answer, serial):
    bench = loaded(serial="A2")
    bench.measure(15.52)
    with pytest.raises(UnfinishedError, match="Finish A2 first"):
        bench.load("A3")
    assert bench.measure(15.450).workpiece_id is None
    [moved] = of_kind(Reading, bench.station.answer(answer, bench.now))
    assert (moved.serial, bench.outlook.verdict) == (serial, "undersize")


def test_a_good_number_that_is_grey_with_age_is_finished_only_when_confirmed():
    bench = loaded()
    bench.measure(15.476)
    bench.wait(601)
    with pytest.raises(UnconfirmedError, match="old"):
        bench.finish()
    with pytest.raises(UnfinishedError, match="old"):
        bench.load("A2")


@pytest.mark.parametrize("serial", [None, "A1"])
def test_changing_only_the_operator_keeps_the_workpiece(serial):
    bench = loaded()
    first = bench.measure(15.576)
    bench.station.load(serial, False, bench.now, labels=(None, "0412"))
    assert bench.outlook.valid
    second = bench.measure(15.476)
    assert (second.workpiece_id, second.operator) == (first.workpiece_id, "0412")


def test_limits_are_fixed_by_the_first_reading_not_by_loading():
    bench = Bench()
    bench.load("A-1", counts_up=True)
    bench.measure(15.476)
    bench.finish()
    bench.station.use_parts({"4711": make_part(size={"min": 15.40, "max": 15.44})})
    reading = bench.measure(15.476)
    assert (reading.serial, reading.verdict) == ("A-2", "grind")
    assert bench.job.workpiece.snapshot_id == reading.snapshot_id


@pytest.mark.parametrize("part_first", [True, False])
def test_a_part_and_a_serial_that_were_both_refused_both_follow(part_first):
    bench = loaded()
    bench.measure(15.576)
    scans = [(bench.station.choose_part, "other", bench.now), (bench.load, "H")]
    for scan in scans if part_first else reversed(scans):
        refuse(*scan)
    bench.station.answer(Answer.NEXT, bench.now)
    reading = bench.measure(15.476)
    assert (reading.part, reading.serial) == ("other", "H")


def test_readings_that_followed_one_scan_do_not_move_to_the_next():
    bench = loaded()
    bench.measure(15.576)
    refuse(bench.load, "H")
    bench.measure(15.476)
    refuse(bench.load, "I")
    bench.measure(15.44)
    moved = of_kind(Reading, bench.station.answer(Answer.NEXT, bench.now))
    assert [(reading.serial, reading.value_mm) for reading in moved] == [("I", 15.44)]


def test_finishing_as_the_refusal_says_loads_the_serial_that_was_scanned():
    bench = loaded()
    bench.measure(15.576)
    refuse(bench.load, "H")
    assert bench.finish(confirmed=True).verdict == "grind"
    assert bench.measure(15.476).serial == "H"


def test_a_gear_that_is_scanned_after_its_first_pass_takes_that_pass_along():
    bench = loaded(2, serial=None)
    bench.measure(15.576, 15.578)
    bench.station.mark_ground(bench.now)
    refuse(bench.load, "H")
    records = bench.station.answer(Answer.NAMED, bench.now)
    assert [(finish.verdict, finish.passes) for finish in of_kind(Finish, records)] == [(None, 0)]
    assert [(moved.serial, moved.position) for moved in of_kind(Reading, records)] == [("H", 1), ("H", 2)]
    assert not bench.outlook.valid
    assert bench.measure(15.575).pass_number == 2


def ground_while_asked(bench, before=(), after=()):
    """The cut is too small for the sizes alone to show it."""
    bench.measure(15.499)
    bench.keep(refuse(bench.load, "H"))
    for size in before:
        bench.measure(size)
    bench.keep(bench.station.mark_ground(bench.now))
    for size in after:
        bench.measure(size)


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize(
    ("before", "after"), [((), ()), ((15.5,), ()), ((), (15.495,)), ((15.5,), (15.495,))]
)
def test_ground_counts_though_it_was_pressed_before_the_answer(tmp_path, before, after, restart):
    bench = StoredBench(tmp_path)
    with contextlib.closing(bench.store):
        bench.load()
        ground_while_asked(bench, before, after)
        if restart:
            bench.restart()
        bench.station.answer(Answer.SAME, bench.now)
        if not after:
            assert not bench.outlook.valid
            bench.measure(15.495)
        finish = bench.finish(confirmed=True)
    assert (finish.verdict, finish.passes) == ("good", 2)


def test_ground_before_the_answer_is_the_next_gears_if_that_is_the_answer():
    bench = loaded()
    ground_while_asked(bench, before=[15.498], after=[15.495])
    [finish] = of_kind(Finish, bench.station.answer(Answer.NEXT, bench.now))
    assert (finish.serial, finish.verdict) == ("A1", "grind")
    assert (bench.outlook.reading.serial, bench.outlook.reading.pass_number) == ("H", 2)


def test_ground_before_the_answer_goes_aside_with_the_piece():
    bench = loaded()
    ground_while_asked(bench)
    bench.station.put_aside(bench.now)
    bench.load("A1")
    assert bench.measure(15.495).pass_number == 2


def test_a_gear_that_was_ground_after_a_doubted_reading_is_not_finished_as_good():
    bench = loaded(serial=None)
    bench.measure(15.490)
    bench.wait(601)
    assert bench.measure(15.491).workpiece_id is None
    bench.station.mark_ground(bench.now)
    assert bench.finish(confirmed=True).verdict is None


def test_a_gear_that_was_ground_after_a_refused_scan_is_not_finished_as_good():
    bench = loaded()
    bench.measure(15.490)
    bench.wait(601)
    refuse(bench.load, "H")
    bench.station.mark_ground(bench.now)
    assert bench.finish(confirmed=True).verdict is None


@pytest.mark.parametrize("ground", [False, True])
@pytest.mark.parametrize("answer", [Answer.SAME, Answer.NEXT])
def test_an_answer_does_not_bring_back_a_number_from_before_a_suspect_reading(answer, ground):
    bench = loaded()
    bench.measure(15.576)
    refuse(bench.load, "H")
    bench.measure(15.576)
    if ground:
        bench.station.mark_ground(bench.now)
    bench.measure(21.6)
    bench.station.answer(answer, bench.now)
    assert not bench.outlook.valid


def test_after_a_restart_undo_still_offers_the_held_reading_first(tmp_path):
    bench = StoredBench(tmp_path)
    with contextlib.closing(bench.store):
        bench.load()
        bench.measure(15.44, 15.66)
        bench.restart()
    assert [reading.value_mm for reading in bench.station.undoable()] == [15.66, 15.44]


def test_a_restart_during_the_question_does_not_hide_a_later_cut(tmp_path):
    bench = StoredBench(tmp_path)
    with contextlib.closing(bench.store):
        bench.load()
        only = bench.measure(15.576)
        bench.keep(refuse(bench.load, "H"))
        bench.keep(bench.station.undo(only.id, "Dirt", bench.now))
        bench.measure(15.576)
        bench.restart()
    bench.station.mark_ground(bench.now)
    bench.station.answer(Answer.NEXT, bench.now)
    assert (bench.outlook.reading.serial, bench.outlook.valid) == ("H", False)
