"""An operator who follows the screen, at a simulated grinder that works out its own removal."""

import random
from collections import Counter

import pytest

from gearstock.gears import Process
from gearstock.parts import part_from_table
from gearstock.presentation.display import describe_display
from gearstock.station.questions import Answer
from gearstock_simulators import Grinder, Position, Toothing, Workpiece
from tests.station.bench import Bench

TOLERANCE = 0.040
MOST_PASSES = 8
PIECES_PER_DRESSING = 60
SPUR = {"teeth": 25, "module": 2, "pressure_angle": 14.5}
HELICAL = {"teeth": 41, "module": 2.5, "pressure_angle": 20, "helix_angle": 25}
INTERNAL = {"teeth": 60, "module": 2, "pressure_angle": 20, "internal": True}
# Gear, target thickness, ball diameter, gauge, positions, finishing allowance, pieces: 1,000 over both processes.
JOBS = {
    "spur": (SPUR, 3.08, 3.5, "span", 1, 0, 170),
    "helical": (HELICAL, 3.85, 4.5, "balls", 3, 0.015, 165),
    "internal": (INTERNAL, 3.07, 3.3, "balls", 2, 0, 165),
}


def part_for(gear, target, ball, positions=1, allowance=0):
    size = {"by": "thickness", "min": target - TOLERANCE / 2, "max": target + TOLERANCE / 2}
    return part_from_table(
        {
            "number": "loop",
            "units": "mm",
            "gear": gear,
            "balls": {"diameter": ball},
            "size": size | {"finish_allowance": allowance},
            "positions": {"around": positions},
        }
    )


def gauge_value(piece, part, gauge, place):
    return (
        piece.span(part.span_teeth, place)
        if gauge == "span"
        else piece.over_balls(part.ball_diameter_mm, place)
    )


@pytest.mark.parametrize("process", Process)
@pytest.mark.parametrize("job", JOBS)
def test_an_operator_who_follows_the_screen_scraps_none(job, process):
    gear, target, ball, gauge, positions, allowance, pieces = JOBS[job]
    part = part_for(gear, target, ball, positions, allowance)
    bench, chance = Bench(part, process=process), random.Random(f"{job} {process}")
    toothing = Toothing(thickness_mm=target, **gear)
    runout = 0.002 if positions > 1 else 0
    grinder = Grinder(process.value, scatter_mm=0.001, wear_ratio=0.002, runout_mm=runout, seed=1)
    places = [Position(360 * index / positions) for index in range(positions)]
    # Gauge noise is a tenth of the tolerance in the gauge's own measure, as one standard deviation.
    limits = [Workpiece(Toothing(thickness_mm=target + side * TOLERANCE / 2, **gear), 0) for side in (1, -1)]
    noise = (
        abs(gauge_value(limits[0], part, gauge, places[0]) - gauge_value(limits[1], part, gauge, places[0]))
        / 10
    )
    outcomes, corrections, questions = Counter(), 0, 0
    for number in range(pieces):
        if number % PIECES_PER_DRESSING == 0:
            grinder.dress()
        if advice := bench.job.wear_advice():
            grinder.correct(advice.radial_infeed_mm)
            bench.job.confirm_correction(advice.after_finish_id, None, bench.now)
            corrections += 1
        piece = Workpiece(
            toothing, chance.uniform(0.05, 0.2), runout_mm=2 * runout, high_at=chance.uniform(0, 360)
        )
        bench.load(str(number))
        for _ in range(MOST_PASSES * positions):
            place = places[(bench.outlook.next_position or 1) - 1]
            bench.measure(chance.gauss(gauge_value(piece, part, gauge, place), noise), gauge=gauge)
            # Noise can hide a small cut, and nothing else that this operator does is in doubt.
            if bench.outlook.question:
                questions += 1
                bench.station.answer(Answer.GROUND, bench.now)
            screen = describe_display(bench.station, bench.outlook, None, saved=True)
            if screen.step == "finish":
                break
            if screen.step == "grind":
                grinder.grind(piece, float(screen.infeed or 0) / 1000)
        scrapped = piece.thickness_range()[0] < target - TOLERANCE / 2
        outcomes["scrap" if scrapped else bench.finish(confirmed=True).verdict.value] += 1
        if scrapped:
            bench.finish(confirmed=True)
    assert outcomes == {"good": pieces}
    assert corrections > 0
    assert questions <= pieces / 100


@pytest.mark.parametrize(
    "gear", [INTERNAL, INTERNAL | {"teeth": 42, "pressure_angle": 14.5, "helix_angle": 18}]
)
def test_one_deep_form_cut_in_an_internal_gear_does_not_pass_the_target(gear):
    part = part_for(gear, 3.07, 3.0)
    piece = Workpiece(Toothing(thickness_mm=3.07, **gear), 0.25)
    bench = Bench(part, process=Process.FORM)
    bench.measure(piece.over_balls(3.0), gauge="balls")
    Grinder("form").grind(piece, bench.guidance.radial_infeed_mm)
    # A helical gear's cut depends on the wheel, which the station does not know, so it may fall a tenth short.
    assert -1e-9 <= piece.stock() < (0.025 if "helix_angle" in gear else 1e-5)
