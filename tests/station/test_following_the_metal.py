"""Which pass a reading belongs to, when the operator does not say.

The part's span runs from 15.456 to 15.496. Over balls, 54.930 is on target, and 54.985 just inside the thick limit.
"""

import pytest

from gearstock.gears import Process
from gearstock.station.questions import Answer
from gearstock.station.records import Reading, Void
from gearstock.station.refusal import UnconfirmedError
from tests.station.bench import SIN_14_5, Bench, make_part
from tests.station.test_operations import status


def loaded(places=1, serial="A1", **setup):
    bench = Bench(make_part(positions={"around": places}), make_part(number="other"), **setup)
    bench.load(serial)
    return bench


def of_kind(kind, records):
    return [record for record in records if isinstance(record, kind)]


def span_advised(bench):
    return pytest.approx(bench.guidance.radial_infeed_mm * 2 * SIN_14_5, abs=1e-6)


@pytest.mark.parametrize("sizes", [{"span": 15.576, "balls": 54.930}, {"span": 15.502, "balls": 54.985}])
@pytest.mark.parametrize("order", [("span", "balls"), ("balls", "span")])
def test_one_gauge_cannot_overrule_the_other(sizes, order):
    bench = loaded()
    assert [bench.measure(sizes[gauge], gauge=gauge).pass_number for gauge in order] == [1, 1]
    with pytest.raises(UnconfirmedError, match="too thick"):
        bench.finish()
    finish = bench.finish(confirmed=True)
    assert (finish.verdict, finish.measures) == ("grind", "span")


def test_gauges_that_disagree_on_whether_it_is_at_size_give_no_infeed():
    bench = loaded()
    bench.measure(15.576)
    bench.measure(54.985, gauge="balls")
    assert (bench.outlook.valid, bench.guidance.radial_infeed_mm) == (False, None)


@pytest.mark.parametrize(("seconds", "passes", "verdict"), [(0, 3, "good"), (15, 1, "grind")])
def test_readings_sooner_than_the_shortest_cut_are_further_teeth(seconds, passes, verdict):
    bench = loaded(shortest_cut_seconds=seconds)
    bench.measure(15.520, 15.505, 15.490)
    finish = bench.finish(confirmed=True)
    assert (finish.passes, finish.verdict) == (passes, verdict)


def test_ground_or_a_fall_of_a_whole_tolerance_is_a_cut_however_soon():
    bench = loaded(shortest_cut_seconds=15)
    assert bench.measure(15.576, 15.51).pass_number == 2
    bench.station.mark_ground(bench.now)
    assert (bench.measure(15.49).pass_number, bench.outlook.verdict) == (3, "good")


def test_further_teeth_hold_the_infeed_back_with_no_workpiece_too():
    bench = Bench(shortest_cut_seconds=15)
    assert bench.measure(15.480, 15.510).workpiece_id is None
    assert span_advised(bench) == 0.019
    bench.wait(15)
    bench.measure(15.510)
    assert span_advised(bench) == 0.034


@pytest.mark.parametrize(
    ("gauge", "extra", "verdict"),
    [
        ("span", 15.477, "good"),
        ("span", 15.460, "good"),
        ("balls", 54.930, "good"),
        ("span", 15.502, "grind"),
        ("span", 15.530, "grind"),
        ("span", 15.450, "undersize"),
    ],
)
@pytest.mark.parametrize("pause", [0, 120])
def test_an_extra_check_can_spoil_a_good_result_but_not_erase_it(gauge, extra, verdict, pause):
    bench = loaded(3)
    bench.measure(15.476, 15.478, 15.477)
    bench.wait(pause)
    bench.measure(extra, gauge=gauge)
    finish = bench.finish(confirmed=verdict == "grind")
    assert (finish.verdict, finish.passes) == (verdict, 1)


def test_a_drop_after_an_extra_check_starts_a_pass_without_ground():
    bench = loaded(3)
    bench.measure(15.576, 15.578, 15.577, 15.577)
    assert span_advised(bench) == 0.101
    bench.measure(15.476, 15.478)
    assert (bench.outlook.valid, bench.outlook.next_position) == (False, 3)
    bench.measure(15.477)
    assert (bench.finish().verdict, bench.job.workpiece) == ("good", None)


def test_a_cut_before_all_positions_were_in_gives_no_infeed():
    bench = loaded(3)
    bench.measure(15.576, 15.476, 15.478)
    assert bench.guidance.radial_infeed_mm is None
    bench.measure(15.477, 15.476, 15.478)
    assert bench.outlook.verdict == "good"


