"""The history's routes, on both databases."""

import html
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import pytest

from gearstock.files import InputError
from gearstock.gears import Measure
from gearstock.parts import load_part
from gearstock.presentation.drawing_sizes import DrawingSizes
from gearstock.quality.process import judge_process
from gearstock.store import Filter, resolve_url
from gearstock.store.typed_filter import parse_filter
from tests.station.bench import make_part
from tests.support.postgres import Postgres
from tests.support.shop import EXAMPLES, ODD_BATCH, ODD_SERIALS, Shift, mixed_batch, served, whole_shop
from tests.support.time_zone import in_central_europe
from tests.support.waiting import DEADLINE, wait_until


@pytest.fixture(scope="module")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def new_database(request, tmp_path_factory):
    server = request.getfixturevalue("postgres") if request.param == "postgresql" else None
    return lambda: resolve_url(
        server.create_database() if server else "sqlite:///gearstock.db", tmp_path_factory.mktemp("history")
    )


@pytest.fixture(scope="module")
def shop(new_database):
    with served(new_database(), whole_shop()) as pages:
        yield pages


@pytest.fixture(autouse=True)
def central_europe():
    with in_central_europe():
        yield


def link(response, text):
    return html.unescape(re.search(rf'href="([^"]*)"[^>]*>{text}<', response.text)[1])


@pytest.mark.parametrize(
    ("text", "since", "until"),
    [
        ("2026-03-29", "2026-03-28T23:00Z", "2026-03-29T22:00Z"),
        ("2026-10-25", "2026-10-24T22:00Z", "2026-10-25T23:00Z"),
        ("2026-10-25 02:30", "2026-10-25T00:30Z", "2026-10-25T01:30Z"),
        ("2026-03-29T02:30", "2026-03-29T01:00Z", "2026-03-29T01:00Z"),
        (" 2026-10-25 02:30:00 +01:00 ", "2026-10-25T01:30Z", "2026-10-25T01:30Z"),
        ("2026-10-25T02:30 02:00", "2026-10-25T00:30Z", "2026-10-25T00:30Z"),
        ("2026-07-01t12:00:00.5z", "2026-07-01T12:00:00.5Z", "2026-07-01T12:00:00.5Z"),
        ("9999-12-31", "9999-12-31T00:00Z", "9999-12-31T00:00Z"),
    ],
)
def test_times_are_local_across_both_changes_of_the_clocks(text, since, until):
    assert parse_filter(since=text).since == datetime.fromisoformat(since)
    assert parse_filter(until=text).until == datetime.fromisoformat(until)


def test_blank_fields_filter_nothing():
    assert parse_filter(since="", until=" ", serial="  ", verdict="") == Filter()


@pytest.mark.parametrize(
    ("asked", "key"),
    [
        ({"since": "01/02/2026"}, "since"),
        ({"since": "0001-01-01T00:00+05:00"}, "since"),
        ({"until": "2026-02-30"}, "until"),
        ({"since": "2026-03-02", "until": "2026-03-01"}, "until"),
        ({"verdict": "fine"}, "verdict"),
        ({"serial": "a\0"}, "serial"),
        ({"batch": "x" * 201}, "batch"),
    ],
)
def test_a_bad_filter_names_its_key(asked, key):
    with pytest.raises(InputError) as refused:
        parse_filter(**asked)
    assert refused.value.key == key


@pytest.mark.parametrize(
    ("asked", "serials"),
    [
        ({"since": "2026-03-04", "until": "2026-03-05"}, ["inch", "open", "revised"]),
        ({"until": "2026-03-01"}, ["old"]),
        ({"part": "7019"}, ["inch"]),
        ({"revision": "C"}, ["open", "revised"]),
        ({"serial": "007"}, ["007"]),
        ({"batch": "old"}, ["old"]),
        ({"station": "grinder-2"}, ["open", "revised"]),
        ({"gauge": "balls", "verdict": "good"}, ["ring"]),
        ({"operator": "B"}, ["open", "revised"]),
        ({"verdict": "Undersize"}, ["thin"]),
        ({"part": "7019", "operator": "B"}, []),
    ],
)
def test_each_filter_narrows_the_api_and_the_page(shop, asked, serials):
    for kind in ("readings", "workpieces"):
        assert [item["serial"] for item in shop.items(kind, **asked)] == serials
        page = shop.get("/history", params={**asked, "view": kind}).text
        assert re.findall(r'href="/workpieces/[^"]*"><bdi class="label">([^<]*)', page) == serials


@pytest.mark.parametrize("kind", ["readings", "workpieces"])
def test_paging_keeps_the_filter_and_gives_each_record_once(shop, kind):
    expected = [f"long-{number:03}" for number in reversed(range(60))]
    first = shop.get(f"/api/v1/{kind}?batch=long&limit=40").json()
    second = shop.get(f"/api/v1/{kind}?batch=long&limit=40&cursor={first['next']}").json()
    assert [item["serial"] for item in first["items"] + second["items"]] == expected
    assert second["next"] is None
    newest = shop.get(f"/history?batch=long&view={kind}")
    older = shop.get(link(newest, "Older"))
    assert re.findall(r"long-\d+", newest.text + older.text) == expected
    assert "Older" not in older.text
    final_sizes = "&workpieces=true" if kind == "workpieces" else ""
    assert link(older, "CSV") == f"/api/v1/export?batch=long&format=csv{final_sizes}"
    assert ("Export final sizes" if final_sizes else "Export readings") in older.text


