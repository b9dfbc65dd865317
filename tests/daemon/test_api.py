import signal
import sqlite3
from contextlib import closing
from datetime import datetime, timedelta

import pytest

from gearstock_simulators import SylvacGauge
from tests.support.daemon import PART, gauge, running_daemon, station
from tests.support.simulators import CABLE, simulated
from tests.support.waiting import wait_until

FIXED_FIELDS = {
    *("id", "time", "station", "gauge", "part", "serial", "measures", "raw", "value_mm", "thickness_mm"),
    *("verdict", "stock_per_flank_mm", "radial_infeed_mm", "cause"),
}
MISTYPED_SIZE = "nominal = 15.746\nupper = 0.02\nlower = -0.02"


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    """Each test has a station of its own."""
    folder = tmp_path_factory.mktemp("shop")
    text = "".join(station(name) + gauge() for name in ("paging", "replay", "refusals", "shift", "edits"))
    text += station("absent") + gauge("span", "sylvac", str(folder / "no-such-port"))
    text += station("comparator") + gauge(comparator=True, master_mm=15.5)
    parts = {"4711": PART, "edited": PART.replace("4711", "edited"), "broken": "number = "}
    parts["mistyped"] = PART.replace("4711", "mistyped").partition("min =")[0] + MISTYPED_SIZE
    text += station("mistyped", "mistyped") + gauge()
    with running_daemon(folder, text, parts) as daemon:
        yield daemon


def test_readings_come_newest_first_in_pages(shop):
    stored = [shop.capture(name="paging", value=value) for value in (15.6, "15,55", 15.48)]
    assert stored[0].keys() >= FIXED_FIELDS
    assert datetime.fromisoformat(stored[0]["time"]).utcoffset() == timedelta(0)
    first = shop.get("/readings", station="paging", part="4711", limit=2)
    second = shop.get("/readings", station="paging", limit=2, cursor=first["next"])
    assert [item["value_mm"] for item in first["items"] + second["items"]] == [15.48, 15.55, 15.6]
    assert (second["items"][0]["id"], second["next"]) == (stored[0]["id"], None)
    assert shop.readings(station="paging", part="another") == []


def test_the_station_hears_of_a_doubt_about_the_drawing(shop):
    (warning,) = shop.status("mistyped")["warnings"]
    assert "15.746 mm" in warning
    assert "typing error" in warning


def test_a_subscriber_that_comes_back_misses_nothing_and_hears_nothing_twice(shop):
    with shop.events(station="replay") as events:
        shop.capture(name="replay", value=15.60)
        assert events.next("reading")["value_mm"] == 15.60
    for value in (15.59, 15.58):
        shop.capture(name="replay", value=value)
    with shop.events(events.last_id, station="replay") as events:
        shop.capture(name="replay", value=15.57)
        assert [events.next("reading")["value_mm"] for _ in range(3)] == [15.59, 15.58, 15.57]


def test_the_daemon_runs_without_its_gauge_and_a_capture_says_why_it_has_nothing(shop):
    assert shop.gauge(name="absent")["state"] == "offline"
    response = shop.request("POST", "/gauges/span/capture", "absent")
    assert (response.status_code, shop.readings(station="absent")) == (503, [])
    assert "No reading from gauge span" in response.json()["detail"]
    assert "broken.toml" in shop.log


@pytest.mark.parametrize(
    ("method", "path", "body", "code"),
    [
        ("GET", "/stations/nowhere", None, 404),
        ("POST", "/stations/refusals/gauges/none/capture", None, 404),
        ("POST", "/stations/refusals/gauges/span/capture", None, 409),
        ("POST", "/stations/refusals/gauges/span/capture", {"value": "nan"}, 422),
        ("POST", "/stations/refusals/workpiece", {"seriel": "1"}, 422),
        ("POST", "/stations/refusals/workpiece", {"serial": "a\0b"}, 422),
        ("PUT", "/stations/refusals/part", {"part": "../4711"}, 422),
        ("POST", "/stations/refusals/finish", {"workpiece_id": "gone"}, 409),
        ("GET", "/readings?limit=1001", None, 422),
        ("GET", "/readings?cursor=junk", None, 422),
    ],
)
def test_refusals_are_one_sentence_and_store_nothing(shop, method, path, body, code):
    response = shop.http.request(method, f"/api/v1{path}", json=body)
    assert (response.status_code, type(response.json()["detail"])) == (code, str)
    assert shop.readings(station="refusals") == []


def test_openapi_describes_the_fixed_routes(shop):
    described = shop.http.get("/openapi.json").json()
    routes = ["stations", "stations/{name}", "stations/{name}/gauges/{gauge}/capture", "readings", "events"]
    assert described["paths"].keys() >= {f"/api/v1/{route}" for route in routes}


