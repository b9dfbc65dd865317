"""Corrections that run out, and what a restart must not forget. Restarts go through a real database."""

import pytest

from gearstock.gears import Process
from gearstock.station.questions import Answer
from gearstock.station.refusal import UnfinishedError
from gearstock.station.setup import WearSetup
from gearstock.station.study import StudyPlan
from tests.station.bench import Bench, StoredBench, make_part

WEAR = WearSetup(pieces=2)


@pytest.fixture
def stored(tmp_path):
    benches = []

    def start(**setup):
        benches.append(StoredBench(tmp_path, make_part(), make_part(number="4712"), **setup))
        return benches[-1]

    yield start
    for bench in benches:
        bench.store.close(5)


def test_an_expired_temperature_gives_no_infeed_until_it_is_typed_or_cleared():
    bench = Bench()
    bench.station.type_temperatures(34, None, bench.now)
    bench.wait(8 * 3600)
    assert "temperature has expired" in bench.measure(15.576).cause
    assert not bench.outlook.valid
    bench.station.type_temperatures(None, None, bench.now)
    assert bench.measure(15.576).verdict == "grind"


def test_a_master_belongs_to_its_part(stored):
    bench = stored(span={"comparator": True, "master_mm": 15.476})

    def offered(number):
        bench.keep(bench.station.choose_part(number, bench.now))
        return bench.station.gauging.usual_master_mm("span", bench.job.part)

    assert offered("4712") is None
    bench.master(15.376, 0.0)
    assert offered("4711") == 15.476
    bench.master(None, 0.1)
    bench.restart()
    assert offered("4712") == 15.376


def test_a_mastering_that_was_begun_outlives_a_restart(stored):
    bench = stored()
    bench.load()
    bench.measure(15.576)
    bench.keep(bench.station.begin_mastering("span", 15.476, bench.now, by="badge-7"))
    bench.restart()
    assert bench.outlook.step == "master"
    mastering = bench.measure(15.478)
    assert (mastering.drift_mm, mastering.by) == (pytest.approx(0.002), "badge-7")
    assert [reading.value_mm for reading in bench.job.passes.readings] == [15.576]


@pytest.mark.parametrize(
    "end",
    [
        lambda station, now: station.take("span", 15.476, "", now),
        lambda station, now: station.end_mastering(now),
        lambda station, now: station.choose_part("4712", now) + station.choose_part("4711", now),
    ],
    ids=["done", "cancelled", "another job"],
)
def test_a_mastering_that_has_ended_does_not_come_back(stored, end):
    bench = stored()
    bench.keep(bench.station.begin_mastering("span", 15.476, bench.now))
    bench.keep(end(bench.station, bench.now))
    bench.restart()
    assert bench.measure(15.576).verdict == "grind"


def test_a_resumed_mastering_takes_the_files_present_size_and_accepts_no_drift(stored):
    bench = stored(span={"comparator": True, "master_mm": 15.476})
    bench.keep(bench.station.begin_mastering("span", None, bench.now, accept_drift=True))
    memory = bench.store.history.memory("grinder-1")
    edited = Bench(make_part(number="4712", master={"span": 15.5}), span={"comparator": True}, memory=memory)
    assert (edited.station.mastering.master_mm, edited.station.mastering.accept_drift) == (15.5, False)


def test_after_a_restart_undo_offers_the_last_reading_first_though_it_was_suspect(stored):
    bench = stored()
    bench.load()
    bench.measure(15.480, 15.450, 21.6)
    bench.keep(bench.station.take("span", 25.0, "", bench.now, streamed=True))
    bench.restart()
    assert [reading.value_mm for reading in bench.station.undoable()] == [21.6, 15.450, 15.480]


def test_after_a_restart_a_gauge_is_on_its_master_until_it_has_measured_a_gear(stored):
    bench = stored()
    bench.master(15.476, 15.476)
    for _ in range(2):
        bench.restart()
        assert "on its master" in bench.measure(15.476).cause
    bench.measure(15.576)
    bench.restart()
    assert bench.measure(15.476).verdict == "good"


