"""What a station has to say for the history. Records are never changed: a mistake gets a `Void`.

Times are aware and in UTC, lengths in millimetres. A thickness is the normal arc thickness.
"""

import random
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

from gearstock.gears import Measure, Process, Units, Verdict
from gearstock.parts.operations import FINAL as FINAL

# Seeded by the system once: asking it for each id would hand the interpreter to another thread.
_chance = random.Random()


def new_id() -> str:
    """A UUID of version 7. Such ids rise with time, so a commit touches one end of their index, not all of it."""
    when, bits = f"{time.time_ns() // 1_000_000:012x}", f"{_chance.getrandbits(72):018x}"
    variant = "89ab"[_chance.getrandbits(2)]
    return f"{when[:8]}-{when[8:]}-7{bits[:3]}-{variant}{bits[3:6]}-{bits[6:]}"


@dataclass(frozen=True, slots=True, kw_only=True)
class PartSnapshot:
    """A part as it stood when it was used. The id is the SHA-256 of `document`, so storing it twice is harmless."""

    id: str
    number: str
    revision: str | None
    units: Units
    measure: Measure
    """The measure in which the drawing gives its limits."""
    thickest_mm: float
    thinnest_mm: float
    target_mm: float
    document: str
    """JSON, from `Part.snapshot()`."""