def test_scatter_after_a_cut_that_fell_short_raises_no_question():
    bench = loaded(3)
    bench.measure(15.510, 15.511, 15.509, 15.496, 15.482, 15.488)
    assert (bench.outlook.question, bench.finish().passes) == (None, 2)


def test_a_cut_that_fell_short_does_not_bring_its_infeed_back():
    bench = loaded(2)
    bench.measure(15.509, 15.499)
    assert (bench.measure(15.497).pass_number, bench.outlook.valid) == (2, False)


def test_a_drop_is_a_cut_although_the_other_gauge_had_found_a_thinner_tooth():
    bench = loaded()
    bench.measure(15.530)
    bench.measure(55.030, gauge="balls")
    assert bench.measure(15.517).pass_number == 2


def test_a_grey_number_is_measured_again_from_the_first_position():
    bench = loaded(2)
    bench.measure(15.505, 15.476, 15.505)
    bench.wait(601)
    assert bench.outlook.next_position == 1


@pytest.mark.parametrize("undone", [0, 1])
def test_an_undo_does_not_hide_a_cut_that_was_made_by_the_reading(undone):
    bench = loaded(2)
    readings = [bench.measure(15.501), bench.measure(15.483)]
    bench.station.undo(readings[undone].id, "unsure", bench.now)
    bench.measure(15.488)
    assert (bench.outlook.question.kind, bench.outlook.valid) == ("cut", False)


def test_the_same_size_again_is_no_cut():
    bench = loaded()
    bench.measure(15.499)
    bench.wait(120)
    assert (bench.measure(15.495).pass_number, bench.outlook.verdict) == (1, "grind")


@pytest.mark.parametrize(("answer", "verdict"), [(Answer.GROUND, "good"), (Answer.SAME, "grind")])
def test_a_size_that_fits_both_a_cut_and_a_thin_tooth_is_asked_about(answer, verdict):
    bench = loaded(shortest_cut_seconds=15)
    bench.measure(15.520, 15.505, 15.490)
    bench.wait(40)
    held = bench.measure(15.492)
    assert (held.workpiece_id, bench.outlook.valid, bench.outlook.question.kind) == (None, False, "cut")
    records = bench.station.answer(answer, bench.now)
    [void], [moved] = of_kind(Void, records), of_kind(Reading, records)
    assert (void.reading_id, moved.serial, moved.time) == (held.id, "A1", held.time)
    assert bench.outlook.verdict == verdict


def test_a_cut_is_noticed_after_a_pass_that_began_with_a_check_and_missed_the_thick_tooth():
    bench = loaded(2)
    bench.measure(15.526, 15.500)
    assert bench.measure(15.507, 15.500).pass_number == 2, "a check between the two is taken for a new pass"
    bench.wait(45)
    # The advised cut takes 0.027 off the thick tooth. As another tooth, it would have that cut advised again.
    assert (bench.measure(15.499).pass_number, bench.outlook.valid) == (3, False)


def after_an_undo(bench):
    bench.measure(15.700)
    second = bench.measure(15.702)
    bench.station.undo(second.id, "Dirt", bench.now)


def after_a_check_that_was_taken_for_a_pass(bench):
    bench.measure(15.700, 15.702)
    bench.wait(40)
    bench.measure(15.685)


@pytest.mark.parametrize("half_measured", [after_an_undo, after_a_check_that_was_taken_for_a_pass])
def test_a_cut_in_the_middle_of_a_pass_has_every_position_measured_again(half_measured):
    """The reading after the cut may be from the first position, or from the second, which the screen asked for."""
    bench = loaded(2, shortest_cut_seconds=15)
    half_measured(bench)
    assert bench.outlook.next_position == 2
    bench.wait(40)
    assert (bench.measure(15.520).workpiece_id, bench.outlook.question.kind) == (None, "cut")
    bench.station.answer(Answer.GROUND, bench.now)
    assert (bench.outlook.valid, bench.outlook.next_position) == (False, 1)
    assert (bench.measure(15.540).position, bench.outlook.valid) == (1, False)
    assert (bench.measure(15.520).position, bench.outlook.verdict) == (2, "grind")
    assert bench.guidance.radial_infeed_mm == pytest.approx((15.530 - 15.476) / 2 / SIN_14_5)


def test_an_undersize_reading_counts_from_whichever_position_it_came():
    bench = loaded(2, shortest_cut_seconds=15)
    after_an_undo(bench)
    bench.wait(40)
    bench.measure(15.440)
    bench.station.answer(Answer.GROUND, bench.now)
    assert bench.outlook.verdict == "undersize"


