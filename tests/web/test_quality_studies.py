"""Gauge studies in the browser: from a file, and guided at a station."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.support.daemon import gauge, running_daemon, station
from tests.support.in_process import run_command

# In micrometres, the mean squares are: pieces 800, appraisers 0, interaction 50, repeatability 0.5.
SPANS = {
    ("A", "1"): [15.468, 15.469],
    ("A", "<i>2"): [15.483, 15.484],
    ("B", "1"): [15.463, 15.464],
    ("B", "<i>2"): [15.488, 15.489],
}
PLAN = {"kind": "crossed", "gauge": "span", "appraisers": ["A", " B "], "pieces": ["1", "<i>2"], "trials": 2}


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    text = "".join(station(name) + gauge() + gauge("balls") for name in ("grinder-1", "second"))
    with running_daemon(tmp_path_factory.mktemp("shop"), text) as daemon:
        yield daemon


def answer_prompt(shop, name, spans):
    action = shop.status(name)["display"]["action"]
    return shop.capture(name=name, value=spans[re.match(r"(.): measure piece (\S+)", action).groups()].pop())


def expect_result(page):
    """R&R is the root of 25.25, and six of it is 75.4% of 40."""
    expect(page.locator(".indices .value")).to_have_text(["unacceptable", "75.4%", "34.5%", "3"])
    expect(page.locator(".chart .series text")).to_have_text(["A", "B"])
    expect(page.locator(".chart")).to_contain_text("<i>2")


def test_a_guided_study_from_its_start_to_its_result(shop, page):
    page.goto(f"{shop.url}/studies")
    form = page.locator("#guided")
    expect(form.locator("#study-part")).to_have_text("4711")
    form.get_by_label("Trials").fill("2")
    form.get_by_label("Pieces").fill("1, <i>2")
    form.get_by_label("Appraisers").fill("A, A")
    form.get_by_role("button").click()
    expect(form.get_by_role("alert")).to_contain_text("stands twice")
    form.get_by_label("Appraisers").fill("A, B")
    form.get_by_role("button").click()
    expect(page.locator("#action")).to_contain_text("(1 of 8)")
    # An undone reading, an implausible one and one from the other gauge all count for nothing.
    shop.post("/undo", reading_id=shop.capture(value=15.47)["id"], reason="Dirt")
    shop.capture(value=21.66)
    shop.capture("balls", value=54.85)
    spans = {whose: list(values) for whose, values in SPANS.items()}
    for _ in range(8):
        answer_prompt(shop, "grinder-1", spans)
    expect(page.locator("#action")).to_have_text("The gauge study is complete")
    shop.capture(value=15.47)
    page.get_by_role("button", name="End study").click()
    expect(page.locator("#finish")).to_contain_text("Finish")
    shop.wait_for_rows("SELECT 1 FROM events WHERE kind = 'study_ended' AND station = 'grinder-1'")
    page.goto(f"{shop.url}/studies")
    page.get_by_role("row", name=re.compile("grinder-1.*complete")).get_by_role("link").click()
    expect_result(page)
    assert (shop.readings(), shop.get("/quality", part="4711")["n"]) == ([], 0)
    study_id = page.url.rpartition("/")[2]
    assert study_id in run_command("study", "list", shop.station_file).stdout
    shown = run_command("study", "show", shop.station_file, study_id, "--json")
    assert json.loads(shown.stdout) == shop.get(f"/studies/{study_id}")


def test_a_study_that_ends_early_keeps_its_whole_trials(shop):
    study_id = shop.post("/study", "second", **PLAN | {"trials": 3})["study_id"]
    assert shop.request("POST", "/study", "second", **PLAN).status_code == 409
    assert "0 of its 12 readings" in shop.http.get(f"/studies/{study_id}").text
    spans = {whose: [15.47, *values] for whose, values in SPANS.items()}
    for _ in range(9):
        answer_prompt(shop, "second", spans)
    assert [shop.request("DELETE", "/study", "second").status_code for _ in range(2)] == [200, 409]
    report = shop.get(f"/studies/{study_id}")
    assert (report["study"]["state"], report["crossed"]["trials"]) == ("ended early", 2)
    assert report["crossed"]["anova"]["gauge"]["sigma_mm"] == pytest.approx(25.25**0.5 / 1000)
    assert shop.http.get("/studies/none").status_code == 404


def test_a_guided_type_1_study(shop, page):
    plan = PLAN | {"kind": "type1", "appraisers": ["A"], "pieces": ["master"], "trials": 11}
    for reference in (None, 0.609):
        assert (
            shop.request("POST", "/study", "second", **plan, reference=reference).json()["key"] == "reference"
        )
    study_id = shop.post("/study", "second", **plan, reference="15.475")["study_id"]
    for span in [15.475, 15.477] * 5 + [15.476]:
        shop.capture(name="second", value=span)
    shop.request("DELETE", "/study", "second").raise_for_status()
    page.goto(f"{shop.url}/studies/{study_id}")
    expect(page.locator(".indices .value")).to_have_text(["not capable", "1.33", "1.00"])
    expect(page.locator(".chart text.control")).to_have_text(["+10% 15.479", "−10% 15.471"])


def test_a_file_is_worked_and_a_bad_one_takes_its_result_away(shop, page):
    def upload(text):
        file = {"name": "<b>.csv", "mimeType": "text/csv", "buffer": text.encode("utf-16")}
        form.get_by_label("CSV file").set_input_files(file)
        form.get_by_role("button", name="Work it out").click()

    rows = [
        f"{appraiser};{piece};{value}\n" for (appraiser, piece), values in SPANS.items() for value in values
    ]
    text = "Operator;Part;Value\n" + "".join(rows).replace(".", ",")
    page.goto(f"{shop.url}/studies")
    form = page.locator("#upload")
    form.get_by_label("Tolerance").fill("0,04")
    upload(text)
    expect(page.locator("#result h1")).to_have_text("Crossed R&R study of <b>.csv")
    expect_result(page)
    for bad, message in ((text.replace("15,483", "?"), "<b>.csv: line 4"), (text * 6000, "over 1 MB")):
        upload(bad)
        expect(form.get_by_role("alert")).to_contain_text(message)
        expect(page.locator("#result")).to_be_empty()
