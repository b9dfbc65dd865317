from datetime import date

import pytest

from gearstock.files import InputError
from gearstock.station.records import StationMemory
from gearstock.station.settling import Settling
from gearstock.station.setup import TemperatureSetup
from tests.station.bench import Bench, make_part


def comparator(*parts, **keys):
    return Bench(*parts, span={"comparator": True, **keys})


def test_an_unmastered_comparator_gives_no_advice_even_for_a_plausible_number():
    reading = comparator().measure(15.576)
    assert (reading.verdict, reading.radial_infeed_mm) == ("suspect", None)
    assert "not mastered" in reading.cause


@pytest.mark.parametrize(("direction", "shown"), [("normal", 0.079), ("reversed", -0.073)])
def test_a_comparator_reads_from_its_master(direction, shown):
    bench = comparator(direction=direction)
    mastering = bench.master(15.500, 0.003)
    reading = bench.measure(shown)
    assert (reading.gauge_mm, reading.value_mm, reading.mastering_id) == (
        shown,
        pytest.approx(15.576),
        mastering.id,
    )


def test_drift_beyond_the_limit_is_stored_refused_and_stops_advice_until_it_is_accepted():
    bench = comparator(drift_limit_mm=0.005)
    assert bench.master(15.5, 0.0).drift_mm is None
    assert bench.master(15.5, 0.005).accepted
    refused = bench.master(15.5, 0.025)
    assert (refused.accepted, refused.drift_mm) == (False, pytest.approx(0.020))
    assert "+20.0 µm off" in bench.measure(0.1).cause
    assert bench.master(15.5, 0.025, accept_drift=True).accepted
    assert bench.measure(0.1).value_mm == pytest.approx(15.575)


def test_a_mastering_expires_by_count_and_by_time():
    bench = comparator(master_readings=2, master_hours=1)
    bench.master(15.5, 0.0)
    assert [bench.measure(0.05).verdict for _ in range(3)] == ["grind", "grind", "suspect"]
    bench.master(15.5, 0.0)
    bench.wait(3600)
    assert "expired" in bench.measure(0.05).cause


def test_a_mastering_survives_a_restart_but_not_another_part_or_gauge():
    parts = make_part(), make_part(number="other")
    mastering = comparator(*parts, serial_number="G1").master(15.5, 0.0)
    memory = StationMemory(masterings=(mastering,), readings_since_mastering={mastering.id: 4})

    def verdict(*parts, serial_number="G1", **keys):
        span = {"comparator": True, "serial_number": serial_number, **keys}
        return Bench(*parts, span=span, memory=memory).measure(0.05).verdict

    assert verdict(*parts) == "grind"
    assert verdict(*parts, master_readings=4) == "suspect"
    assert verdict(*parts, serial_number="G2") == "suspect"
    assert verdict(*reversed(parts)) == "suspect"


def test_an_absolute_gauge_is_checked_against_a_master_and_never_corrected_by_it():
    bench = Bench(span={"master_hours": 8})
    assert "due for a check" in bench.warnings
    assert bench.master(15.0, 15.002).drift_mm == pytest.approx(0.002)
    assert (bench.measure(15.576).value_mm, bench.warnings) == (15.576, "")
    assert not bench.master(15.0, 15.03, accept_drift=True).accepted
    assert bench.measure(15.576).verdict == "suspect"


def test_a_passed_calibration_date_warns():
    assert "was due on 2026-02-28" in Bench(span={"calibration_due": date(2026, 2, 28)}).warnings
    assert Bench(span={"calibration_due": date(2026, 3, 3)}).warnings == ""


def test_a_warm_part_is_corrected_and_both_values_are_kept():
    bench = Bench()
    bench.station.type_temperatures(40, None, bench.now)
    reading = bench.measure(15.576)
    assert (reading.gauge_mm, reading.value_mm) == (15.576, pytest.approx(15.572418, abs=1e-6))
    assert reading.corrections == {"temperature_mm": pytest.approx(-0.003582, abs=1e-6), "part_c": 40}


def test_steel_on_steel_at_one_temperature_needs_no_correction():
    bench = Bench()
    bench.station.type_temperatures(30, 30, bench.now)
    assert bench.measure(15.576).value_mm == pytest.approx(15.576, abs=1e-12)


def test_a_comparators_master_counts_at_the_temperature_that_it_had():
    bench = Bench(span={"comparator": True}, temperature=TemperatureSetup(gauge_expansion=10e-6))
    bench.station.type_temperatures(None, 30, bench.now)
    bench.master(15.5, 0.0)
    bench.station.type_temperatures(20, 20, bench.now)
    assert bench.measure(0.0).value_mm == pytest.approx(15.50155)


@pytest.mark.parametrize("celsius", [None, 85, -127, 0])
def test_a_dead_sensor_is_never_read_as_20_degrees(celsius):
    bench = Bench(sensors=["part"])
    bench.station.gauging.thermometers.sense("part", 25)
    assert bench.measure(15.576).corrections["part_c"] == 25
    bench.station.gauging.thermometers.sense("part", celsius)
    assert "sensor is not working" in bench.measure(15.576).cause
    bench.station.type_temperatures(24, None, bench.now)
    assert bench.measure(15.576).corrections["part_c"] == 24
    assert "typed temperature is used" in bench.warnings


def test_a_typed_temperature_expires_aloud_and_fahrenheit_is_refused():
    bench = Bench()
    with pytest.raises(InputError, match="Celsius"):
        bench.station.type_temperatures(95, None, bench.now)
    bench.station.type_temperatures(35, None, bench.now)
    bench.wait(8 * 3600)
    assert bench.measure(15.576).corrections == {}
    assert "expired" in bench.warnings


@pytest.mark.parametrize(
    ("span", "marginal"), [(15.498, True), (15.494, True), (15.493, False), (15.499, False), (15.455, True)]
)
def test_readings_within_the_uncertainty_of_a_limit_are_marginal(span, marginal):
    assert Bench(span={"uncertainty_mm": 0.002}).measure(span).marginal is marginal


def settled_values(values, settling=None):
    settling = settling or Settling(0.5, 0.002)
    return [v for tick, v in enumerate(values) if settling.settles(v, 15 < v < 16, tick / 10)]


def test_settling_gives_one_value_a_placement_and_none_in_travel_or_at_rest():
    closing = [25 - step / 4 for step in range(38)]
    placement = [*[25] * 20, *closing, *[15.576, 15.577] * 20, *reversed(closing)]
    assert settled_values(placement * 2) == [15.577, 15.577]


def test_anvils_that_are_only_eased_off_or_creep_give_no_reading():
    assert settled_values([15.576] * 10 + [15.9] * 30) == [15.576]
    assert settled_values([15.9 - step / 1000 for step in range(300)]) == []


def test_with_no_temperature_a_gauge_on_a_gear_is_still_told_from_one_that_was_lifted():
    bench = Bench(sensors=["part"])
    on_gear, lifted = (bench.station.preview("span", value_mm, bench.now) for value_mm in (15.52, 25.0))
    assert (on_gear.plausible, on_gear.withheld, lifted.withheld) == (False, True, False)


def test_a_gap_in_the_samples_is_no_proof_of_stillness():
    settling = Settling(0.5, 0.002)
    assert settled_values([15.576] * 4, settling) == []
    settling.interrupt()
    assert not settling.settles(15.576, True, 60)
