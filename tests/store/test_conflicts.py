"""Records that disagree, and records that a wrong clock dated in the future."""

import asyncio
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from gearstock.gears import Verdict
from gearstock.service.voiding import Voider
from gearstock.station.records import Event, Finish
from gearstock.store import Filter
from gearstock.store.clocks import records_ahead
from tests.store.samples import reading, save
from tests.store.test_schema import run
from tests.support.routes import Floor


def second_life(floor, piece, *sizes, finished=True):
    """What a restored station adds to a piece that it has finished already."""
    first = len(floor.records)
    floor.visit(piece, *sizes, id=piece, finished=finished)
    del floor.records[first]


def settle(store, piece, verdict):
    async def keep(voids):
        save(store, *voids)

    detail = store.history.workpiece(piece)
    kept = next(each for each in detail.conflict.results if each.verdict == verdict)
    asyncio.run(Voider(store.history, keep, "eve").settle(detail, kept.id, "Measured again"))


def counted(store):
    """The results in the statistics, on which the views must agree."""
    found = {each.serial: each.verdict.value for each in store.history.final_sizes()}
    assert sorted(run(store.url, "SELECT serial, verdict FROM final_sizes")) == sorted(found.items())
    assert {id_ for (id_,) in run(store.url, "SELECT workpiece_id FROM conflicts")} == set(
        store.history.conflicts()
    )
    return found


def test_results_that_disagree_stay_out_of_statistics_until_settled(store):
    floor = Floor()
    for piece in "ABCDEF":
        floor.visit(piece, 15.6, 15.476, id=piece)
    second_life(floor, "A", 15.430)
    second_life(floor, "B", 15.430)
    second_life(floor, "C", 15.430, finished=False)
    second_life(floor, "D", 15.520, finished=False)
    # A second finish with no size says nothing against the first.
    good = next(it for it in floor.records if isinstance(it, Finish) and it.serial == "E")
    floor.records.append(replace(good, id="empty", verdict=None, thickness_mm=None))
    save(store, *floor.records)

    assert run(store.url, "SELECT count(*) FROM finishes") == [(9,)]
    assert counted(store) == {"E": "good", "F": "good"}
    assert run(store.url, "SELECT serial, verdict FROM workpiece_history ORDER BY serial") == [
        *((piece, "conflict") for piece in "ABCD"),
        *((piece, "good") for piece in "EF"),
    ]
    detail = store.history.workpiece("A")
    assert [each.verdict for each in detail.conflict.results] == ["good", "undersize"]
    assert ([each.raw for each in detail.conflict.readings], detail.rejudged.verdict) == (
        ["15.43"],
        "suspect",
    )

    for piece, verdict in {"A": "undersize", "B": "good", "C": "good"}.items():
        settle(store, piece, verdict)
    assert counted(store) == {"A": "undersize", **dict.fromkeys("BCEF", "good")}
    kept = store.history.workpiece("A")
    assert (kept.finish.verdict, kept.void, kept.conflict) == (Verdict.UNDERSIZE, None, None)
    assert [bool(each.void) for each in store.history.workpiece("B").readings] == [False, False, True]

    # A settlement does not cover what arrives after it.
    first = len(floor.records)
    second_life(floor, "B", 15.480)
    save(store, *floor.records[first:])
    assert set(store.history.conflicts()) == {"B", "D"}


def test_records_from_a_clock_that_was_ahead_sort_into_the_past(store):
    now, years, minute = datetime.now(UTC), timedelta(days=3650), timedelta(minutes=1)
    times = {"before": now - 9 * minute, "wrong": now + years, "held": now - 2 * minute}
    for id_, time in times.items():
        save(store, reading(id=id_, time=time))
    with store.history.connect() as connection:
        assert records_ahead(connection, now).is_lone_jump(now)
        # With the clock set back instead, the whole history is ahead, and is left alone.
        assert not records_ahead(connection, now - years).is_lone_jump(now - years)
    save(store, Event(time=now, station="", kind="clock_put_right"))
    save(store, reading(id="other", time=now - minute, station="other"), reading(id="after", time=now))

    def ids(**wanted):
        return [each.reading.id for each in store.history.readings(Filter(**wanted)).items]

    assert ids() == ["after", "other", "held", "wrong", "before"]
    assert ids(since=now - 1.5 * minute) == ["after", "other"]
    assert ids(station=reading().station, until=now) == ["held", "wrong", "before"]
    assert ids(since=now + minute) == [], "each record is in one period, and no other"
    assert store.history.reading("wrong").reading.time == now + years
    with pytest.raises(Exception, match="append-only"):
        run(store.url, "UPDATE readings SET raw = ''")
