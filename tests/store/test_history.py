import contextlib
import json
import random
from dataclasses import replace
from datetime import timedelta, timezone

import pytest

from gearstock.files import InputError
from gearstock.gears import Verdict
from gearstock.station.records import StationMemory
from gearstock.store import Filter, History, KnownLabels, StoreError, history, search
from gearstock.store.connections import connect
from tests.store.samples import (
    SNAPSHOT,
    at,
    correction,
    event,
    finish,
    mastering,
    one_of_each,
    reading,
    save,
    void,
    workpiece,
)

LABELS = {
    "part": ["4711", "4712", "9"],
    "revision": ["A", "B"],
    "serial": [f"S{number}" for number in range(40)],
    "batch": ["L1", "L2"],
    "station": ["g1", "g2"],
    "operator": ["A", "B", "C"],
}
MONTH = 44_000


def all_pages(query, wanted, limit):
    items, cursor = [], None
    while True:
        page = query(wanted, limit, cursor)
        assert page.items or not cursor
        items += page.items
        if not (cursor := page.next):
            return items


def ids(stored_readings):
    return [stored.reading.id for stored in stored_readings]


def matches(record, wanted, *names):
    in_time = (not wanted.since or record.time >= wanted.since) and (
        not wanted.until or record.time < wanted.until
    )
    return in_time and all(
        getattr(wanted, name) in (None, getattr(record, name)) for name in (*LABELS, *names)
    )


