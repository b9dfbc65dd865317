"""Builds a plant's history in PostgreSQL, and times the pages of `gearstock serve` on it.

    python -m benchmarks.plant --readings 10000000 [--plans]

Fifty stations each finish a piece of eight readings every five minutes, up to now. It is 23:00 for the server, so
today's yields cover a whole day. Each figure is the median of 15 requests over HTTP, with the tables in the
system's cache. `--plans` also lists the large tables that the requests have scanned from end to end.
"""

import argparse
import contextlib
import json
import os
import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, replace
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path

from benchmarks.history import FILTERS, READINGS_PER_PIECE, START, milliseconds, part_document
from gearstock.store import History, resolve_url, upgrade_database
from tests.support.daemon import Process
from tests.support.postgres import Postgres
from tests.support.programs import GEARSTOCK

STATIONS, SECONDS_APART = 50, 6
ROUNDS = 15
LARGE = ["readings", "workpieces", "finishes"]
SETTINGS = ["shared_buffers=1GB", "maintenance_work_mem=1GB", "autovacuum=off"]
LABELS = "station, part, revision, serial, batch, operator"
COMMON = f"sequence, id, time, sort_time, {LABELS}, snapshot_id, imported, context_id"

FILLED_AT_ONCE = 25_000
# As a station's ids do, these begin with a number that rises with time, and end at random.
NEW_ID = """
CREATE FUNCTION new_id(number bigint) RETURNS text IMMUTABLE
RETURN (lpad(to_hex(number), 12, '0') || left(md5(number::text), 20))::uuid::text
"""

# The labels follow benchmarks/history.py, whose filters are used. Every hundredth gear comes a second time.
PIECES = """
CREATE UNLOGGED TABLE pieces AS
SELECT *, hashtextextended(concat(month, station, part, revision, operator), 0) / 64 * 64 AS context FROM (
    SELECT n::bigint, new_id(10 * n + 1) AS id, time, to_char(time, 'YYYY-MM') AS month,
        'grinder-' || n % {stations} AS station,
        CASE WHEN n % {stations} < {stations} / 10 THEN 'P0' WHEN job = 5 THEN 'once'
            ELSE 'P' || 1 + abs(hashint4(job)) % 199 END AS part,
        CASE WHEN n < {count} / 2 THEN 'A' ELSE 'B' END AS revision,
        'S' || CASE WHEN n / {stations} % 100 = 99 THEN n - {stations} ELSE n END AS serial,
        'L' || CASE WHEN job = 3 THEN 1003 ELSE job END AS batch,
        CASE WHEN n < 2000 THEN 'left' ELSE 'badge-' || 3 * (n % {stations}) + n / {stations} / 96 % 3 END AS operator,
        CASE WHEN n = 123 THEN 'suspect' WHEN abs(hashint4(n)) % 500 = 0 THEN 'undersize' ELSE 'good' END AS outcome,
        3.1 + (random() + random() + random() - 1.5) * 0.008 AS thickness
    FROM generate_series(0, {count} - 1) n,
        LATERAL (SELECT to_timestamp({start} + n * {apart}) AS time,
            n / ({stations} * 100) * {stations} * 100 + n % {stations} AS job) derived
) plain;
UPDATE pieces SET thickness = 3.07 WHERE outcome = 'undersize';
CREATE INDEX ON pieces (n);
ANALYZE pieces;
"""
OUTCOME = "CASE outcome WHEN 'good' THEN 1 WHEN 'undersize' THEN 2 ELSE 3 END"
STEPS = f"""
    CROSS JOIN LATERAL generate_series(0, 7) step, LATERAL (SELECT
        CASE WHEN step < 6 THEN 'grind' ELSE outcome END AS verdict,
        CASE WHEN step % 2 = 0 THEN 'span' ELSE 'balls' END AS gauge,
        context + 8 + step % 2 * 4 + CASE WHEN step < 6 THEN 0 ELSE {OUTCOME} END AS reading_context) of_step
"""
# Other stations' readings arrive between a piece's passes, so its own lie on several pages of the table.
READINGS = f"""
INSERT INTO readings ({COMMON}, workpiece_id, gauge, measures, process, verdict, pass_number, position, gauge_mm,
    value_mm, thickness_mm, stock_per_flank_mm, radial_infeed_mm, shown_infeed_mm, marginal, corrections, raw)
SELECT 10 * n + 2 + step, new_id(10 * n + 2 + step), at, at, {LABELS}, snapshot_id, false,
    reading_context, id, gauge, gauge, 'generating', verdict, step / 2 + 1, 1, size + 12.376, size + 12.376, size,
    (size - 3.1) / 2, (size - 3.1) * 2, (size - 3.1) * 2, false, '{{"mastering_mm": 0.0004}}', '+015.476'
FROM (SELECT *, encode(sha256((part || revision)::bytea), 'hex') AS snapshot_id FROM pieces
        WHERE n >= LOW AND n < HIGH OFFSET 0) pieces {STEPS},
    LATERAL (SELECT time + (step + 1) * interval '0.5 s' AS at, thickness + (3 - step / 2) * 0.05::float8 AS size) sized
ORDER BY n + step / 2 * {STATIONS // 4}, step
"""
SNAPSHOT_ID = "encode(sha256((part || revision)::bytea), 'hex')"
WORKPIECES = f"""
INSERT INTO workpieces ({COMMON}, counts_up)
SELECT 10 * n + 1, id, time, time, {LABELS}, {SNAPSHOT_ID}, false, context, true FROM pieces
"""
FINISHES = f"""
INSERT INTO finishes ({COMMON}, workpiece_id, thickness_mm, thinnest_mm, thickest_mm, verdict, passes, measures)
SELECT 10 * n + 10, new_id(10 * n + 10), time + '5 s', time + '5 s', {LABELS}, {SNAPSHOT_ID}, false,
    context + {OUTCOME}, id, thickness, thickness, thickness, outcome, 4, 'span' FROM pieces
"""
SMALL_TABLES = f"""
CREATE TEMP TABLE kinds AS SELECT DISTINCT context, month, station, part, revision, operator, outcome FROM pieces;
INSERT INTO contexts (id, records, verdict, gauge, month, station, part, revision, operator)
SELECT context, 'workpieces', NULL, NULL, month, station, part, revision, operator FROM kinds
UNION SELECT context + {OUTCOME}, 'finishes', outcome, NULL, month, station, part, revision, operator FROM kinds
UNION SELECT reading_context, 'readings', verdict, gauge, month, station, part, revision, operator FROM kinds {STEPS};
INSERT INTO voids (sequence, id, time, sort_time, station, reading_id, workpiece_id, reason)
SELECT -1 - n, 'void ' || n, time, time, station, new_id(10 * n + 2), id, 'Dirt'
FROM pieces WHERE n % 101 = 0;
"""
SNAPSHOT = """
INSERT INTO part_snapshots (sequence, id, number, revision, units, measure, thickest_mm, thinnest_mm, target_mm,
    document)
VALUES (%s, encode(sha256(%s), 'hex'), %s, %s, 'mm', 'span', 3.12, 3.08, 3.1, %s)
"""
REPORTS = f"""
INSERT INTO station_reports (station, pc_id, document, station_time, plant_time)
SELECT 'grinder-' || n, n, %s, now(), now() FROM generate_series(0, {STATIONS - 1}) n
ON CONFLICT (station, pc_id) DO UPDATE SET plant_time = now()
"""
FULL_SCANS = "SELECT relname, seq_tup_read FROM pg_stat_user_tables WHERE relname = ANY(%s)"