def test_a_workpiece_in_json(shop):
    story = shop.get(f"/api/v1{shop.path_of('story')}").json()
    assert [(each["pass_number"], each["position"], each["raw"]) for each in story["readings"]] == [
        (1, 1, "+000.150"),
        (1, None, "+006.100"),
        (1, 1, "+000.100"),
        (1, 2, "+000.104"),
        (2, 1, "+000.010"),
        (2, 2, "+000.021"),
    ]
    assert story["readings"] == shop.items("readings", serial="story")[::-1]
    reasons = [each["void"] and each["void"]["reason"] for each in story["readings"]]
    assert reasons == ["Dirt on the anvils", *[None] * 5]
    assert story["readings"][0]["time"] == "2026-03-02T06:01:10Z"
    assert story["size"]["span_mm"] == pytest.approx(15.4915 / (1 + 10 * 11.5e-6))
    assert story["limits"]["thickest"]["span_mm"] == pytest.approx(15.496)
    assert (story["masterings"][0]["master_mm"], story["correction"]["pieces"]) == (15.476, 5)
    (withdrawn,) = shop.items("workpieces", serial="withdrawn")
    assert (withdrawn["size"], withdrawn["void"]["by"]) == (None, "Q")


def test_a_workpiece_page_tells_its_whole_story(shop):
    words = shop.words(shop.path_of("story"))
    for expected in (
        "Good marginal 15.4897 mm",
        "15.456 – 15.496 mm Target 15.476 mm Drawing's measure Span over 3 teeth",
        "2 180° 2026-03-02 07:01:35 +01:00 span SY-18 +000.021 0.021 mm 15.476 mm -1.8 µm part 30.0 °C",
        "by A : Dirt on the anvils",
        "Suspect",
        "span 2026-03-02 07:00:05 +01:00 15.476 mm 0.000 mm",
        "+4.0 µm per flank, +16.0 µm radial",
    ):
        assert expected in words
    assert "Void the result" not in words


@pytest.mark.parametrize(
    ("serial", "expected"),
    [
        ("inch", "0.96730 in span 0.96630 – 0.96830 Good"),
        ("ring", "208.400 mm ball size 208.340 – 208.480 Good"),
        ("revised", "15.480 mm span 15.456 – 15.486 Good"),
        ("old", "Good imported"),
        ("thick", "15.4961 mm span 15.456 – 15.496 Too thick"),
        ("withdrawn", "15.496 Void"),
        ("unmeasured", "No final size"),
        ("open", "Unfinished"),
    ],
)
def test_a_row_is_in_the_units_and_limits_of_its_day(shop, serial, expected):
    assert expected in shop.words("/history", serial=serial)


def test_an_internal_gear_has_its_thick_side_at_the_small_end():
    ring = DrawingSizes(load_part(EXAMPLES / "6300-internal.toml"))
    limits = ring.part.limits
    assert ring.label == "Size between 5.250 mm balls"
    assert ring.least_and_most(limits.thinnest_mm, limits.thickest_mm) == ["208.340", "208.480"]
    assert (ring.place(limits.thickest_mm), ring.place(limits.thinnest_mm)) == ("25.0%", "75.0%")
    assert (ring.size(8.0), ring.place(8.0)) == ("n/a", "0.0%")


def test_a_size_is_never_rounded_across_a_printed_limit():
    drawing = DrawingSizes(make_part(size={"min": 15.45602, "max": 15.49598}))
    assert (drawing.least, drawing.most) == ("15.4561", "15.4959")
    spans = (15.45601, 15.45603, 15.49597, 15.49599)
    shown = [drawing.size(drawing.part.thickness_from(Measure.SPAN, span)) for span in spans]
    assert shown == ["15.456", "15.4561", "15.4959", "15.496"]


def test_an_imported_piece_claims_no_number_of_passes(shop):
    assert "Passes – Loaded" in shop.words(shop.path_of("old"))
    assert "Passes 2 Loaded" in shop.words(shop.path_of("story"))


def test_readings_are_marked(shop):
    words = shop.words("/history", view="readings", until="2026-03-05")
    for expected in (
        "0.96730 in 0.00000 in Good",
        "Good marginal",
        "Good imported",
        "Void Voided",
        "Suspect",
    ):
        assert expected in words


def test_odd_labels_are_found_exactly(shop):
    for serial in ODD_SERIALS:
        assert [item["serial"] for item in shop.items("readings", serial=serial, batch=ODD_BATCH)] == [serial]


