"""Slips of the hand that must never become an infeed or a good piece."""

import contextlib

import pytest

from gearstock.gears import Measure
from gearstock.outputs.plc_block import Acknowledgement, DaemonState, plc_block
from gearstock.station.questions import Answer
from gearstock.station.records import StationMemory
from gearstock.station.refusal import RefusedError, UnconfirmedError
from gearstock.station.setup import WearSetup
from tests.station.bench import SIN_14_5, Bench, make_part

DAEMON = DaemonState(heartbeat=0, sequence=0, saved=True, acknowledgement=Acknowledgement.IDLE, trigger=0)


def block(bench):
    return plc_block(bench.job, bench.outlook, DAEMON)


def test_a_second_press_on_the_master_is_no_gear():
    bench = Bench(span={"comparator": True})
    bench.master(15.476, 0.002)
    bench.wait(60)
    assert "still on its master" in bench.measure(0.003).cause
    bench.wait(3)
    assert bench.measure(0.003).verdict == "good"


def test_a_polled_gauge_is_on_its_master_until_it_moves():
    bench = Bench(span={"comparator": True})
    bench.master(15.476, 0.0)
    for _ in range(10):
        bench.wait(1)
        bench.station.gauging.follow("span", 0.0, bench.now)
    assert bench.measure(0.0).verdict == "suspect"
    bench.station.gauging.follow("span", 0.5, bench.now)
    assert bench.measure(0.0).verdict == "good"


def test_a_refused_mastering_withdraws_the_advice_that_the_gauge_gave():
    bench = Bench()
    bench.measure(15.576)
    assert not bench.master(15.0, 15.08).accepted
    assert not bench.outlook.valid


def test_the_master_that_was_used_last_is_the_usual_one():
    bench = Bench(span={"comparator": True, "master_mm": 55.0})
    bench.master(15.5, 0.0)
    assert bench.master(None, 0.0).master_mm == 15.5


def test_other_balls_in_the_part_file_void_the_mastering_and_its_master():
    bench = Bench(span={"comparator": True, "measures": Measure.BALLS})
    bench.master(54.9, 0.0)
    bench.station.use_parts({"4711": make_part(revision="C")})
    assert bench.measure(0.1).verdict == "grind"
    bench.station.use_parts({"4711": make_part(balls={"diameter": 3.45})})
    assert "not mastered" in bench.measure(0.1).cause
    assert bench.station.gauging.usual_master_mm("span", bench.job.part) is None


def test_only_the_same_value_at_once_is_a_bounce():
    bench = Bench(make_part(positions={"around": 2}))
    bench.measure(15.576)
    assert [bench.station.is_bounce("span", value, bench.now) for value in (15.576, 15.577)] == [True, False]
    bench.wait(0.2)
    assert not bench.station.is_bounce("span", 15.576, bench.now)


def test_undo_offers_the_reading_on_the_screen_and_no_streamed_one():
    bench = Bench()
    shown = bench.measure(15.576)
    assert bench.station.is_bounce("span", 15.576, bench.now)
    for _ in range(20):
        bench.station.take("span", 15.576, "", bench.now, streamed=True)
    assert bench.station.undoable() == [shown]
    bench.station.undo(shown.id, "dirt", bench.now)
    assert (bench.outlook.valid, bench.station.undoable()) == (False, [])


@pytest.mark.parametrize(
    "slip", [lambda bench: bench.measure(14.80), lambda bench: bench.station.miss_value("span", "Lost.")]
)
def test_a_good_piece_asks_first_when_something_came_after_its_measurement(slip):
    bench = Bench()
    bench.load()
    bench.measure(15.495)
    slip(bench)
    with pytest.raises(UnconfirmedError, match="recorded as good"):
        bench.finish()
    assert bench.finish(confirmed=True).verdict == "good"


