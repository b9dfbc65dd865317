"""The tables as this release expects them. A change here needs a migration: see migrations/README.md."""

from typing import Any

from sqlalchemy import BigInteger, Boolean, Column, Index, Integer, MetaData, Table, text
from sqlalchemy.schema import SchemaItem

from gearstock.gears import Measure, Process, Units, Verdict
from gearstock.station.records import FINAL
from gearstock.store.columns import Document, Label, Number, Prose, Term, UtcTime

metadata = MetaData()

CONTEXT_LABELS = ("part", "operator", "station", "revision", "verdict", "gauge", "operation")
"""Those with the most values first."""

SERVER_INDEXES = {"readings_by_revision", "workpieces_by_revision"}
"""SQLite lacks these. One PC's history is quick without them, and each would slow its commits."""

# Only a key spelt INTEGER is SQLite's own row number.
Key = BigInteger().with_variant(Integer, "sqlite")


def _required(kind: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False) for name in names]


def _optional(kind: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, kind) for name in names]


def _by() -> Column[Any]:
    return Column("recorded_by", Label, key="by")


def _operation() -> Column[Any]:
    return Column("operation", Label, nullable=False, server_default=FINAL)


def _user() -> Column[Any]:
    # In PostgreSQL, a bare `user` is the database's account.
    return Column("signed_in_user", Label, key="user")


def _index(table: Table, name: str, *columns: str, where: str | None = None) -> None:
    # The condition holds on PostgreSQL too, but to name that dialect here would load it on every station.
    condition = text(where) if where else None
    indexed = [table.c[column] for column in columns]
    Index(f"{table.name}_by_{name}", *indexed, sqlite_where=condition)


def _records(name: str, *columns: SchemaItem) -> Table:
    sequence = Column("sequence", Key, primary_key=True, autoincrement=False)
    table = Table(name, metadata, sequence, *_required(Label, "id"), *columns)
    Index(f"{name}_by_id", table.c.id, unique=True)
    return table


def _station_records(name: str, *columns: SchemaItem) -> Table:
    times = _required(UtcTime, "time", "sort_time")
    table = _records(name, *times, *_required(Label, "station"), *columns, _user())
    _index(table, "time", "sort_time", "sequence")
    return table


def _searchable_records(name: str, *columns: SchemaItem) -> Table:
    table = _station_records(
        name,
        *_required(Label, "part", "snapshot_id"),
        *_optional(Label, "revision", "serial", "batch", "operator"),
        *_required(Boolean, "imported"),
        *_optional(BigInteger, "context_id"),
        _operation(),
        *columns,
    )
    _index(table, "context", "context_id", "sort_time", "sequence")
    _index(table, "serial", "serial", "sort_time", "sequence", where="serial IS NOT NULL")
    _index(table, "batch", "batch", "sort_time", "sequence", where="batch IS NOT NULL")
    _index(table, "clock_step", "sort_time", "time", where="sort_time > time")
    return table


part_snapshots = _records(
    "part_snapshots",
    *_required(Label, "number"),
    *_optional(Label, "revision"),
    *_required(Term(Units), "units"),
    *_required(Term(Measure), "measure"),
    *_required(Number, "thickest_mm", "thinnest_mm", "target_mm"),
    *_required(Prose, "document"),
)

readings = _searchable_records(
    "readings",
    *_required(Label, "gauge"),
    *_optional(Label, "gauge_serial", "workpiece_id", "mastering_id", "study_id"),
    *_optional(BigInteger, "pass_number", "position"),
    *_required(Term(Measure), "measures"),
    *_required(Term(Process), "process"),
    *_required(Term(Verdict), "verdict"),
    *_required(Number, "gauge_mm", "value_mm"),
    *_optional(Number, "thickness_mm", "stock_per_flank_mm", "radial_infeed_mm"),
    *_required(Boolean, "marginal"),
    *_required(Document, "corrections"),
    *_required(Prose, "raw"),
    *_optional(Prose, "cause"),
    *_optional(Number, "shown_infeed_mm"),
    *_optional(Document, "cause_code"),
)
_index(readings, "undersize", "serial", "part", "batch", where="verdict = 'undersize'")
_index(readings, "workpiece", "workpiece_id", "sequence", where="workpiece_id IS NOT NULL")
_index(readings, "revision", "revision", "sort_time", "sequence")
_index(readings, "mastering", "mastering_id", where="mastering_id IS NOT NULL")
_index(readings, "study", "study_id", "sort_time", "sequence", where="study_id IS NOT NULL")