def test_a_label_that_was_common_once_is_found_beyond_the_nearest_rows(store, monkeypatch):
    monkeypatch.setattr(search, "NEAREST_ROWS", 1)
    monkeypatch.setattr(search, "FEW_CONTEXTS", 2)
    monkeypatch.setattr(history, "STREAM_ROWS", 5)
    # Four readings share each minute, so pages end between readings of one time.
    made = [
        reading(number // 4, revision="BAB"[number // 40], operator=f"badge {number % 20}")
        for number in range(120)
    ]
    save(store, *made)
    wanted, old = Filter(revision="A"), [each.id for each in made[40:80]]
    assert ids(all_pages(store.history.readings, wanted, 5)) == old[::-1]
    assert ids(store.history.stream_readings(wanted)) == old


def test_a_rare_label_that_is_spread_over_many_contexts_is_paged_in_order(store, monkeypatch):
    monkeypatch.setattr(search, "NEAREST_ROWS", 1)
    monkeypatch.setattr(history, "STREAM_ROWS", 3)
    # Every tenth is wanted, and some of those share their minute.
    made = [
        reading(number // 14, gauge="span" if number % 10 else "spare", operator=f"badge {number % 70}")
        for number in range(300)
    ]
    save(store, *made)
    wanted, rare = Filter(gauge="spare"), [each.id for each in made[::10]]
    assert ids(all_pages(store.history.readings, wanted, 3)) == rare[::-1]
    assert ids(store.history.stream_readings(wanted)) == rare


def test_searches_agree_with_looking_at_every_record(store, monkeypatch):
    """With sizes so small that every way of searching is taken, and with clocks that step back."""
    monkeypatch.setattr(search, "NEAREST_ROWS", 1)
    monkeypatch.setattr(search, "CONTEXTS_AT_ONCE", 10)
    monkeypatch.setattr(search, "FEW_CONTEXTS", 2)
    monkeypatch.setattr(history, "STREAM_ROWS", 15)
    chance, minute, latest, pieces = random.Random(6), 0, {}, []
    for number in range(150):
        minute += chance.choice([0, 0, 1, 2000, 3000]) - (MONTH if number % 45 == 44 else 0)
        labels = {name: chance.choice(values) for name, values in LABELS.items()}
        imported = chance.random() < 0.1
        when = place = chance.randrange(-MONTH, MONTH) if imported else minute
        if not imported:
            place = latest[labels["station"]] = max(when, latest.get(labels["station"], when))
        piece = workpiece(when, imported=imported, **labels)
        gauge, verdicts = chance.choice(["span", "balls"]), chance.choices(list(Verdict), k=3)
        measured = [
            reading(when, workpiece_id=piece.id, gauge=gauge, verdict=verdict, imported=imported, **labels)
            for verdict in verdicts[:2]
        ]
        pieces.append(((place, number), piece, measured, finish(piece, when, verdict=verdicts[2])))
    save(store, *(record for _, piece, measured, end in pieces for record in (piece, *measured, end)))
    pieces.sort(key=lambda each: each[0])
    choices = LABELS | {"gauge": ["span", "balls"], "verdict": list(Verdict)}
    choices |= {name: [each[1].time for each in pieces] for name in ("since", "until")}
    found_any = 0
    for _ in range(24):
        wanted = Filter(
            **{
                name: chance.choice(choices[name])
                for name in chance.sample(list(choices), chance.randint(1, 3))
            }
        )
        readings = [
            r.id for _, _, measured, _ in pieces for r in measured if matches(r, wanted, "gauge", "verdict")
        ]
        ends = [
            end
            for _, _, (first, _), end in pieces
            if matches(end, wanted, "verdict") and wanted.gauge in (None, first.gauge)
        ]
        assert ids(all_pages(store.history.readings, wanted, 20)) == readings[::-1], wanted
        assert ids(store.history.stream_readings(wanted)) == readings, wanted
        listed = all_pages(store.history.workpieces, wanted, 15)
        assert [stored.finish for stored in listed] == ends[::-1], wanted
        sized = [end for end in ends if end.verdict != Verdict.SUSPECT]
        assert store.history.final_sizes(wanted) == sized, wanted
        assert store.history.final_sizes(wanted, last=3) == sized[-3:], wanted
        found_any += bool(readings)
    assert found_any > 18


def test_a_clock_that_steps_back_across_a_restart_reorders_nothing(url, open_store):
    store = open_store(url)
    save(store, reading(60, id="first"), reading(9000, id="imported", imported=True))
    store.close()
    store = open_store(url)
    save(store, reading(10, id="second"), reading(30, id="elsewhere", station="g2"), reading(61, id="third"))
    assert ids(store.history.stream_readings()) == ["elsewhere", "first", "second", "third", "imported"]
    local_time = at(11).astimezone(timezone(timedelta(hours=2)))
    assert ids(store.history.readings(Filter(until=local_time)).items) == ["second"]
    assert ids(store.history.readings(Filter(since=at(60), until=at(61))).items) == ["first"]


def test_a_workpiece_comes_with_everything_for_its_page(store):
    snapshot, chosen, mastered, corrected, piece, first, second, voided, end, *_ = records = one_of_each()
    save(store, *records)
    store.close()
    with contextlib.closing(History(store.url)) as stopped:
        page = stopped.workpiece("w")
        assert (page.workpiece, page.finish, page.void) == (piece, end, None)
        assert [(stored.reading, stored.void) for stored in page.readings] == [
            (first, None),
            (second, voided),
        ]
        assert (page.masterings, page.correction, page.snapshot) == ([mastered], corrected, snapshot)
        assert stopped.workpiece("none\0") is None
        assert stopped.snapshot(snapshot.id) == snapshot
        with pytest.raises(StoreError):
            stopped.snapshot("none")
        assert (stopped.events("part_chosen"), stopped.events("part_chosen", "g2")) == ([chosen], [])
        assert stopped.known_labels() == KnownLabels(
            operations=["final"], parts=["4711"], stations=["g1"], gauges=["span"], operators=["A"]
        )
        assert ids(stopped.readings().items) == ["r2", "r1", "r4"]
        assert ids(stopped.readings(Filter(study_id="study")).items) == ["r3"]
        assert ids(stopped.readings_after(page.readings[0].sequence, 2)) == ["r2", "r3"]
        assert stopped.readings_after(stopped.last_sequence()) == stopped.readings_after(10**30) == []


def test_an_export_gets_the_same_plain_values_from_both_databases(store):
    save(store, *one_of_each())
    fields = ["time", "serial", "verdict", "value_mm", "marginal", "corrections", "void_reason"]
    [(*columns, packed)] = store.history.stream_columns(
        Filter(serial="007"), fields, ["batch", "marginal", "cause"]
    )
    assert repr(list(map(json.loads, packed))) == repr([["Öl; =1+1", 1, None], ["Öl; =1+1", 0, "Too thick."]])
    assert repr(list(zip(*columns, strict=True))) == repr(
        [
            ("2025-03-30T00:03:00.000060Z", "007", "grind", 0.1 + 0.2, 1, '{"mastering_mm": -0.001}', None),
            ("2025-03-30T00:04:00.000000Z", "007", "suspect", 15.576, 0, "{}", "Dirt"),
        ]
    )


def test_statistics_and_the_views_leave_out_what_was_withdrawn(store):
    serials = ["sound", "undone before", "undone after", "withdrawn", "suspect", "unmeasured", "open", "next"]
    piece = {serial: workpiece(serial=serial) for serial in serials}
    save(
        store,
        SNAPSHOT,
        *piece.values(),
        *(reading(id=serial, workpiece_id=piece[serial].id) for serial in serials[:3]),
        reading(id="open", workpiece_id=piece["open"].id, shown_infeed_mm=0.18),
        reading(study_id="study"),
        void("undone before"),
        *(finish(piece[serial]) for serial in serials[:4]),
        finish(piece["suspect"], verdict=Verdict.SUSPECT),
        finish(piece["unmeasured"], verdict=None, thickness_mm=None),
        void("undone after"),
        void(workpiece_id=piece["withdrawn"].id),
    )
    assert [end.serial for end in store.history.final_sizes()] == ["sound", "undone before"]
    listed = store.history.workpieces().items
    assert [stored.workpiece.serial for stored in listed if stored.void] == ["withdrawn", "undone after"]
    assert [stored.workpiece.serial for stored in listed if not stored.finish] == ["open"]
    assert {stored.workpiece.serial for stored in listed} == set(serials[:5]) | {"open"}
    assert store.history.workpiece(piece["unmeasured"].id).workpiece == piece["unmeasured"]
    with contextlib.closing(connect(store.url, writing=False)) as sql:
        sizes = sql.execute("SELECT serial, lower_limit_mm, thickness_mm, upper_limit_mm FROM final_sizes")
        assert sorted(sizes) == [("sound", 3.08, 3.1, 3.12), ("undone before", 3.08, 3.1, 3.12)]
        withdrawn = sql.execute("SELECT serial FROM workpiece_history WHERE void_reason = 'Dirt'")
        assert sorted(withdrawn) == [("undone after",), ("withdrawn",)]
        reasons = dict(sql.execute("SELECT id, void_reason FROM reading_history").fetchall())
        assert reasons == {"sound": None, "open": None, "undone before": "Dirt", "undone after": "Dirt"}
        shown = sql.execute("SELECT id, shown_infeed_mm FROM reading_history WHERE shown_infeed_mm > 0")
        assert list(shown) == [("open", 0.18)]
        in_view = {serial for (serial,) in sql.execute("SELECT serial FROM workpiece_history")}
        assert in_view == {stored.workpiece.serial for stored in listed}


def test_a_station_remembers_its_own_live_records(store):
    assert store.history.memory("g1") == StationMemory()
    span, balls = mastering(), mastering(gauge="balls")
    refused = replace(span, id="refused", accepted=False)
    old, withdrawn, piece, imported = workpiece(), workpiece(), workpiece(), workpiece(imported=True)
    kept = [reading(minute, workpiece_id=piece.id, mastering_id=span.id, position=1) for minute in (5, 1)]
    chosen, typed, corrected, end = (
        event("part_chosen"),
        event("temperature_typed"),
        correction(),
        finish(old),
    )
    save(store, SNAPSHOT, event("part_chosen", 9), chosen, typed, correction(), corrected)
    save(store, mastering(), mastering(gauge="balls", accepted=False), span, balls, refused)
    save(store, old, end, withdrawn, finish(withdrawn), void(workpiece_id=withdrawn.id))
    slip = reading(id="slip", workpiece_id=piece.id, position=1)
    save(store, piece, *kept, slip, void("slip", piece.id))
    save(
        store,
        imported,
        finish(imported),
        workpiece(station="g2"),
        mastering(station="g2"),
        correction(station="g2"),
    )
    assert store.history.memory("g1") == StationMemory(
        part_chosen=chosen,
        temperature_typed=typed,
        workpiece=piece,
        snapshot=SNAPSHOT,
        workpiece_readings=tuple(kept),
        masterings=(span, balls, refused),
        readings_since_mastering={span.id: 2, balls.id: 0},
        correction=corrected,
        finishes=(end,),
        finished_snapshots=(SNAPSHOT,),
        already_ground=1,
        masters=(span, balls),
        undone_readings=(slip,),
    )
    save(store, finish(piece))
    assert store.history.memory("g1").workpiece is None


def test_a_flood_of_streamed_readings_does_not_push_the_passes_out_of_memory(store):
    piece = workpiece()
    placed = reading(workpiece_id=piece.id, pass_number=1, position=1)
    save(store, SNAPSHOT, piece, placed, *(reading(workpiece_id=piece.id) for _ in range(1001)))
    assert store.history.memory("g1").workpiece_readings == (placed,)


def test_a_bad_cursor_or_limit_is_the_users_fault(file_url, open_store):
    stored = open_store(file_url).history
    for cursor in ("x", "1", "1-", "-1-1", "f" * 15 + "-1", "1-" + "f" * 30, "1-1\n"):
        with pytest.raises(InputError, match="cursor"):
            stored.readings(Filter(), 10, cursor)
    with pytest.raises(InputError, match="limit"):
        stored.workpieces(Filter(), 0)


def test_a_paused_export_holds_no_transaction_and_takes_no_later_readings(file_url, open_store, monkeypatch):
    monkeypatch.setattr(history, "STREAM_ROWS", 2)
    store = open_store(file_url)
    save(store, *(reading(number, id=str(number)) for number in range(5)))
    stream = store.history.stream_readings()
    next(stream)
    save(store, reading(9))
    with contextlib.closing(connect(file_url, writing=True)) as connection:
        assert connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone() == (0, 0, 0)
    assert ids(stream) == ["1", "2", "3", "4"]