def build(postgres, database, count, start):
    """Fills the real schema directly, with no log and with the indexes made last."""

    def run(statement):
        with postgres.connect(database) as connection:
            connection.execute(
                f"SET TIME ZONE 'UTC'; "
                f"SET work_mem = '256MB'; SET max_parallel_maintenance_workers = 0; {statement}"
            )

    with postgres.connect(database) as server, ThreadPoolExecutor(os.cpu_count()) as pool:
        listed = "SELECT indexname, indexdef FROM pg_indexes WHERE tablename = ANY(%s) AND indexname LIKE '%%_by_%%'"
        indexes = server.execute(listed, [LARGE]).fetchall()
        run("".join(f"DROP INDEX {name};" for name, _ in indexes))
        run("".join(f"ALTER TABLE {table} SET UNLOGGED;" for table in LARGE))
        run(NEW_ID)
        run(PIECES.format(count=count, stations=STATIONS, start=int(start.timestamp()), apart=SECONDS_APART))
        fills = [
            READINGS.replace("LOW", str(low)).replace("HIGH", str(low + FILLED_AT_ONCE))
            for low in range(0, count, FILLED_AT_ONCE)
        ]
        list(pool.map(run, [*fills, WORKPIECES, FINISHES, SMALL_TABLES]))
        for number, named in enumerate(
            server.execute("SELECT DISTINCT part, revision FROM pieces").fetchall()
        ):
            server.execute(SNAPSHOT, [-number, "".join(named).encode(), *named, part_document(*named)])
        list(
            pool.map(
                run, sorted((definition for _, definition in indexes), key=lambda it: "readings" not in it)
            )
        )
        server.execute("DROP TABLE pieces; DROP FUNCTION new_id")
        server.execute("VACUUM (ANALYZE)")


def finish_another(server):
    """The next station in turn finishes a piece, as one does between two looks at the overview."""
    columns = f"time, sort_time, {LABELS}, snapshot_id, imported, context_id"
    (sequence,) = server.execute("SELECT max(sequence) + 1 FROM finishes").fetchone()
    station = f"grinder-{sequence % STATIONS}"
    values = (
        f"now(), now(), '{station}', part, revision, 'new {sequence}', batch, operator, snapshot_id, false, 0"
    )
    like_the_last = "FROM finishes ORDER BY sequence DESC LIMIT 1"
    server.execute(
        f"INSERT INTO workpieces (sequence, id, {columns}, counts_up) "
        f"SELECT {sequence}, 'w{sequence}', {values}, true {like_the_last}; "
        f"INSERT INTO finishes (sequence, id, {columns}, workpiece_id, thickness_mm, verdict, passes) "
        f"SELECT {sequence + 1}, 'f{sequence}', {values}, 'w{sequence}', 3.1, 'good', 1 {like_the_last}"
    )


