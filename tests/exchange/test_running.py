"""Export and import beside a running daemon: over HTTP, from the command line and in the browser."""

import contextlib
import http.client
import json
import os
from itertools import takewhile

import httpx
import pytest
from playwright.sync_api import expect

from gearstock.exchange import limits
from gearstock.store import Filter
from tests.exchange.shop import HEADER, Shop, csv_rows, with_a_damaged_part, with_a_past
from tests.support.daemon import Daemon
from tests.support.waiting import DEADLINE, wait_until

PROGRESS = {"Accept": "application/x-ndjson"}


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    shop = Shop(tmp_path_factory.mktemp("running"))
    with_a_damaged_part(shop)
    with_a_past(shop)
    (shop.folder / "scratch").mkdir()
    return shop


@pytest.fixture(scope="module")
def daemon(shop):
    environment = os.environ | {"TMPDIR": str(shop.folder / "scratch")}
    with contextlib.closing(Daemon(shop.station_file, env=environment)) as daemon:
        yield daemon.start()


@pytest.fixture(autouse=True)
def no_job_is_left_behind(shop):
    yield
    wait_until(lambda: not jobs(shop))


def jobs(shop):
    """Each has a temporary folder until its process has ended."""
    return list((shop.folder / "scratch").glob("gearstock-*"))


def rows_of(serial, *values):
    return HEADER + "".join(f"2024-03-14T08:00Z,4711,{serial},span,{value}\n" for value in values)


def begin_upload(daemon, size):
    """Promises a body and sends none."""
    connection = http.client.HTTPConnection(daemon.url.partition("//")[2], timeout=DEADLINE)
    connection.request("POST", "/api/v1/import", headers={"Content-Length": str(size)})
    return contextlib.closing(connection)


def test_a_download_that_fails_on_the_way_is_cut_and_marked(daemon):
    received, query = [], {"batch": "damaged", "workpieces": True}
    with (
        daemon.http.stream("GET", "/api/v1/export", params=query) as response,
        pytest.raises(httpx.RemoteProtocolError),
    ):
        received.extend(response.iter_bytes())
    assert b"".join(received).splitlines()[-1].startswith(b"INCOMPLETE")


@pytest.mark.parametrize(
    ("request_line", "said"),
    [
        ("GET export?format=pdf", "format: Input should be"),
        ("GET export?since=soon", "is no date"),
        ("POST import?dryrun=1", "dryrun: This option is unknown"),
        ("POST import?map=colour=x", "is not understood"),
    ],
)
def test_a_bad_option_is_refused(daemon, request_line, said):
    method, path = request_line.split()
    response = daemon.http.request(method, f"/api/v1/{path}")
    assert response.status_code == 422
    assert said in response.json()["detail"]


def test_bad_rows_come_back_with_422_and_nothing_is_stored(daemon):
    response = daemon.http.post("/api/v1/import", content=rows_of("H1", 15.48, "?"))
    assert response.status_code == 422
    assert response.json()["bad_rows"] == [{"line": 3, "sheet": None, "problem": '"?" is not a number.'}]
    assert daemon.readings(serial="H1") == []


def test_a_file_past_the_limit_is_refused_before_it_is_sent(daemon):
    with begin_upload(daemon, limits.LARGEST_FILE_BYTES + 1) as connection:
        response = connection.getresponse()
        assert response.status == 413
        assert "the limit is 256 MB" in json.load(response)["detail"]


def test_one_import_runs_at_a_time(shop, daemon):
    with begin_upload(daemon, 100):
        wait_until(lambda: jobs(shop))
        assert daemon.http.post("/api/v1/import", content=HEADER).status_code == 429


def test_an_import_is_over_once_its_report_has_come(shop, daemon):
    with daemon.http.stream(
        "POST", "/api/v1/import?dry_run=1", content=rows_of("R1", 15.48), headers=PROGRESS
    ) as response:
        next(line for line in response.iter_lines() if "outcome" in line)
        assert not jobs(shop)