def test_a_shop_without_workpieces_sees_its_readings_at_once(new_database):
    shift = Shift(9)
    shift.now = datetime(2026, 10, 25, 0, 29, 55, tzinfo=UTC)
    shift.measure(15.576)
    shift.wait(3595)
    shift.measure(15.476)
    with served(new_database(), mixed_batch() + shift.records) as shop:
        words = shop.words("/history")
        assert re.search(r"02:30:00 \+01:00 .*? 0\.0 µm Good 2026-10-25 02:30:00 \+02:00 .*? 50\.0 µm", words)
        assert len(shop.items("readings", since="2026-10-25 02:00", until="2026-10-25 02:45")) == 2
        assert len(shop.items("readings", since="2026-10-25 02:30:00 +01:00")) == 1
        assert "but there are readings" in shop.words("/history", view="workpieces", since="2026-10-25")


def test_a_long_stream_leaves_the_passes_on_the_page(new_database):
    shift = Shift(9)
    shift.load("streamed")
    shift.measure(15.576)
    shift.measure(*[15.5] * 230, streamed=True)
    with served(new_database(), shift.records) as shop:
        words = shop.words(shop.path_of("streamed"))
    assert (words.count("+015.576"), words.count("+015.500")) == (1, 200)
    assert "30 earlier streamed readings" in words


def test_pages_answer_errors_with_pages_and_the_api_with_json(shop):
    assert "History Quality" in shop.words("/nowhere", 404)
    assert "no such workpiece" in shop.words("/workpieces/%00", 404)
    assert "'soon' is no date or time" in shop.words("/history", 422, since="soon")
    assert "not the cursor" in shop.words("/history", 422, cursor="x")
    assert "view" in shop.words("/history", 422, view="gears")
    assert shop.get("/api/v1/nowhere").json()["detail"] == "Not Found"
    assert shop.get("/api/v1/workpieces/none").status_code == 404
    for query, key in (("limit=1001", "limit"), ("until=soon", "until"), ("cursor=x", "cursor")):
        for kind in ("readings", "workpieces"):
            refused = shop.get(f"/api/v1/{kind}?{query}")
            assert (refused.status_code, refused.json()["key"]) == (422, key)


def test_the_batch_report_counts_only_what_stands(shop):
    words = shop.words("/reports/batch", batch="mixed", verdict="good")
    assert "3 of 7 workpieces finished within the limits" in words
    assert "Good 3 Undersize 1 Void 1 No final size 1 Unfinished 1" in words
    assert (
        "15.456 – 15.496 mm Target 15.476 Final sizes 3 Smallest 15.450 Mean 15.4667 Largest 15.480" in words
    )
    assert "15.456 – 15.486 mm Target 15.471 Final sizes 1" in words
    for note in (
        "2 different parts, revisions",
        "are in no mean",
        "by the latest result: thick",
        "Wrong gear",
    ):
        assert note in words
    narrowed = shop.words("/reports/batch", batch="mixed", revision="C")
    assert "1 of 2 workpieces" in narrowed
    assert "only some of the batch" in narrowed
    assert "Imported from a file" in shop.words("/reports/batch", batch="old")


def test_a_report_is_refused_rather_than_cut_short(shop, monkeypatch):
    monkeypatch.setattr("gearstock.web.history.batches.MOST_PIECES", 59)
    assert "up to 59 workpieces" in shop.words("/reports/batch", 422, batch="long")
    assert "No batch is named" in shop.words("/reports/batch", 422)
    assert "no workpiece of this batch" in shop.words("/reports/batch", 404, batch="none")


def test_a_workpiece_report_says_when_there_is_no_result(shop):
    for serial, expected in (
        ("withdrawn", "This result does not stand"),
        ("open", "is not finished"),
        ("unmeasured", "no whole measurement"),
        ("ring", "208.340 – 208.480 mm"),
    ):
        assert expected in shop.words(f"{shop.path_of(serial)}/report")


def test_a_lost_server_answers_503_until_it_is_back(postgres, tmp_path):
    with served(resolve_url(postgres.create_database(), tmp_path), []) as shop:
        postgres.stop()
        try:
            assert "The database server cannot be used" in shop.words("/history", 503)
            refused = shop.get("/api/v1/readings")
        finally:
            postgres.start()
        assert refused.status_code == 503
        assert "Check the server" in refused.json()["detail"]
        assert "Nothing has been measured yet" in shop.words("/history")


def test_long_pages_share_one_thread_and_hold_up_no_other_request(shop, monkeypatch):
    threads, release = [], threading.Event()

    def held(*arguments, **options):
        threads.append(threading.current_thread())
        release.wait(DEADLINE)
        return judge_process(*arguments, **options)

    monkeypatch.setattr("gearstock.web.routes.quality.judge_process", held)
    with ThreadPoolExecutor() as pool:
        charts = [pool.submit(shop.get, f"{prefix}/quality?part=4711") for prefix in ("", "/api/v1")]
        wait_until(lambda: threads)
        assert shop.items("readings")
        assert not any(chart.done() for chart in charts)
        release.set()
    assert [chart.result().status_code for chart in charts] == [200, 200]
    assert threads[0] is threads[1]
