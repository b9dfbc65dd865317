"""From what a gauge shows to a judged size: mastering, temperature and uncertainty."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from gearstock.gears import Advice, GeometryError, Verdict
from gearstock.gears.stock import NOISE_MM
from gearstock.parts import Judgement, Part
from gearstock.station.causes import judge_with_cause
from gearstock.station.clock import is_within
from gearstock.station.mastering import Corrected, MasteringRequest, MasterState, setting_of
from gearstock.station.records import Event, Mastering, Reading, StationMemory
from gearstock.station.setup import GaugeSetup, StationSetup
from gearstock.station.temperature import Body, Thermometers
from gearstock.wording import Message, station_causes, station_warnings

# After this pause, the master's value once more is taken for a gear of just that size.
ON_MASTER_SECONDS = 3.0


@dataclass(frozen=True, slots=True)
class OnMaster:
    gauge_mm: float
    seen: datetime | None = None
    """When the gauge was last known to be there. None until it gives another value."""
    polled: bool = False


@dataclass(frozen=True, slots=True)
class Gauged:
    corrected: Corrected
    judgement: Judgement
    withheld: bool = False
    """Whether it could be a gear's size, but is suspect for another reason, as on the master."""

    @property
    def plausible(self) -> bool:
        return self.judgement.advice.verdict is not Verdict.SUSPECT


def _is_gear_after(reading: Reading, mastering: Mastering) -> bool:
    return (
        reading.gauge == mastering.gauge
        and reading.time > mastering.time
        and reading.thickness_mm is not None
    )