def test_a_cut_much_deeper_than_advised_is_named_until_one_is_not():
    bench = Bench(make_part(size={"finish_allowance": 0.04}))
    bench.load()
    assert bench.measure(15.616).shown_infeed_mm == pytest.approx(0.030 / SIN_14_5)
    bench.measure(15.506)
    cut = bench.job.overcut
    assert (cut.advised_mm, cut.removed_mm) == pytest.approx((0.030 / SIN_14_5, 0.055 / SIN_14_5))
    assert not bench.outlook.valid
    bench.measure(15.506)
    assert (bench.outlook.valid, bench.job.overcut) == (True, cut)
    bench.measure(15.476)
    assert bench.job.overcut is None


@pytest.mark.parametrize("serial", ["A1", None])
def test_the_warning_of_a_deep_cut_outlasts_the_gear_that_it_spoilt(serial):
    bench = Bench()
    if serial:
        bench.load(serial)
    bench.measure(15.576, 15.376)
    bench.load("A2")
    bench.measure(15.576)
    assert bench.job.overcut.removed_mm == pytest.approx(0.100 / SIN_14_5)


def test_the_warning_of_a_deep_cut_quotes_the_infeed_as_it_was_shown():
    bench = Bench()
    # 0.050 / sin 14.5° is 199.696 µm.
    bench.measure(15.576)
    assert status(bench).display.infeed == "199.6"
    bench.measure(15.376)
    assert "for an infeed of 199.6 µm" in status(bench).warnings[0]


def test_the_form_infeed_on_the_screen_is_the_stored_one():
    bench = Bench(process=Process.FORM)
    reading = bench.measure(15.660)
    # 0.184 / (2 sin(3π/25))
    infeeds = reading.radial_infeed_mm, reading.shown_infeed_mm, bench.guidance.radial_infeed_mm
    assert infeeds == pytest.approx([0.249915] * 3, abs=1e-6)


def test_a_first_position_that_has_not_moved_raises_the_question_of_the_cut():
    bench = loaded(3)
    bench.measure(15.476, 15.476, 15.510, 15.476)
    assert bench.outlook.question.kind == "cut"


def test_a_cut_is_not_taken_for_the_next_position_of_a_check_by_the_other_gauge():
    bench = loaded(3)
    bench.measure(55.040, 54.970, 54.970, gauge="balls")
    bench.measure(15.511)
    assert bench.outlook.valid
    bench.wait(25)
    # As the second position, it would have the same cut advised again.
    bench.measure(15.494)
    assert (bench.outlook.valid, bench.outlook.question.kind) == (False, "cut")


def test_a_brisk_round_with_the_other_gauge_raises_no_question():
    bench = loaded(3)
    bench.measure(55.040, 54.970, 54.970, gauge="balls")
    assert bench.measure(15.511, 15.489, 15.489).pass_number == 1


@pytest.mark.parametrize(
    ("first", "again", "asks"), [(15.511, 15.503, True), (15.511, 15.510, False), (15.6, 15.592, False)]
)
def test_a_small_cut_that_hardly_shows_at_the_first_position_is_not_advised_twice(first, again, asks):
    """With runout in the machine, the other position may have lost the whole of it."""
    bench = loaded(2, shortest_cut_seconds=15)
    bench.measure(first, first + 0.001)
    bench.wait(25)
    bench.measure(again)
    assert (bool(bench.outlook.question), bench.outlook.valid) == (asks, not asks)


@pytest.mark.parametrize(
    ("gauge", "sizes"), [("span", [15.510, 15.514, 15.510]), ("balls", [55.02, 55.03, 55.02])]
)
def test_a_slow_second_round_that_finds_the_same_sizes_raises_no_question(gauge, sizes):
    bench = loaded(3, shortest_cut_seconds=15)
    bench.measure(15.510, 15.514, 15.510)
    for size in sizes:
        bench.wait(20)
        assert (bench.measure(size, gauge=gauge).pass_number, bench.outlook.valid) == (1, True)


@pytest.mark.parametrize(("pause", "valid"), [(5, True), (40, False)])
def test_ground_as_a_late_answer_may_mean_a_later_cut_and_gives_no_infeed(pause, valid):
    bench = loaded(shortest_cut_seconds=15)
    bench.measure(15.576)
    bench.wait(20)
    bench.measure(55.17, gauge="balls")
    assert bench.outlook.question.kind == "cut"
    bench.wait(pause)
    bench.station.mark_ground(bench.now)
    assert bench.outlook.valid == valid
    bench.wait(70)
    bench.measure(15.476)
    assert bench.finish().verdict == "good"
