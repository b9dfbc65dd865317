"""What a station needs to carry on after a restart."""

from dataclasses import replace

from sqlalchemy import ColumnElement, Connection, false, func, select, true

from gearstock.station.records import (
    AsidePiece,
    Event,
    EventKind,
    Mastering,
    Reading,
    StationMemory,
    Workpiece,
)
from gearstock.store.conflicts import FINISH_STANDS
from gearstock.store.lookups import READING_IS_VOID, last, latest
from gearstock.store.rows import CORRECTIONS, EVENTS, FINISHES, MASTERINGS, READINGS, SNAPSHOTS, WORKPIECES
from gearstock.store.tables import (
    corrections,
    events,
    finishes,
    masterings,
    part_snapshots,
    readings,
    workpieces,
)

WORKPIECE_READINGS = 1000
RECENT_FINISHES = 100
MOST_READINGS_COUNTED = 100_000
"""Counting stops here, so that a start takes no longer on a long history."""


def recall(connection: Connection, station: str) -> StationMemory:
    aside_at = _last_event_sequence(connection, station, "aside")
    aside = last(connection, EVENTS, events.c.sequence == aside_at) if aside_at else None
    workpiece = _open_workpiece(connection, station, aside, aside_at)
    piece = _unfinished(connection, workpiece.id) if workpiece else None
    listed = aside.detail["pieces"] if aside else []
    put_aside = [_unfinished(connection, each["id"], tuple(each["ground_ids"])) for each in listed]
    in_force = _masterings(connection, station)

    def last_event(*kinds: EventKind) -> Event | None:
        return last(
            connection, EVENTS, events.c.sequence == _last_event_sequence(connection, station, *kinds)
        )

    def valid_readings(condition: ColumnElement[bool]) -> tuple[Reading, ...]:
        return tuple(latest(connection, READINGS, condition, ~READING_IS_VOID, count=None))

    question = last_event("question")
    if question and not (workpiece and question.detail["workpiece_id"] == workpiece.id):
        question = None
    study = last_event("study_started", "study_ended")
    if study and study.kind != "study_started":
        study = None
    since, already_ground = _last_change_at_machine(connection, station)
    finished_here = finishes.c.station == station, finishes.c.imported == false(), finishes.c.sequence > since
    finished = latest(connection, FINISHES, *finished_here, FINISH_STANDS, count=RECENT_FINISHES)
    finished_parts = part_snapshots.c.id.in_({finish.snapshot_id for finish in finished})
    return StationMemory(
        part_chosen=last_event("part_chosen"),
        temperature_typed=last_event("temperature_typed"),
        labelled=last_event("labelled"),
        ground=last_event("ground"),
        machine_checked=last_event("machine_checked"),
        question=question,
        held_readings=valid_readings(readings.c.id.in_(question.detail["reading_ids"])) if question else (),
        study_started=study,
        study_readings=valid_readings(readings.c.study_id == study.detail["study_id"]) if study else (),
        workpiece=workpiece,
        snapshot=piece.snapshot if piece else None,
        workpiece_readings=piece.readings if piece else (),
        undone_readings=piece.undone if piece else (),
        aside=tuple(filter(None, put_aside)),
        mastering_event=last_event("mastering_begun", "mastering_ended"),
        masterings=tuple(in_force),
        readings_since_mastering={
            mastering.id: _readings_since(connection, mastering)
            for mastering in in_force
            if mastering.accepted
        },
        correction=last(connection, CORRECTIONS, corrections.c.station == station),
        finishes=tuple(finished),
        finished_snapshots=tuple(latest(connection, SNAPSHOTS, finished_parts, count=None)),
        already_ground=already_ground,
        masters=tuple(_masters(connection, station)),
    )