class Gauging:
    def __init__(
        self,
        setup: StationSetup,
        gauges: Sequence[GaugeSetup],
        sensors: Sequence[Body],
        memory: StationMemory,
        recent: Sequence[Reading],
    ) -> None:
        self._setup = setup
        self.gauges = {gauge.name: gauge for gauge in gauges}
        self.masters = {gauge.name: MasterState(gauge, setup.temperature) for gauge in gauges}
        self._on_master: dict[str, OnMaster] = {}
        self._masters_mm = {(m.gauge, m.part, setting_of(m)): m.master_mm for m in memory.masters}
        self.thermometers = Thermometers(setup.temperature, sensors)
        for mastering in memory.masterings:
            if state := self.masters.get(mastering.gauge):
                state.record(mastering)
                state.readings = memory.readings_since_mastering.get(mastering.id, state.readings)
                # After a restart it may still be there, unless it has measured a gear since.
                if not any(_is_gear_after(reading, mastering) for reading in recent):
                    self._on_master[mastering.gauge] = OnMaster(mastering.gauge_mm)
        if typed := memory.temperature_typed:
            self.thermometers.type_in(typed.detail["part_c"], typed.detail["gauge_c"], typed.time)

    def add(self, gauge: GaugeSetup, replaces: str | None) -> None:
        """A failed check against the master stays with the name, as after a restart. A zero does not."""
        state = MasterState(gauge, self._setup.temperature)
        if replaces is not None:
            del self.gauges[replaces]
            old = self.masters.pop(replaces)
            if replaces == gauge.name and not gauge.comparator:
                state.accepted, state.refused, state.readings = old.accepted, old.refused, old.readings
        self.gauges[gauge.name], self.masters[gauge.name] = gauge, state

    def gauge(
        self,
        name: str,
        gauge_mm: float,
        part: Part,
        now: datetime,
        *,
        problem: Message | None = None,
        library: Iterable[Part] | None = None,
    ) -> Gauged:
        """Causes of a suspect value are sought only when a library is given: live values are mostly suspect."""
        master, temperatures = self.masters[name], self.thermometers.at(now)
        corrected = master.correct(gauge_mm, part, temperatures)
        measure, process = self.gauges[name].measures, part.process or self._setup.process
        problem = problem or master.problem(part, now) or temperatures.problem
        if problem is None and self._is_on_master(name, gauge_mm, now):
            problem = station_causes.ON_MASTER(gauge=name)
        if problem:
            advice = Advice(
                verdict=Verdict.SUSPECT, stock_per_flank_mm=None, radial_infeed_mm=None, cause=problem
            )
            withheld = part.judge(measure, corrected.value_mm, process).thickness_mm is not None
            return Gauged(corrected, Judgement(thickness_mm=None, advice=advice), withheld)
        if library is None:
            return Gauged(corrected, part.judge(measure, corrected.value_mm, process))
        return Gauged(corrected, judge_with_cause(part, measure, corrected.value_mm, process, library))

    def follow(self, name: str, gauge_mm: float, now: datetime, *, polled: bool = True) -> None:
        """Takes each value of a gauge, to know whether it is still on its master.

        A polled gauge counts as on its master for as long as it gives the master's value. With a button, nothing
        shows what happened between two presses, so `ON_MASTER_SECONDS` run from the first press alone.
        """
        if not self._is_on_master(name, gauge_mm, now):
            self._on_master.pop(name, None)
            return
        known = self._on_master[name]
        if polled or known.seen is None:
            self._on_master[name] = OnMaster(known.gauge_mm, now, polled)

    def leave_masters(self) -> None:
        """Loading a gear takes each gauge off its master, unless its polls show that it has not moved."""
        self._on_master = {name: known for name, known in self._on_master.items() if known.polled}

    def _is_on_master(self, name: str, gauge_mm: float, now: datetime) -> bool:
        known = self._on_master.get(name)
        if known is None or abs(gauge_mm - known.gauge_mm) > self.gauges[name].settle_band_mm + NOISE_MM:
            return False
        return known.seen is None or is_within(ON_MASTER_SECONDS, known.seen, now)

    def is_marginal(self, name: str, value_mm: float, part: Part) -> bool:
        gauge = self.gauges[name]
        if not gauge.uncertainty_mm:
            return False
        try:
            limits = [
                part.value_at(gauge.measures, s) for s in (part.limits.thickest_mm, part.limits.thinnest_mm)
            ]
        except GeometryError:
            return False
        return any(abs(value_mm - limit) <= gauge.uncertainty_mm + NOISE_MM for limit in limits)

    def master(
        self, request: MasteringRequest, gauge_mm: float, raw: str, part: Part, now: datetime
    ) -> Mastering:
        state = self.masters[request.gauge]
        drift_mm = state.drift_mm(request.master_mm, gauge_mm, part)
        mastering = Mastering(
            time=now,
            station=self._setup.name,
            gauge=request.gauge,
            gauge_serial=self.gauges[request.gauge].serial_number,
            part=part.number,
            setting=state.setting_for(part).stored,
            master_mm=request.master_mm,
            gauge_mm=gauge_mm,
            raw=raw,
            drift_mm=drift_mm,
            accepted=state.accepts(drift_mm, request),
            temperature_c=self.thermometers.at(now).gauge_c,
            by=request.by,
        )
        state.record(mastering)
        self._on_master[request.gauge] = OnMaster(gauge_mm)
        if mastering.accepted:
            self._masters_mm[mastering.gauge, part.number, state.setting_for(part)] = mastering.master_mm
        return mastering

    def usual_master_mm(self, name: str, part: Part) -> float | None:
        """The part file's, or the one that was last used for this part, or else the station file's.

        A comparator's master is as large as the gear, so the station file's belongs to the part that it names.
        """
        gauge = self.gauges[name]
        if of_part := part.master_mm(gauge.measures):
            return of_part
        configured = gauge.master_mm if part.number == self._setup.part or not gauge.comparator else None
        return self._masters_mm.get((name, part.number, self.masters[name].setting_for(part)), configured)

    def resumed_request(self, event: Event | None, part: Part) -> MasteringRequest | None:
        """The mastering that a restart broke off. The operator may not have seen that, and go on to the master.

        The files may have changed meanwhile, so a size that came from them is looked up again. And the next value
        may come a shift later, from a gear, so leave to accept any drift has lapsed.
        """
        if event is None or event.kind != "mastering_begun" or event.detail["gauge"] not in self.gauges:
            return None
        name = event.detail["gauge"]
        usual_mm = self.usual_master_mm(name, part) if event.detail["usual"] else None
        return MasteringRequest(name, usual_mm or event.detail["master_mm"], by=event.by)

    def warnings(self, part: Part, now: datetime) -> list[Message]:
        temperatures = self.thermometers.at(now)
        found = [temperatures.problem, temperatures.warning]
        for name, gauge in self.gauges.items():
            found.append(self.masters[name].problem(part, now))
            if self.masters[name].check_is_due(part, now):
                found.append(station_warnings.MASTER_DUE(gauge=name))
            if gauge.calibration_due and now.astimezone().date() > gauge.calibration_due:
                found.append(station_warnings.CALIBRATION_DUE(gauge=name, date=str(gauge.calibration_due)))
        return [warning for warning in found if warning]
