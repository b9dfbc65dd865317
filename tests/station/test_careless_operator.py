"""A careless operator grinds true gears. `ShopFloor` checks at every step that

- no valid infeed takes the true gear under its limit;
- no gear is recorded as good with a final reading outside the limits;
- the screen, the PLC, the API and the report agree;
- a good gear that was wholly measured is recorded as good;
- no reading lands on another gear's record, or in another operation;
- a check gives no infeed, and a gear that was once under its final limit gets neither an infeed nor a good result.

Each rule is one slip, and then a few steps of doing what the screen says. `GEARSTOCK_GEARS=10000 pytest -s` on this
file makes the long run and prints its counts; `GEARSTOCK_SEED` gives other gears.

Some histories give the same sizes at the same times as an innocent one, so no rule can tell. The operator never

1. cuts by a number that is from before the last cut, or from the gear before;
2. changes gears unannounced, unless the last was wholly measured and the next is plainly thicker;
3. goes on with a gear after the station has taken the next one's serial, or skips a counted serial;
4. takes the positions of a pass out of order, or elsewhere than the screen asks;
5. checks a thinner tooth of a too thick gear and finds it within limits, when there was time for the advised cut;
6. leaves out Ground after a cut that took less than about a quarter of the tolerance, over the whole gear or at
   the part's only position;
7. measures at one position only, on a machine whose runout nears half the tolerance;
8. answers falsely, or takes a gear off with a question open. Ground pressed with no cut counts as a cut
   that took nothing off.
"""

import itertools
import os
import random
from collections import Counter

from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from gearstock.station.station import MOST_ASIDE
from gearstock.store import Store
from gearstock.store.urls import file_url
from tests.station.operator_at_work import GAUGES, OperatorAtWork
from tests.station.shop_floor import OPERATIONS, TARGETS, ShopFloor

GEARS = int(os.environ.get("GEARSTOCK_GEARS", "250"))
SEED = int(os.environ.get("GEARSTOCK_SEED", "1"))
MUST_HAPPEN = ("recorded at hardened", "recorded at rough", "came back as scrap", "taken up")
THEN = st.sampled_from([3, 0, 1, 2, 5, 8])
NAMES = (f"grinder-{number}" for number in itertools.count())