def _open_workpiece(
    connection: Connection, station: str, aside: Event | None, aside_at: int
) -> Workpiece | None:
    """The one that was loaded or taken up last, unless it was finished or put aside since."""
    workpiece = last(
        connection, WORKPIECES, workpieces.c.station == station, workpieces.c.imported == false()
    )
    if workpiece and aside:
        loaded_at = connection.scalar(select(workpieces.c.sequence).where(workpieces.c.id == workpiece.id))
        if (loaded_at or 0) < aside_at:
            taken_up = last(connection, WORKPIECES, workpieces.c.id == (aside.detail["open"] or ""))
            workpiece = replace(taken_up, counts_up=False) if taken_up else None
    if workpiece and last(connection, FINISHES, finishes.c.workpiece_id == workpiece.id):
        return None
    return workpiece


def _unfinished(
    connection: Connection, workpiece_id: str, ground_ids: tuple[str, ...] = ()
) -> AsidePiece | None:
    workpiece = last(connection, WORKPIECES, workpieces.c.id == workpiece_id)
    snapshot = (
        last(connection, SNAPSHOTS, part_snapshots.c.id == workpiece.snapshot_id) if workpiece else None
    )
    if workpiece is None or snapshot is None:
        return None
    # Streamed readings fill no position, and would crowd out those that do.
    in_passes = readings.c.workpiece_id == workpiece.id, readings.c.position.is_not(None)
    return AsidePiece(
        workpiece=workpiece,
        snapshot=snapshot,
        readings=tuple(latest(connection, READINGS, *in_passes, ~READING_IS_VOID, count=WORKPIECE_READINGS)),
        undone=tuple(latest(connection, READINGS, *in_passes, READING_IS_VOID, count=WORKPIECE_READINGS)),
        ground_ids=ground_ids,
    )


def _last_event_sequence(connection: Connection, station: str, *kinds: EventKind) -> int:
    """0 when there is none. Each kind is asked for by itself, which its index answers at once."""
    newest = select(func.max(events.c.sequence)).where(events.c.station == station)
    return max(connection.scalar(newest.where(events.c.kind == kind)) or 0 for kind in kinds)


def _last_change_at_machine(connection: Connection, station: str) -> tuple[int, int]:
    """Where the wear advice starts from, and how many of the pieces after that were ground before it."""
    set_up = _last_event_sequence(connection, station, "part_chosen", "set_up", "correction_dismissed")
    corrected = connection.execute(
        select(corrections.c.sequence, corrections.c.already_ground)
        .where(corrections.c.station == station, corrections.c.sequence > set_up)
        .order_by(corrections.c.sequence.desc())
        .limit(1)
    ).first()
    if corrected:
        return corrected.sequence, corrected.already_ground
    event = last(connection, EVENTS, events.c.sequence == set_up)
    return set_up, event.detail.get("already_ground", 0) if event else 0


def _masters(connection: Connection, station: str) -> list[Mastering]:
    of_each = (
        select(func.max(masterings.c.sequence))
        .where(masterings.c.station == station, masterings.c.accepted == true())
        .group_by(masterings.c.gauge, masterings.c.part, masterings.c.setting)
    )
    return latest(connection, MASTERINGS, masterings.c.sequence.in_(of_each), count=None)


def _masterings(connection: Connection, station: str) -> list[Mastering]:
    of_each = (
        select(func.max(masterings.c.sequence))
        .where(masterings.c.station == station)
        .group_by(masterings.c.gauge, masterings.c.accepted)
    )
    kept: list[Mastering] = []
    for mastering in latest(connection, MASTERINGS, masterings.c.sequence.in_(of_each), count=None):
        if mastering.accepted:
            kept = [earlier for earlier in kept if earlier.gauge != mastering.gauge]
        kept.append(mastering)
    return kept


def _readings_since(connection: Connection, mastering: Mastering) -> int:
    since = select(readings.c.mastering_id).where(readings.c.mastering_id == mastering.id)
    return (
        connection.scalar(select(func.count()).select_from(since.limit(MOST_READINGS_COUNTED).subquery()))
        or 0
    )
