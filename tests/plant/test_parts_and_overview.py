"""Two grinders' PCs, `gearstock serve` and their PostgreSQL: released parts, gears that travel, and the overview."""

import contextlib
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from gearstock.store import resolve_url
from gearstock.store.connections import connect
from tests.daemon.test_plc import Plc
from tests.support.daemon import PART, Daemon, Process, gauge, station, write_station_file
from tests.support.in_process import run_command
from tests.support.programs import GEARSTOCK
from tests.support.waiting import wait_until

DUE = datetime.now().astimezone().date() + timedelta(days=10)


@pytest.fixture(scope="module")
def plant(postgres, tmp_path_factory):
    """Grinder 1 has a file of the part with a wider limit than the released one. Grinder 2 has none."""
    folder, address = tmp_path_factory.mktemp("plant"), postgres.create_database()
    table = f'[plant]\ndatabase = "{address}"\n'
    office = write_station_file(folder / "office", table, {})
    (folder / "4711.toml").write_text(PART)
    released = run_command("part", "release", office, folder / "4711.toml")
    assert released.returncode == 0, released.stderr
    table += 'parts = true\n[plc]\nlisten = "127.0.0.1:0"\n'
    first = station() + gauge() + f"calibration_due = {DUE}\n"
    second = station("grinder-2") + gauge() + gauge("balls", "sylvac", str(folder / "unplugged"))
    one = Daemon(write_station_file(folder / "1", table + first, {"4711": PART.replace("15.496", "15.520")}))
    two = Daemon(write_station_file(folder / "2", table + second, {}))
    pages = Process([*GEARSTOCK, "serve", office], folder / "serve.log")
    with contextlib.ExitStack() as stack:
        processes = [stack.enter_context(contextlib.closing(each)) for each in (one, two, pages)]
        with ThreadPoolExecutor() as pool:
            list(pool.map(lambda process: process.start(), processes))
        yield SimpleNamespace(one=one, two=two, pages=pages, office=office, url=resolve_url(address, folder))


def second(plant):
    return plant.two.status("grinder-2")


def grind(daemon, name, serial, *values):
    daemon.post("/workpiece", name, serial=serial)
    for value in values:
        daemon.capture(name=name, value=value)
    daemon.finish(name, confirmed=True)


def overview(plant):
    return {each["name"]: each for each in plant.pages.get("/plant/stations")}


def arrived(plant, name, serial):
    wait_until(lambda: (overview(plant).get(name, {}).get("last_result") or {}).get("serial") == serial)


def codes(status):
    return [each and each["code"] for each in status["warning_codes"]]


def test_the_released_part_wins_and_a_local_file_that_differs_warns(plant):
    for status in (plant.one.status(), second(plant)):
        assert (status["limits"][0]["least"], status["limits"][0]["most"]) == ("15.456", "15.496")
    assert plant.one.status()["warnings"] == [
        "The local file 4711.toml differs from the released part 4711 (size.max). The released part is used."
    ]
    assert second(plant)["warnings"] == []


def test_a_gear_that_is_reworked_on_another_pc_is_known_there_and_counted_once(plant):
    grind(plant.one, "grinder-1", "A-1", 15.476)
    grind(plant.one, "grinder-1", "A-2", 15.510)
    arrived(plant, "grinder-1", "A-2")
    assert [overview(plant)["grinder-1"][key] for key in ("good_today", "gears_today")] == [1, 2]
    plant.two.post("/workpiece", "grinder-2", serial="A-2")
    last = wait_until(lambda: second(plant)["workpiece"]["last_result"])
    assert (last["verdict"], "grinder-1" in last["text"]) == ("grind", True)
    plant.two.capture(name="grinder-2", value=15.476)
    plant.two.finish("grinder-2")
    arrived(plant, "grinder-2", "A-2")
    assert [(it["good_today"], it["gears_today"]) for it in overview(plant).values()] == [(1, 1), (1, 1)]
    with contextlib.closing(connect(plant.url, writing=False)) as server:
        assert server.execute("SELECT count(*) FROM final_sizes").fetchone() == (2,)


def test_an_undersize_on_another_pc_takes_the_infeed_away_even_if_it_arrives_late(plant):
    plant.two.post("/workpiece", "grinder-2", serial="B-1")
    grind(plant.one, "grinder-1", "B-1", 15.520, 15.430)
    wait_until(lambda: "visit.condemned" in codes(second(plant)))
    plant.two.capture(name="grinder-2", value=15.492)
    block = Plc(plant.two, 1).read()
    assert (block["infeed"], block["verdict"]) == (0, 3)
    display = second(plant)["display"]
    assert (display["verdict"], display["radial_infeed_mm"] or 0) == ("undersize", 0)
    plant.two.finish("grinder-2", confirmed=True)


def test_a_station_stops_certifying_a_gear_that_another_pc_finds_undersize(plant):
    def verdicts():
        return [
            row["verdict"] for row in plant.one.rows("SELECT verdict FROM final_sizes WHERE serial = 'E-1'")
        ]

    def is_certified():
        report = plant.one.http.get(f"/workpieces/{piece}/report").raise_for_status()
        return 'class="panel result" data-verdict="good"' in report.text

    grind(plant.one, "grinder-1", "E-1", 15.476)
    piece = plant.one.readings()[-1]["workpiece_id"]
    assert is_certified()
    plant.two.post("/workpiece", "grinder-2", serial="E-1")
    thin = plant.two.capture(name="grinder-2", value=15.430)["id"]
    wait_until(lambda: verdicts() == ["undersize"])
    assert not is_certified()
    # Outputs pass over imported records, and the other PC hands this one on.
    assert plant.one.rows("SELECT imported FROM readings WHERE id = ?", thin) == [{"imported": 1}]
    plant.two.post("/undo", "grinder-2", reading_id=thin, reason="Not seated")
    plant.two.capture(name="grinder-2", value=15.476)
    plant.two.finish("grinder-2")
    wait_until(lambda: len(plant.one.rows("SELECT 1 FROM finishes WHERE serial = 'E-1'")) == 2)
    assert (verdicts(), is_certified()) == (["good"], True)