@dataclass(frozen=True, slots=True, kw_only=True)
class StationRecord:
    id: str = field(default_factory=new_id)
    """Unique among all records of all stations."""
    time: datetime
    """When it happened."""
    station: str
    """The station's name."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Reading(StationRecord):
    gauge: str
    """The gauge's name."""
    gauge_serial: str | None = None
    """The gauge's own serial number, if the station file gives one."""
    part: str
    """The part number."""
    revision: str | None = None
    """The part's revision."""
    snapshot_id: str
    """The id of the snapshot of the part as it was then."""
    workpiece_id: str | None = None
    """The workpiece's id. Null if the reading belongs to none."""
    serial: str | None = None
    """The workpiece's serial, if it has one."""
    batch: str | None = None
    """The batch, if one was given."""
    operator: str | None = None
    """The operator, if one was given."""
    pass_number: int | None = None
    """The pass, counted from 1."""
    position: int | None = None
    """Counted from 1, in the order of the part's positions."""
    measures: Measure
    """What the gauge measures."""
    raw: str
    """The frame as it came, in printable form."""
    gauge_mm: float
    """What the gauge showed, before mastering and temperature."""
    value_mm: float
    """The size after mastering and temperature."""
    mastering_id: str | None = None
    """The mastering that was applied, if any."""
    corrections: Mapping[str, float] = field(default_factory=dict)
    """What was added, as `mastering_mm` and `temperature_mm`, and the temperatures used."""
    process: Process
    """The grinding process that the infeed is for."""
    thickness_mm: float | None
    """The size as tooth thickness. Null when suspect."""
    verdict: Verdict
    """How this one reading stands to the limits."""
    stock_per_flank_mm: float | None
    """Stock to the target, negative below it. Null when suspect."""
    radial_infeed_mm: float | None
    """Takes this one reading to the target. To drive a machine, use the status's `display` instead."""
    cause: str | None = None
    """Why the reading is suspect, as a sentence."""
    marginal: bool = False
    """Whether it is too near a limit for the verdict to be sure."""
    study_id: str | None = None
    """Set on the readings of a gauge study, which are no part of production."""
    imported: bool = False
    """Whether it came from an imported file."""
    shown_infeed_mm: float | None = None
    """What the screen advised after this reading, with all positions and the finishing allowance considered."""
    cause_code: Mapping[str, Any] | None = None
    """The cause as `{code, figures}`, for programs. Records of the first release have only the sentence."""
    operation: str = FINAL
    """The operation that its verdict, stock and infeed are for."""
    user: str | None = None
    """The user who was signed in, if any."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Workpiece(StationRecord):
    """A gear was loaded. It is open until a `Finish` names it."""

    part: str
    """The part number."""
    revision: str | None = None
    """The part's revision."""
    snapshot_id: str
    """The id of the snapshot of the part as it was then."""
    serial: str | None = None
    """The workpiece's serial, if it has one."""
    batch: str | None = None
    """The batch, if one was given."""
    operator: str | None = None
    """The operator, if one was given."""
    counts_up: bool = False
    """Whether finishing it loads the next serial."""
    imported: bool = False
    """Whether it came from an imported file."""
    operation: str = FINAL
    """The operation that it was loaded for."""
    user: str | None = None
    """The user who was signed in, if any."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Finish(StationRecord):
    """A workpiece left the station. Sizes and verdict are None when it left with no whole measurement."""

    workpiece_id: str
    """The workpiece's id."""
    part: str
    """The part number."""
    revision: str | None = None
    """The part's revision."""
    snapshot_id: str
    """The id of the snapshot of the part as it was then."""
    serial: str | None = None
    """The workpiece's serial, if it has one."""
    batch: str | None = None
    """The batch, if one was given."""
    operator: str | None = None
    """The operator, if one was given."""
    thickness_mm: float | None
    """The final size: the mean over the last pass's positions."""
    thinnest_mm: float | None
    """The thinnest position of the last pass."""
    thickest_mm: float | None
    """The thickest position of the last pass."""
    verdict: Verdict | None
    """The final verdict."""
    passes: int
    """How many passes were measured."""
    correction_id: str | None = None
    """The station's latest `Correction` at the time."""
    imported: bool = False
    """Whether it came from an imported file."""
    measures: Measure | None = None
    """The measure that the final size was taken in."""
    operation: str = FINAL
    """The operation that its verdict is for."""
    user: str | None = None
    """The user who was signed in, if any."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Void(StationRecord):
    """Withdraws one reading or, when it names no reading, a finished workpiece's result."""

    reading_id: str | None
    """The reading that is withdrawn. Null for a workpiece's result."""
    workpiece_id: str | None
    """The workpiece concerned, if any."""
    reason: str
    """Why, as it was typed."""
    by: str | None = None
    """The user who was signed in, or else the operator."""
    kept_finish_id: str | None = None
    """When it settles a conflict, the result that stands."""
    user: str | None = None
    """The user who was signed in, if any."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Mastering(StationRecord):
    """A gauge was put on a master of known size."""

    gauge: str
    """The gauge's name."""
    gauge_serial: str | None = None
    """The gauge's own serial number, if the station file gives one."""
    part: str
    """The part number."""
    setting: str | None = None
    """The teeth spanned, or the balls fitted."""
    master_mm: float
    """The master's known size."""
    gauge_mm: float
    """What the gauge showed on it."""
    raw: str
    """The frame as it came, in printable form."""
    drift_mm: float | None
    """How far off the gauge read the master; None for a comparator that had no mastering to drift from."""
    accepted: bool
    """Whether the mastering was put to use."""
    temperature_c: float | None = None
    """The temperature at the time, in °C, if it was known."""
    by: str | None = None
    """The user who was signed in, or else the operator."""
    user: str | None = None
    """The user who was signed in, if any."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Correction(StationRecord):
    """The operator confirmed a size correction for wheel wear."""

    part: str
    """The part number."""
    stock_per_flank_mm: float
    """The correction, as stock per flank."""
    radial_infeed_mm: float
    """The correction, as radial infeed."""
    pieces: int
    """How many finished pieces the advice was drawn from."""
    already_ground: int
    """How many of the next finished pieces were ground before it, and say nothing about it."""
    by: str | None = None
    """The user who was signed in, or else the operator."""
    operation: str = FINAL
    """The operation that was corrected."""
    user: str | None = None
    """The user who was signed in, if any."""


EventKind = Literal[
    "part_chosen",
    "part_edited",
    "labelled",
    "ground",
    "mastering_begun",
    "mastering_ended",
    "temperature_typed",
    "readings_lost",
    "study_started",
    "study_ended",
    "question",
    "set_up",
    "correction_dismissed",
    "machine_checked",
    "import_started",
    "import_stored",
    "import_withdrawing",
    "import_withdrawn",
    "aside",
    "clock_put_right",
    "visits_copied",
]


@dataclass(frozen=True, slots=True, kw_only=True)
class Event(StationRecord):
    """Anything else worth a who and a when. `station` is empty when it concerns none."""

    kind: EventKind
    detail: Mapping[str, Any] = field(default_factory=dict)
    by: str | None = None
    user: str | None = None


Record = PartSnapshot | Reading | Workpiece | Finish | Void | Mastering | Correction | Event


@dataclass(frozen=True, slots=True, kw_only=True)
class AsidePiece:
    """An unfinished workpiece that was put aside, with all that taking it up again needs."""

    workpiece: Workpiece
    snapshot: PartSnapshot
    readings: tuple[Reading, ...]
    undone: tuple[Reading, ...]
    ground_ids: tuple[str, ...]
    """The readings after which Ground was pressed."""


@dataclass(frozen=True, slots=True, kw_only=True)
class StationMemory:
    """What a station needs from the history to carry on after a restart. Imported records are left out."""

    part_chosen: Event | None = None
    temperature_typed: Event | None = None
    labelled: Event | None = None
    ground: Event | None = None
    workpiece: Workpiece | None = None
    """The station's latest workpiece, if it is still open."""
    snapshot: PartSnapshot | None = None
    """The open workpiece's part."""
    workpiece_readings: tuple[Reading, ...] = ()
    """The open workpiece's last 1,000 readings that fill a position and are not void, oldest first."""
    mastering_event: Event | None = None
    """The last beginning or end of a mastering."""
    masterings: tuple[Mastering, ...] = ()
    """For each gauge, its latest accepted mastering and, if it came later, its latest refused one; oldest first."""
    readings_since_mastering: Mapping[str, int] = field(default_factory=dict)
    """By mastering id, for the accepted ones above."""
    correction: Correction | None = None
    """The station's latest correction, for any part."""
    finishes: tuple[Finish, ...] = ()
    """The last 100 that are not void, since the last correction, dismissal or new set-up; oldest first."""
    finished_snapshots: tuple[PartSnapshot, ...] = ()
    """The parts of those finishes."""
    already_ground: int = 0
    """How many of the first of them were ground before that change."""
    masters: tuple[Mastering, ...] = ()
    """The latest accepted mastering for each gauge, part and setting."""
    question: Event | None = None
    """The last one about the open workpiece."""
    held_readings: tuple[Reading, ...] = ()
    """Those that wait for its answer."""
    machine_checked: Event | None = None
    aside: tuple[AsidePiece, ...] = ()
    study_started: Event | None = None
    """Unless that study has ended."""
    study_readings: tuple[Reading, ...] = ()
    undone_readings: tuple[Reading, ...] = ()
    """The open workpiece's void readings that had filled a position."""