def test_a_new_serial_takes_a_pressed_gauge_off_its_master():
    bench = Bench()
    bench.master(15.476, 15.476)
    bench.load()
    assert bench.measure(15.476).verdict == "good"


def test_pressing_again_and_again_does_not_keep_a_gauge_on_its_master():
    bench = Bench()
    bench.master(15.476, 15.476)
    assert [bench.measure(15.476).verdict for _ in range(5)] == [*["suspect"] * 4, "good"]


@pytest.mark.parametrize(
    "change",
    [
        lambda station, now: station.choose_part("4712", now) + station.choose_part("4711", now),
        lambda station, now: station.start_set_up(now),
        lambda station, now: station.dismiss_correction(now),
    ],
    ids=["another job", "dressed", "dismissed"],
)
def test_wear_advice_ends_with_its_set_up(stored, change):
    bench = stored(wear=WEAR)
    bench.make_pieces(15.49, 15.49)
    bench.restart()
    assert bench.job.wear_advice().radial_infeed_mm > 0
    bench.keep(change(bench.station, bench.now))
    assert bench.job.wear_advice() is None
    bench.restart()
    bench.make_pieces(15.465)
    assert (bench.job.wear_advice(), bench.job.correction) == (None, None)
    bench.make_pieces(15.465)
    assert bench.job.wear_advice().radial_infeed_mm < 0


def test_only_a_change_of_size_restarts_the_wear_advice():
    bench = Bench(wear=WEAR)
    bench.make_pieces(15.49, 15.49)
    bench.station.use_parts({"4711": make_part(name="renamed")})
    assert bench.job.wear_advice().pieces == 2
    bench.station.use_parts({"4711": make_part(size={"min": 15.450})})
    assert bench.job.wear_advice() is None


def test_the_wear_correction_of_a_form_wheel_follows_from_the_measure():
    bench = Bench(wear=WEAR, process=Process.FORM)
    bench.make_pieces(15.486, 15.486)
    # 0.010 / (2 sin(3π/25))
    assert bench.job.wear_advice().radial_infeed_mm == pytest.approx(0.013582, abs=1e-6)


def test_a_gauge_study_outlives_a_restart(stored):
    bench = stored()
    plan = StudyPlan(kind="crossed", gauge="span", appraisers=("a", "b"), pieces=("1", "2", "3"), trials=2)
    bench.keep(bench.station.begin_study(plan, bench.now))
    before = bench.station.study
    mistake = bench.measure(15.47, 15.48)
    bench.measure(15.49)
    bench.keep(bench.station.undo(mistake.id, "slipped", bench.now))
    bench.restart()
    assert (bench.station.study.steps, bench.station.study.taken) == (before.steps, before.taken)
    again = bench.measure(15.48)
    assert (again.study_id, again.serial) == (before.id, mistake.serial)
    bench.keep(bench.station.end_study(bench.now))
    bench.restart()
    assert bench.measure(15.48).study_id is None


def test_a_restart_forgets_neither_a_question_nor_a_deep_cut(stored):
    bench = stored()
    bench.load("A1")
    bench.measure(15.576, 15.376)
    bench.load("A2")
    bench.measure(15.576)
    with pytest.raises(UnfinishedError) as refusal:
        bench.load("A3")
    bench.keep(refusal.value.records)
    bench.measure(15.6)
    bench.restart()
    assert (bench.outlook.doubt, bench.job.overcut.too_deep) == ("Is this still A2?", True)
    bench.keep(bench.station.answer(Answer.NEXT, bench.now))
    bench.restart()
    assert bench.outlook.question is None
    assert [(reading.serial, reading.value_mm) for reading in bench.job.passes.readings] == [("A3", 15.6)]