def test_a_stations_reports_follow_a_later_result_at_another_pc(plant):
    def batch_report():
        return plant.one.http.get("/reports/batch?batch=T").text

    plant.one.post("/workpiece", serial="T-1", batch="T")
    piece = plant.one.capture(value=15.480)["workpiece_id"]
    plant.one.finish()
    assert "1 of 1 workpiece finished" in batch_report()
    assert "report has the whole batch" in batch_report()
    plant.two.post("/workpiece", "grinder-2", serial="T-1", batch="T")
    plant.two.capture(name="grinder-2", value=15.510)
    plant.two.finish("grinder-2", confirmed=True)
    wait_until(lambda: "0 of 1 workpiece finished" in batch_report())
    assert "latest result. The route shows" in plant.one.http.get(f"/workpieces/{piece}/report").text


def test_an_engineer_edits_and_releases_and_an_open_piece_keeps_its_limits(plant, page):
    plant.one.post("/workpiece", serial="C-1")
    plant.one.capture(value=15.490)
    page.goto(f"{plant.pages.url}/releases?part=4711")
    page.get_by_role("button", name="Edit").click()
    expect(page.locator("#save-status")).to_contain_text("Editing")
    page.locator('[name="size.max"]').fill("15.486")
    page.locator("#save").click()
    expect(page.locator("#save-status")).to_contain_text("Saved")
    page.get_by_role("link", name="Release it").click()
    page.get_by_role("link", name="4711").click()
    page.wait_for_load_state()
    expect(page.locator("#changes tbody tr")).to_have_text(["size.max15.49615.486"])
    expect(page.locator(".warning")).to_contain_text("the revision does not")
    seen = page.locator("#release").evaluate("form => ({...form.dataset})")
    page.get_by_label("Your name").fill("QA")
    page.get_by_label("Reason").fill(" ")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("needs a reason")
    assert second(plant)["limits"][0]["most"] == "15.496"
    page.get_by_label("Reason").fill("<b>Noisy mesh")
    page.keyboard.press("Enter")
    expect(page.locator("#history tbody tr").first).to_contain_text("<b>Noisy mesh")

    again = seen | {"by": "QA", "reason": "From a second tab"}
    assert plant.pages.http.post("/api/v1/releases", json=again).status_code == 409
    wait_until(lambda: second(plant)["limits"][0]["most"] == "15.486")
    wait_until(lambda: "warning.part_changed" in codes(plant.one.status()))
    assert plant.one.status()["display"]["verdict"] == "good"
    assert plant.one.finish()["limits"][0]["most"] == "15.486"


def test_with_the_plant_paused_a_station_starts_from_its_copy_and_says_that_it_cannot_ask(postgres, plant):
    def report_warns():
        return "The plant could not be asked" in plant.two.http.get(f"/workpieces/{piece}/report").text

    limits, piece = second(plant)["limits"], plant.two.get("/workpieces", serial="A-2")["items"][0]["id"]
    plant.two.close()
    with postgres.frozen():
        plant.two.start()
        assert second(plant)["limits"] == limits
        plant.two.post("/workpiece", "grinder-2", serial="D-1")
        plant.two.capture(name="grinder-2", value=15.576)
        assert "visit.plant_not_asked" in codes(second(plant))
        assert second(plant)["display"]["radial_infeed_mm"] > 0.19
        assert report_warns()
    wait_until(lambda: not report_warns())
    wait_until(lambda: "visit.plant_not_asked" not in codes(second(plant)))


def test_the_overview_shows_trouble_and_never_passes_old_news_for_current(plant, page):
    wait_until(lambda: [each["state"] for each in overview(plant).values()] == ["current"] * 2)
    page.goto(plant.pages.url)
    one, two = (page.locator(f'[data-station="grinder-{number}"]') for number in (1, 2))
    expect(one).to_contain_text(f"Calibrate span by {DUE}")
    expect(one).to_contain_text("4711 rev. B · final")
    expect(two).to_contain_text("Gauge balls is offline")
    assert 'gearstock_station_gauge_faults{station="grinder-2"} 1.0' in plant.pages.http.get("/metrics").text

    report = f"/workpieces/{plant.pages.get('/workpieces', serial='A-1')['items'][0]['id']}/report"
    assert "does not hear" not in plant.pages.http.get(report).text

    plant.one.close()
    plant.two.close()
    with contextlib.closing(connect(plant.url, writing=True)) as server:
        server.execute("""UPDATE station_reports SET plant_time = now(), document = '{"backlog": 900}'""")
        assert "still catching up with grinder-1, grinder-2," in plant.pages.http.get(report).text
        server.execute("DELETE FROM station_reports WHERE station = 'grinder-1'")
        server.execute("UPDATE station_reports SET plant_time = now() - interval '10 minutes'")
    expect(two).to_contain_text("Not heard for 10 min")
    expect(one).to_contain_text("No reports")
    assert "The plant does not hear from grinder-1, grinder-2," in plant.pages.http.get(report).text
    metrics = plant.pages.http.get("/metrics").text
    assert 'gearstock_station_current{station="grinder-2"} 0.0' in metrics
    assert "gearstock_station_gauge_faults{" not in metrics

    expect(page.get_by_role("alert")).to_be_hidden()
    plant.pages.close()
    expect(page.get_by_role("alert")).to_contain_text("Not current")