def filters_from(start):
    """Those of benchmarks/history.py, with their times moved into this history."""
    for name, wanted in FILTERS.items():
        times = {key: at - START + start for key in ("since", "until") if (at := getattr(wanted, key))}
        yield name, replace(wanted, **times)


def searches(address, start):
    """At the query layer, as benchmarks/history.py times them."""
    with contextlib.closing(History(resolve_url(address, Path.cwd()))) as history:
        times = {
            f"{search.__name__}, {name}": milliseconds(partial(search, wanted, 50))
            for search in (history.readings, history.workpieces)
            for name, wanted in filters_from(start)
        }
    slowest = max(times, key=times.__getitem__)
    return {f"slowest first page at the query layer ({slowest}), ms": times[slowest]}


def query_of(wanted):
    given = {key: value for key, value in asdict(wanted).items() if value is not None}
    return {key: it.isoformat() if isinstance(it, datetime) else str(it) for key, it in given.items()}


def medians(timers):
    """They take turns, so that a slow spell of the machine falls on all alike."""
    rounds = [[timer() for timer in timers.values()] for _ in range(ROUNDS)]
    return dict(zip(timers, map(statistics.median, zip(*rounds, strict=True)), strict=True))


def measure(pages, server, start):
    def once(path, **query):
        began = time.perf_counter()
        pages.http.get(path, params=query).raise_for_status()
        return 1000 * (time.perf_counter() - began)

    def overview_after_a_finish():
        finish_another(server)
        return once("/")

    def overview():
        server.execute(REPORTS, [json.dumps({"part": "P0", "operation": "final", "backlog": 0})])
        return once("/")

    figures = {
        "overview, the first after a start, ms": overview(),
        "/history, the first after a start, ms": once("/history"),
        "a chart, the first after a start, ms": once("/quality", part="P0"),
    }
    twice = pages.get("/workpieces", serial=f"S{98 * STATIONS}")["items"]
    assert len(twice) == 2
    single = {
        "overview, ms": overview,
        "overview after a new finish, ms": overview_after_a_finish,
        "metrics, ms": partial(once, "/metrics"),
        "a gear's route, ms": partial(once, f"/workpieces/{twice[0]['id']}"),
        "a chart of the commonest part, ms": partial(once, "/quality", part="P0"),
        "a chart of a usual part, ms": partial(once, "/quality", part="P17"),
    }
    lists = {"/api/v1/readings": {"limit": 50}, "/api/v1/workpieces": {"limit": 50}, "/history": {}}
    filtered = {
        (path, name): partial(once, path, **query_of(wanted), **size)
        for path, size in lists.items()
        for name, wanted in filters_from(start)
    }
    found = medians(single | filtered)
    figures |= {name: found[name] for name in single}
    for path in lists:
        times = {name: found[path, name] for name in FILTERS}
        figures[f"first page of {path}: median of {len(times)} filters, ms"] = statistics.median(
            times.values()
        )
        for name in sorted(times, key=times.__getitem__)[-3:]:
            figures[f"  among the slowest: {name} ({path}), ms"] = times[name]
    return figures


def main():
    parser = argparse.ArgumentParser(description="Time the plant's pages on a long history.")
    parser.add_argument("--readings", type=int, default=1_000_000, help="100,000 or more")
    parser.add_argument("--plans", action="store_true", help="count the rows read by scans of whole tables")
    options = parser.parse_args()
    count, now = options.readings // READINGS_PER_PIECE, datetime.now(UTC)
    # On a multiple of the spacing, so that no piece straddles two months.
    start = now.replace(second=0, microsecond=0) - timedelta(seconds=count * SECONDS_APART)
    with Postgres(SETTINGS) as postgres, tempfile.TemporaryDirectory() as folder:
        address, began = postgres.create_database(), time.perf_counter()
        database = address.rpartition("/")[2]
        upgrade_database(resolve_url(address, Path(folder)))
        build(postgres, database, count, start)
        figures = {"building, s": time.perf_counter() - began}
        command = [*GEARSTOCK, "serve", "--database", address, "--listen", "127.0.0.1:0"]
        late_evening = os.environ | {"TZ": f"LATE{(now.hour - 23 + 12) % 24 - 12:+d}"}
        figures |= searches(address, start)
        with postgres.connect(database) as server:
            (size,) = server.execute("SELECT pg_database_size(current_database())").fetchone()
            figures["disk for a million readings, MB"] = size / options.readings
            time.sleep(1)  # The builders' counts of scans arrive as their connections end.
            server.execute("SELECT pg_stat_reset()")
            with contextlib.closing(Process(command, Path(folder, "log"), env=late_evening)) as pages:
                figures |= measure(pages.start(), server, start)
            if options.plans:
                time.sleep(1)
                for table, rows in server.execute(FULL_SCANS, [LARGE]):
                    figures[f"rows read by whole scans of {table}"] = rows
    print("\n".join(f"{value:10.1f}  {name}" for name, value in figures.items()))


if __name__ == "__main__":
    main()