def test_an_undo_does_not_forget_the_cut():
    bench = Bench()
    bench.load()
    bench.measure(15.495)
    bench.station.mark_ground(bench.now)
    bench.station.undo(bench.measure(15.44).id, "too thin", bench.now)
    assert bench.finish(confirmed=True).verdict is None


def test_a_restart_forgets_neither_the_cut_nor_the_labels():
    part = make_part(positions={"around": 2})
    before = Bench(part)
    workpiece, reading = before.load(), before.measure(15.576)
    [ground] = before.station.mark_ground(before.now)
    [labelled] = before.station.label(None, "0412", before.now)
    open_piece = {"workpiece": workpiece, "snapshot": before.job.snapshot, "workpiece_readings": (reading,)}
    after = Bench(part, memory=StationMemory(ground=ground, labelled=labelled, **open_piece))
    reading = after.measure(15.49)
    assert (reading.pass_number, reading.position, reading.operator) == (2, 1, "0412")


def test_the_plc_keeps_a_correction_through_a_change_of_part_and_flags_a_warning():
    bench = Bench(make_part(), make_part(number="other"), wear=WearSetup(pieces=1))
    bench.make_pieces(15.486)
    bench.job.confirm_correction(bench.job.wear_advice().after_finish_id, None, bench.now)
    confirmed = block(bench)[14:18]
    bench.station.choose_part("other", bench.now)
    assert block(bench)[14:18] == confirmed
    assert confirmed[:2] == [0, 199]
    bench.load()
    bench.measure(15.576, 15.6)
    assert block(bench)[3:10] == [0, 1, 4, 0, 0, 0, 0]


def test_cancel_on_the_gauge_after_a_mastering_voids_no_reading():
    bench = Bench()
    bench.load()
    bench.measure(15.45)
    bench.master(15, 15)
    with pytest.raises(RefusedError):
        bench.station.cancel("span", bench.now)
    assert bench.job.result().verdict == "undersize"


@pytest.mark.parametrize(("sent", "verdict"), [((15.45, 21.7), "undersize"), ((15.45,), None)])
def test_cancel_on_the_gauge_after_an_answer_voids_only_its_last_value(sent, verdict):
    bench = Bench()
    bench.load()
    bench.measure(15.576)
    with pytest.raises(RefusedError):
        bench.load("B")
    bench.measure(*sent)
    bench.station.answer(Answer.NEXT, bench.now)
    with contextlib.suppress(RefusedError):  # A suspect value from before the answer is on no piece.
        bench.station.cancel("span", bench.now)
    result = bench.job.result()
    assert (result and result.verdict) == verdict


def test_with_no_workpiece_undoing_a_slip_keeps_the_thin_tooth_in_mind():
    bench = Bench(shortest_cut_seconds=15)
    bench.measure(15.46, 21.7)
    bench.station.cancel("span", bench.now)
    bench.measure(15.499)
    # 0.004 may come off the span, less half of the 0.001 that the spread leaves of the tolerance.
    assert bench.guidance.radial_infeed_mm == pytest.approx(0.0035 / 2 / SIN_14_5, abs=1e-6)


@pytest.mark.parametrize("taken", [2, 3])
@pytest.mark.parametrize(
    "correct",
    [
        lambda bench: bench.master(15, 15.001),
        lambda bench: bench.station.type_temperatures(60, None, bench.now),
    ],
)
def test_positions_from_before_a_new_correction_give_no_infeed(correct, taken):
    bench = Bench(make_part(positions={"around": 3}))
    bench.measure(*[15.560, 15.561, 15.562][:taken])
    correct(bench)
    assert bench.outlook.next_position == 1
    bench.measure(15.560, 15.561)
    assert not bench.outlook.valid
    bench.measure(15.562)
    assert bench.outlook.valid


def test_a_mastering_between_gears_keeps_the_good_result():
    bench = Bench(make_part(positions={"around": 2}))
    bench.measure(15.476, 15.477)
    bench.master(15, 15.001)
    assert bench.finish(confirmed=True).verdict == "good"