def test_live_readings_are_stored_in_the_middle_of_an_import_and_only_they_are_announced(daemon):
    content = HEADER + "".join(f"2024-03-14T08:00Z,4711,L{n // 5},span,15.47\n" for n in range(2500))
    with (
        daemon.events() as events,
        daemon.http.stream("POST", "/api/v1/import", content=content, headers=PROGRESS) as response,
    ):
        live = daemon.capture(value=15.47)
        wait_until(lambda: daemon.capture(value=15.47) and daemon.readings(serial="L499"), 3 * DEADLINE)
        *progress, report = map(json.loads, response.iter_lines())
        last, announced = daemon.capture(value=15.47), events.of_kind("reading")
        assert next(announced)["id"] == live["id"]
        assert not any(each["imported"] for each in takewhile(lambda it: it["id"] != last["id"], announced))
    assert [step["stage"] for step in progress] == ["checking", "writing"]
    assert (report["outcome"], report["readings"], report["workpieces"]) == ("imported", 2500, 500)
    stored = daemon.rows(
        "SELECT imported FROM readings WHERE serial LIKE 'L%' OR NOT imported ORDER BY sequence"
    )
    assert "0" in "".join(str(row["imported"]) for row in stored).strip("0")


def test_a_download_that_is_given_up_ends_its_job(shop, daemon):
    with daemon.http.stream("GET", "/api/v1/export", params={"format": "xlsx"}) as response:
        assert response.status_code == 200
        assert daemon.capture(value=15.47)["verdict"] == "good"
    wait_until(lambda: not jobs(shop))


def test_the_commands_work_beside_the_daemon(shop, daemon, command):
    old = shop.file("time;Gear;value\n01/02/2024 12:00 UTC;=C1;15,47\n01/02/2024;C2;?\n")
    options = "--map", "serial=Gear", "--set", "part=4711", "--set", "measures=span", "--day-first"
    done = command("import", shop.station_file, old, *options, "--skip-bad-rows")
    assert done.stdout == b"Imported 1 reading and 1 workpiece. Skipped: 1 bad row.\n"
    assert f"{old}: line 3" in done.stderr
    listed = json.loads(command("history", shop.station_file, "--serial", "=C1", "--format", "json").stdout)
    assert listed == daemon.readings(serial="=C1")
    assert [each["time"] for each in listed] == ["2024-02-01T12:00:00Z"]


@pytest.mark.parametrize(("view", "rows"), [("readings", 3), ("workpieces", 1)])
def test_the_history_page_downloads_what_was_searched(shop, daemon, page, view, rows):
    page.goto(f"{daemon.url}/history?batch=L1&view={view}")
    with page.expect_download() as started:
        page.get_by_role("link", name="CSV").first.click()
    data = started.value.path().read_bytes()
    assert started.value.suggested_filename.endswith(".csv")
    expected = shop.export("csv", Filter(batch="L1"), workpieces=view == "workpieces")
    assert (len(csv_rows(data)), data) == (rows, expected)


def test_the_page_asks_about_dates_lists_bad_rows_and_imports_the_rest(shop, daemon, page):
    page.goto(f"{daemon.url}/history?batch=L1")
    page.get_by_role("link", name="Import").click()
    # A link's click returns before the page's scripts have run.
    page.wait_for_load_state()
    content = "time,part,Gear,measures,value\n01/02/2024,4711,<b>,span,15.47\n01/02/2024,4711,B2,span,<i>\n"
    page.get_by_label("File", exact=True).set_input_files(shop.file(content))
    page.get_by_text("Columns that are named otherwise").click()
    page.get_by_label("Heading of serial").fill("Gear")
    page.get_by_role("button", name="Check the file").click()
    expect(page.locator("#error")).to_contain_text("could come first. Say which, under Dates")

    page.locator("#dates").select_option("day-first")
    page.get_by_role("button", name="Check the file").click()
    expect(page.locator("#bad-rows td")).to_have_text(["3", '"<i>" is not a number.'])
    assert daemon.readings(serial="<b>") == []

    page.get_by_role("button", name="Skip 1 bad row and import the rest").click()
    expect(page.locator("#summary")).to_have_text("Imported 1 reading and 1 workpiece. Skipped: 1 bad row.")
    assert [each["imported"] for each in daemon.readings(serial="<b>")] == [True]

    page.get_by_label("Why old.csv is withdrawn").first.fill("Wrong file")
    page.get_by_role("button", name="Withdraw").first.click()
    expect(page.locator("#withdrawal")).to_have_text("Withdrew 1 reading of old.csv.")
    assert daemon.readings(serial="<b>")[0]["void"]["reason"] == "Import withdrawn: Wrong file"

    page.get_by_label("File", exact=True).set_input_files(
        shop.file("date,part,Gear,Wk 1,Wk 2\n2024-03-14,4711,W,15.47,15.44\n", "wide.csv")
    )
    page.get_by_role("button", name="Check the file").click()
    expect(page.locator("#gears tbody")).to_contain_text("15.470 15.440undersize")
    page.get_by_label("Column 5 holds").select_option("unused")
    expect(page.locator("#gears tbody")).to_contain_text("15.470good")