workpieces = _searchable_records("workpieces", *_required(Boolean, "counts_up"))
_index(workpieces, "gear", "serial", "part", "batch", where="serial IS NOT NULL")
_index(workpieces, "revision", "revision", "sort_time", "sequence")
_index(workpieces, "station", "station", "imported", "sequence")

finishes = _searchable_records(
    "finishes",
    *_required(Label, "workpiece_id"),
    *_optional(Number, "thickness_mm", "thinnest_mm", "thickest_mm"),
    *_optional(Term(Verdict), "verdict"),
    *_required(BigInteger, "passes"),
    *_optional(Label, "correction_id"),
    *_optional(Term(Measure), "measures"),
)
_index(finishes, "gear", "serial", "part", "batch", "operation", where="serial IS NOT NULL")
_index(finishes, "workpiece", "workpiece_id")
_index(finishes, "station", "station", "imported", "sequence")
_index(finishes, "part", "part", "operation", "sort_time", "sequence")

voids = _station_records(
    "voids",
    *_optional(Label, "reading_id", "workpiece_id", "kept_finish_id"),
    *_required(Prose, "reason"),
    _by(),
)
_index(voids, "station", "station", "sequence")
_index(voids, "reading", "reading_id", where="reading_id IS NOT NULL")
_index(voids, "workpiece", "workpiece_id", where="workpiece_id IS NOT NULL")

masterings = _station_records(
    "masterings",
    *_required(Label, "gauge", "part"),
    *_optional(Label, "gauge_serial", "setting"),
    *_required(Number, "master_mm", "gauge_mm"),
    *_optional(Number, "drift_mm", "temperature_c"),
    *_required(Boolean, "accepted"),
    *_required(Prose, "raw"),
    _by(),
)
_index(masterings, "gauge", "station", "gauge", "accepted", "sequence")

corrections = _station_records(
    "corrections",
    *_required(Label, "part"),
    *_required(Number, "stock_per_flank_mm", "radial_infeed_mm"),
    *_required(BigInteger, "pieces", "already_ground"),
    _operation(),
    _by(),
)
_index(corrections, "station", "station", "sequence")

events = _station_records("events", *_required(Label, "kind"), *_required(Document, "detail"), _by())
_index(events, "kind", "kind", "station", "sequence")

# Each combination of labels that a searchable table holds in a month, once. search.py says why.
contexts = Table(
    "contexts",
    metadata,
    Column("id", Key, primary_key=True, autoincrement=False),
    *_required(Label, "records", "month", "station", "part"),
    *_optional(Label, "revision", "gauge", "operator"),
    *_optional(Term(Verdict), "verdict"),
    _operation(),
)
for _label in CONTEXT_LABELS:
    _index(
        contexts, _label, _label, "records", "month", *(other for other in CONTEXT_LABELS if other != _label)
    )

# These two are worked out from each snapshot, for the views. drawings.py says why.
drawing_limits = Table(
    "drawing_limits",
    metadata,
    Column("snapshot_id", Label, primary_key=True),
    Column("operation", Label, primary_key=True),
    *_optional(Number, "lower_limit", "target", "upper_limit"),
)
drawing_curves = Table(
    "drawing_curves",
    metadata,
    Column("snapshot_id", Label, primary_key=True),
    Column("from_mm", Number, primary_key=True),
    *_required(Number, "to_mm", "start", "slope", "bend"),
)

# A run is what one writing connection added. forwarding.py says why.
runs = Table(
    "runs",
    metadata,
    Column("first_sequence", Key, primary_key=True, autoincrement=False),
    *_required(Label, "id"),
)

# The last record that each output has handed on.
output_places = Table(
    "output_places",
    metadata,
    Column("output", Label, primary_key=True),
    *_required(BigInteger, "sequence"),
)

# At the plant: how far each run of each station has arrived.
forwarded = Table(
    "forwarded",
    metadata,
    Column("run_id", Label, primary_key=True),
    *_required(BigInteger, "sequence"),
)

# At the plant: every released version of every part. The highest sequence of a part is in force.
# These are no station's records, so they have a counter of their own: the writer gives the next number.
part_releases = _records(
    "part_releases",
    *_required(UtcTime, "time"),
    *_required(Label, "part"),
    *_optional(Label, "revision"),
    *_required(Prose, "text", "reason"),
    _by(),
)
_index(part_releases, "part", "part", "sequence")

# At the plant: the last word from each station on each PC, which the station overwrites. reporting.py says how.
station_reports = Table(
    "station_reports",
    metadata,
    Column("station", Label, primary_key=True),
    Column("pc_id", Label, primary_key=True),
    *_optional(Label, "pc_name", "history_id"),
    *_required(Document, "document"),
    *_required(UtcTime, "station_time", "plant_time"),
)