class CarelessOperator(OperatorAtWork, RuleBasedStateMachine):
    def __init__(self, store, totals):
        super().__init__()
        self.store, self.totals, self.floor = store, totals, None

    @initialize(number=st.integers(0, 2**32))
    def begin_shift(self, number):
        chance = self.chance = random.Random(number)
        self.naming = chance.choice(["scanned", "counted", "none"])
        self.forgetful = chance.choice([0, 0.3, 1])
        self.usual_gauge, self.part = chance.choice(GAUGES), "4711"
        positions = chance.choice([1, 1, 2, 3])
        self.routed, self.done, self.aside = chance.random() < 0.5, [], {}
        self.floor = ShopFloor(
            self.store,
            next(NAMES),
            process=chance.choice(["generating", "form"]),
            positions=positions,
            shortest_cut=chance.choice([0, 15]),
            runout=chance.choice([0, 0.004, 0.007 if positions == 1 else 0.012]),
            allowance=chance.choice([0, 0, 0.02]),
            routed=self.routed,
        )
        self.put_on_next()
        self.announce()

    def teardown(self):
        if self.floor:
            self.floor.check_reports()
            self.totals.update(self.floor.counts)

    @rule(then=THEN)
    def work(self, then):
        for _ in range(then):
            self.follow_the_screen()

    @rule(
        gauge=st.sampled_from(GAUGES), tooth=st.integers(0, 11), pause=st.sampled_from([2, 12, 90]), then=THEN
    )
    def check_a_tooth(self, gauge, tooth, pause, then):
        self.measure(gauge, tooth * 30, pause)
        self.work(then)

    @rule(gauge=st.sampled_from(GAUGES), then=THEN)
    def measure_all_again(self, gauge, then):
        for index in range(self.floor.positions):
            self.measure(gauge, 360 * index / self.floor.positions, 3)
        self.work(then)

    @rule(share=st.sampled_from([0.3, 0.6, 0.85, 1, 1.3, 2]), then=THEN)
    def cut_by_another_depth(self, share, then):
        self.cut(share)
        self.work(then)

    @rule(then=THEN)
    def press_ground_out_of_turn(self, then):
        floor = self.floor
        if not floor.screen.question:
            # The station can only take it to mean the gear that it has open.
            own = floor.on_record(floor.job.workpiece and floor.job.workpiece.id)
            for gear in {floor.gear, *(each.gear for each in own)}:
                gear.state += 1
            self.press_ground()
        self.work(then)

    @rule(looks_first=st.booleans(), then=THEN)
    def scan_in_error_and_cut_before_answering(self, looks_first, then):
        floor, shown = self.floor, self.floor.screen.display
        if floor.job.workpiece and shown.step == "grind" and shown.infeed and not floor.unseen_change:
            given_up = self.ask_for(lambda: floor.station.load("crate", False, floor.now))
            assert not given_up, "a thick gear was given up unasked"
            if looks_first:
                self.measure(self.usual_gauge, 0, 3)
            floor.grind(float(shown.infeed) / 1000)
            floor.wait(45)
            self.press_ground()
        self.work(then)

    @rule(then=THEN)
    def press_finish_out_of_turn(self, then):
        if self.finish(confirm=False):
            self.put_on_next()
            self.announce()
        self.work(then)

    @rule(then=THEN)
    def scan_this_gear(self, then):
        if self.naming != "none":
            self.scan(self.floor.gear.serial)
        self.work(then)

    @rule(then=THEN)
    def scan_the_next_gear_early(self, then):
        floor = self.floor
        if self.naming == "scanned" and self.scan(f"G{floor.counts['gears'] + 1}"):
            self.put_on_next()
        self.work(then)

    @rule(back=st.integers(0, 2), then=THEN)
    def undo(self, back, then):
        for reading in self.floor.station.undoable()[back : back + 1]:
            self.floor.undo(reading)
        self.work(then)

    @rule(then=THEN)
    def restart(self, then):
        self.floor.restart()
        self.work(then)

    @rule(seconds=st.sampled_from([20, 120, 700, 90_000]), then=THEN)
    def walk_away(self, seconds, then):
        self.floor.wait(seconds)
        self.floor.keep([])
        self.work(then)

    @rule(then=THEN)
    def change_the_part(self, then):
        floor = self.floor
        other = next(number for number in TARGETS if number != self.part)
        if self.ask_for(lambda: floor.station.choose_part(other, floor.now)):
            self.part = other
            self.put_on_next()
            self.announce()
        self.work(then)

    @rule(then=THEN)
    def give_the_gear_up(self, then):
        self.next_gear()
        self.work(then)

    @rule(operation=st.sampled_from(list(OPERATIONS)), then=THEN)
    def change_the_operation(self, operation, then):
        floor, gear = self.floor, self.floor.gear
        if self.routed and operation != gear.operation:
            if not self.ask_for(lambda: floor.station.choose_operation(operation, floor.now)):
                while floor.screen.question:
                    self.answer()
                self.finish(confirm=True)
                floor.keep(floor.station.choose_operation(operation, floor.now))
            if self.naming != "none" and self.chance.random() < 0.7:
                floor.bring_back(gear)
            else:
                self.put_on_next()
            self.announce()
        self.work(then)

    @rule(back=st.integers(1, 4), then=THEN)
    def rework_a_gear(self, back, then):
        floor = self.floor
        waiting = {gear.serial for gear in self.aside.values()}
        gears = [
            each for each in (*self.done, floor.gear) if each.part == self.part and each.serial not in waiting
        ]
        if self.naming != "none" and not floor.screen.question:
            self.finish(confirm=True)
            floor.bring_back(gears[-min(back, len(gears))])
            self.announce()
        self.work(then)

    @rule(then=THEN)
    def spoil_a_gear_and_try_it_again(self, then):
        if not self.floor.screen.question:
            self.cut(2)
            self.work(2)
            self.rework_a_gear(self.chance.choice([1, 2]), then)

    @rule(then=THEN)
    def put_the_gear_aside(self, then):
        if len(self.aside) == MOST_ASIDE:
            return
        if self.floor.unseen_change:
            self.work(1)
        floor, piece = self.floor, self.floor.job.workpiece
        own = floor.on_record(piece and piece.id)
        if own and own[-1].gear is floor.gear and not (floor.screen.question or floor.unseen_change):
            floor.counts["put aside"] += 1
            self.aside[piece.id] = floor.gear
            floor.keep(floor.station.put_aside(floor.now))
            self.put_on_next()
            self.announce()
            if self.chance.random() < 0.5:
                self.change_the_operation(self.chance.choice(list(OPERATIONS)), then)
                self.take_a_gear_up(self.chance.random() < 0.7, 0)
        self.work(then)

    @rule(by_scan=st.booleans(), then=THEN)
    def take_a_gear_up(self, by_scan, then):
        floor = self.floor
        if self.aside and not floor.screen.question:
            self.finish(confirm=True)
            id_, gear = self.aside.popitem()
            floor.gear, floor.unseen_change = gear, True
            if by_scan and floor.job.aside[id_].workpiece.serial and gear.part == self.part:
                self.scan(gear.serial)
            else:
                floor.keep(floor.station.take_up(id_, floor.now))
            self.part = gear.part
            floor.counts["taken up"] += 1
            assert (floor.job.workpiece.id, floor.screen.display.freshness) == (id_, "stale"), "not taken up"
            assert len(floor.job.passes.readings) == len(floor.on_record(id_)), "its passes were lost"
        self.work(then)


def test_a_careless_operator_gets_no_wrong_number_and_no_wrong_record(tmp_path):
    store, totals = Store.open(file_url(tmp_path / "gearstock.db")), Counter()
    # Shrinking a failure would take minutes. Hypothesis prints its steps as they were.
    phases = [Phase.generate]
    shifts = settings(
        max_examples=10, stateful_step_count=40, phases=phases, suppress_health_check=HealthCheck
    )
    try:
        for number in itertools.count(SEED * 1_000_000):
            run_state_machine_as_test(seed(number)(lambda: CarelessOperator(store, totals)), settings=shifts)
            # Hypothesis leaves out whole rules in a shift, so a short run may need more gears to meet every kind.
            if totals["gears"] >= (GEARS if all(totals[each] for each in MUST_HAPPEN) else GEARS + 1000):
                break
    finally:
        store.close()
        print(dict(sorted(totals.items())))
    assert totals["recorded good"] > GEARS / 10
    assert [each for each in MUST_HAPPEN if not totals[each]] == []
    assert totals["infeeds tried"] > GEARS / 2
