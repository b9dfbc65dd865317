"""What an operator does at a `ShopFloor` between slips: measuring, cutting, answering and changing gears."""

from contextlib import suppress

from gearstock.station.questions import Answer
from gearstock.station.refusal import RefusedError, UnconfirmedError, UnfinishedError
from tests.station.shop_floor import TARGETS, TOLERANCE

GAUGES = ("span", "balls")
CLEAR = TOLERANCE / 4


class OperatorAtWork:
    """A subclass sets up the shift: the floor, the part, the operator's habits and a source of chance."""

    def forgets(self):
        return self.chance.random() < self.forgetful

    def follow_the_screen(self):
        floor = self.floor
        shown = floor.screen.display
        if floor.screen.question:
            self.answer()
        elif shown.step == "measure" or floor.unseen_change:
            self.measure(self.usual_gauge, 0, 3)
            while floor.screen.display.freshness == "partial" and self.chance.random() < 0.8:
                self.measure(self.usual_gauge, 0, 3)
        elif shown.step == "grind" and shown.infeed:
            self.cut(1)
        else:
            if self.chance.random() < 0.3:
                # A last look, whose result the operator does not wait to read.
                self.measure(self.chance.choice(GAUGES), self.chance.randrange(0, 360, 30), 5)
            self.next_gear()

    def measure(self, gauge, degrees, pause):
        floor = self.floor
        floor.wait(pause)
        floor.keep([])
        if position := floor.seen.next_position:
            degrees = 360 * (position - 1) / floor.positions
        elif floor.positions > 1 and not floor.is_wholly_measured(floor.gear.final):
            degrees = 360 * sum(each.gauge == gauge for each in floor.gear.final) / floor.positions
        value_mm = floor.gauge(gauge, degrees)
        if not self.looks_like_a_cut(floor.size_of(gauge, value_mm), degrees):
            floor.send(gauge, value_mm)
        elif position or floor.screen.display.step == "measure":
            # The way out of a doubt that cannot be measured away: say Ground, and start again.
            floor.gear.state += 1
            self.press_ground()

    def looks_like_a_cut(self, size, degrees):
        floor = self.floor
        final, thick = floor.gear.final, floor.gear.limits[1]
        if size is None or size > thick or not any(each.size > thick for each in final):
            return False
        if (floor.now - final[-1].time).total_seconds() < floor.station.setup.shortest_cut_seconds:
            return size < final[-1].size - TOLERANCE
        if floor.positions == 1:
            return size <= final[-1].size - CLEAR * 0.99
        return floor.is_wholly_measured(final) and not floor.seen.next_position and degrees != 0

    def cut(self, share):
        floor = self.floor
        shown, metal = floor.screen.display, floor.gear.metal
        if floor.unseen_change or not shown.infeed:
            return
        before, seen_before = metal.thickness(), floor.gauge("span", 0)
        floor.grind(share * float(shown.infeed) / 1000)
        floor.wait(self.chance.choice([20, 45, 200]))
        floor.keep([])
        came_off = before - metal.thickness()
        if floor.positions == 1:
            # On a gear with much runout, even a deep cut can all but miss the one place that is measured.
            came_off = min(came_off, seen_before - floor.gauge("span", 0))
        if came_off < CLEAR * 1.2 or not self.forgets():
            for _ in range(self.chance.choice([1, 1, 2])):
                self.press_ground()

    def press_ground(self):
        self.floor.keep(self.floor.station.mark_ground(self.floor.now))

    def answer(self):
        floor = self.floor
        question, own = floor.seen.question, floor.on_record(floor.job.workpiece.id)
        held = [floor.truth_of(reading) for reading in question.held]
        if question.kind == "cut":
            answer = Answer.GROUND if own and held[0].state != own[-1].state else Answer.SAME
        else:
            serial = floor.job.workpiece.serial
            same = own[-1].gear is floor.gear if own else serial in (None, floor.gear.serial)
            answer = Answer.SAME if same else Answer.NEXT
        floor.counts[f"asked {question.kind}"] += 1
        wanted = question.next_job
        if answer is Answer.NEXT and wanted and (wanted.is_new_set_up or wanted.serial != floor.gear.serial):
            # The button names a gear that is not the one on the machine.
            self.finish(confirm=True)
            self.announce()
        else:
            floor.keep(floor.station.answer(answer, floor.now))

    def ask_for(self, action):
        try:
            self.floor.keep(action())
        except UnfinishedError as refusal:
            self.floor.keep(refusal.records)
            return False
        return True

    def scan(self, serial):
        floor = self.floor
        # Counting on from a gear that came back would skip serials.
        counts_up = self.naming == "counted" and int(serial[1:]) >= floor.counts["gears"]
        return self.ask_for(lambda: floor.station.load(serial, counts_up, floor.now))

    def finish(self, *, confirm):
        floor = self.floor
        workpiece = floor.job.workpiece
        if workpiece is None:
            return False
        try:
            floor.keep(floor.station.finish(workpiece.id, floor.now, confirmed=confirm))
        except UnconfirmedError:
            return False
        with suppress(RefusedError):
            floor.keep(floor.station.finish(workpiece.id, floor.now))
            raise AssertionError("A doubled Finish was taken")
        return True

    def put_on_next(self, stock_mm=None):
        chance = self.chance
        self.done += [self.floor.gear] if self.floor.gear else []
        stock_mm = stock_mm or chance.choice([chance.uniform(0.07, 0.2)] * 3 + [chance.uniform(-0.02, 0.05)])
        self.floor.put_on(self.part, stock_mm, chance.choice([0, 0.01, 0.03]), chance.uniform(0, 360))
        self.floor.wait(chance.choice([20, 90]))

    def announce(self):
        floor = self.floor
        if self.naming == "none":
            return
        if not floor.screen.workpiece or floor.screen.workpiece.serial != floor.gear.serial:
            self.scan(floor.gear.serial)

    def next_gear(self):
        floor = self.floor
        while floor.screen.question:
            self.answer()
        gear, workpiece = floor.gear, floor.job.workpiece
        own = floor.on_record(workpiece.id) if workpiece else []
        final = [each for each in own if each in gear.final]
        thickest = max((each.size for each in gear.final), default=0) - TARGETS[gear.part]
        # A gear that is left with stock, at a check or before, is not plainly thinner than the next.
        plain = thickest < 0.1 and gear.operation != "hardened"
        if floor.is_wholly_measured(final) and plain and self.forgets():
            floor.counts["changed unannounced"] += 1
            self.put_on_next(self.chance.uniform(0.13, 0.2))
            self.measure(self.usual_gauge, 0, 3)
        elif self.naming == "scanned" and self.chance.random() < 0.5:
            self.put_on_next()
            self.announce()
        else:
            self.finish(confirm=True)
            self.put_on_next()
            self.announce()