def test_openapi_leaves_out_what_is_internal(shop):
    described = shop.http.get("/openapi.json").json()
    assert [path for path in described["paths"] if path.startswith(("/api/v1/parts", "/api/v1/calc"))] == []
    # Two models with one name would be told apart by the paths of their modules.
    assert [name for name in described["components"]["schemas"] if "gearstock" in name] == []


def test_a_shift_by_scanner_alone(shop):
    def scan(*lines):
        return [shop.post("/entry", "shift", text=line) for line in lines][-1]

    status = scan("O:0412", "B:26-11", "0007", "15.576", "15.300", "*UNDO not seated", "15.480")
    assert [(each["stock"], each["removed"]) for each in status["workpiece"]["passes"]] == [
        ("50.0", None),
        ("2.0", "48.0"),
    ]
    assert scan("*FINISH")["display"]["freshness"] == "empty"
    finishes = shop.rows(
        "select serial, batch, operator, verdict, passes from finishes where station = 'shift'"
    )
    assert finishes == [
        {"serial": "0007", "batch": "26-11", "operator": "0412", "verdict": "good", "passes": 2}
    ]
    assert shop.rows("select reason from voids where station = 'shift'") == [{"reason": "not seated"}]


def test_mastering_takes_the_next_value_and_stores_no_reading(shop):
    assert shop.post("/mastering", "comparator", gauge="span")["display"]["step"] == "master"
    assert shop.request("POST", "/gauges/span/capture", "comparator", value=0.0).status_code == 409
    assert shop.post("/mastering/capture", "comparator", value=0.004)["accepted"]
    assert shop.readings(station="comparator") == []
    assert shop.capture(name="comparator", value=0.080)["stock_per_flank_mm"] == pytest.approx(0.050)


def test_an_edited_part_file_is_taken_up_and_history_keeps_the_old_limits(shop):
    shop.request("PUT", "/part", "edits", part="edited").raise_for_status()
    before = shop.capture(name="edits", value=15.50)
    path = shop.folder / "parts" / "edited.toml"
    path.write_text(path.read_text(encoding="utf-8").replace("15.496", "15.5160"), encoding="utf-8")
    wait_until(lambda: shop.status("edits")["limits"][0]["most"].startswith("15.516"))
    assert shop.status("edits")["display"]["freshness"] == "empty"
    after = shop.capture(name="edits", value=15.50)
    assert [reading["verdict"] for reading in shop.readings(station="edits")] == ["grind", "good"]
    assert before["snapshot_id"] != after["snapshot_id"]


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT])
def test_stopping_drains_what_a_locked_database_held_up_and_only_then_announces_it(tmp_path, how):
    with (
        simulated(SylvacGauge(), on=CABLE) as span,
        running_daemon(tmp_path, station() + gauge("span", "sylvac", span.port)) as daemon,
        closing(sqlite3.connect(tmp_path / "gearstock.db", isolation_level=None)) as intruder,
        daemon.events() as events,
    ):
        daemon.wait_for_gauge()
        intruder.execute("begin immediate")
        for value in (15.58, 15.57, 15.56):
            span.measure(value)
        shown = events.next("status", lambda status: status["display"]["stock"] == "42.0")
        assert (shown["display"]["saved"], events.last_id) == (False, "0")
        daemon.process.send_signal(how)
        wait_until(lambda: not span.connected)
        intruder.execute("rollback")
        assert [reading["value_mm"] for reading in events.of_kind("reading")] == [15.58, 15.57, 15.56]
        assert daemon.process.wait(30) == 0
        assert len(daemon.rows("select id from readings")) == 3
        assert "Traceback" not in daemon.log


def test_a_kill_and_restart_resume_the_workpiece_with_its_number_greyed(tmp_path):
    with running_daemon(tmp_path, station() + gauge(comparator=True)) as daemon:
        daemon.post("/mastering", gauge="span", master="15,5")
        daemon.post("/mastering/capture", value=0.0)
        daemon.post("/workpiece", serial="A1", counts_up=True, operator="0412")
        daemon.capture(value=0.076)
        daemon.post("/ground")
        mistake = daemon.capture(value=-0.1)
        daemon.post("/undo", reading_id=mistake["id"], reason="dirt")
        daemon.stop(signal.SIGKILL)
        display = daemon.start().status()["display"]
        assert (display["freshness"], display["stock"], display["infeed"]) == ("stale", "50.0", None)
        finishing = daemon.request("POST", "/finish", workpiece_id=mistake["workpiece_id"])
        assert "since it was last ground" in finishing.text
        reading = daemon.capture(value=-0.02)
        assert reading["operator"] == "0412"
        assert (reading["serial"], reading["pass_number"], reading["verdict"]) == ("A1", 2, "good")
        assert daemon.finish()["workpiece"]["serial"] == "A2"
