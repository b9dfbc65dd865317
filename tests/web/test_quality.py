"""The process control page, and the readout's warning."""

import json
import math
import random
import sys
from pathlib import Path
from statistics import NormalDist

import pytest
from playwright.sync_api import expect

from tests.support.daemon import PART, gauge, running_daemon, station
from tests.support.final_sizes import INTERNAL, STEADY_SPANS, finished, store_records
from tests.support.in_process import run_command
from tests.support.waiting import wait_until

SERIAL = "<b>'\"="
# The median is 15.482 and the 99.865% point 0.004 (e^1.5 - 1) above it, so Ppk is 0.014 / 0.01393.
SKEWED = [15.478 + 0.004 * math.exp(NormalDist(0, 0.5).inv_cdf((rank + 0.5) / 400)) for rank in range(400)]
ALARM = "The last piece came out far thicker than usual (control chart rule 1)."


def named(number):
    return PART.replace("4711", number)


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    folder, chance = tmp_path_factory.mktemp("shop"), random.Random(1)
    store_records(
        folder,
        finished([*STEADY_SPANS, 15.494, *STEADY_SPANS[:4]], serial=SERIAL, batch="L1"),
        finished(STEADY_SPANS, day=1, batch="L2"),
        finished(STEADY_SPANS, named("edited")),
        finished(STEADY_SPANS[:12], named("edited").replace("15.496", "15.49"), day=1),
        finished(SKEWED, named("skewed"), day=-5),
        finished([5.773], INTERNAL),
        finished([round(chance.gauss(15.476, 0.004), 3) for _ in range(2000)], named("long"), day=-9),
        finished([*STEADY_SPANS, 15.494], named("watched"), station="watched"),
    )
    parts = {"4711": PART, "watched": named("watched")}
    with running_daemon(
        folder, station() + gauge() + station("watched", "watched") + gauge(), parts
    ) as daemon:
        yield daemon


def test_http_and_the_command_line_agree(shop):
    printed = run_command(
        "stats", shop.station_file, "--part", "4711", "--batch", "L1", "--subgroup", 4, "--json"
    )
    answer = shop.get("/quality", part="4711", batch="L1", subgroup=4)
    assert (answer["n"], answer) == (35, json.loads(printed.stdout))
    for last in (10**30, "1.000"):
        refusal = shop.http.get("/api/v1/quality", params={"part": "4711", "last": last})
        assert (refusal.status_code, refusal.json()["key"]) == (422, "last")


def test_filters_stay_in_the_address_and_a_violation_leads_to_its_piece(shop, page):
    page.goto(f"{shop.url}/quality?part=4711")
    expect(page.locator("h1")).to_have_text("Part 4711: span in mm")
    page.get_by_label("Batch").fill("L1")
    page.get_by_role("button", name="Show", exact=True).click()
    expect(page).to_have_url(f"{shop.url}/quality?part=4711&batch=L1")
    expect(page.get_by_label("Batch")).to_have_value("L1")
    expect(page.locator(".chart svg")).to_have_count(5)
    expect(page.locator("#histogram text.limit")).to_have_text(["Min 15.456", "Max 15.496"])
    expect(page.locator("#violations a")).to_have_text([f"{SERIAL}31"])
    address = f"/workpieces/{shop.get('/quality', part='4711')['pieces'][30]['workpiece_id']}"
    expect(page.locator("#moving-range .violation").first).to_have_attribute("href", address)
    page.locator("#individuals .violation").hover()
    expect(page.locator("#individuals .tip")).to_contain_text(f"15.494 · {SERIAL}31")
    expect(page.locator("#individuals .tip")).to_contain_text("Rule 1: Beyond a control limit")
    page.locator("#individuals .violation").click()
    expect(page).to_have_url(shop.url + address)


def test_a_long_chart_is_few_elements_and_zooms_down_to_a_piece(shop, page):
    page.goto(f"{shop.url}/quality?part=long")
    chart = page.locator("#individuals")
    expect(chart.locator(".dots")).to_have_count(1)
    assert chart.locator("*").count() < 300
    chart.scroll_into_view_if_needed()
    box = chart.bounding_box()
    page.mouse.move(box["x"] + 300, box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + 310, box["y"] + 100)
    page.mouse.up()
    expect(chart.get_by_role("button", name="Show all")).to_be_visible()
    places = chart.locator(".trace").get_attribute("d")[1:].split("L")
    assert 20 < len(places) < 35
    x, y = map(float, places[10].split())
    page.mouse.move(box["x"] + x, box["y"] + y)
    serial = chart.locator(".tip div").first.inner_text().split(" · ")[1]
    page.mouse.click(box["x"] + x, box["y"] + y)
    piece = shop.get("/quality", part="long")["pieces"][int(serial[1:].partition("-")[0]) - 1]
    expect(page).to_have_url(f"{shop.url}/workpieces/{piece['workpiece_id']}")


def test_sentences_in_place_of_indices(shop, page):
    page.goto(f"{shop.url}/quality?part=edited")
    expect(page.locator(".warning")).to_contain_text("The limits changed within this range")
    expect(page.locator(".indices dt")).to_have_text(["Yield", "Right first time", "Passes"])
    page.get_by_role("link", name="Show only those").click()
    figures = ["Cp", "Cpk", "Pp", "Ppk", "Yield", "Right first time", "Passes"]
    expect(page.locator(".indices dt")).to_have_text(figures)
    page.wait_for_load_state()
    page.get_by_label("Part").select_option("ring")
    expect(page.locator(".warning", has_text="Too few pieces")).to_be_visible()
    expect(page.locator("#histogram text.limit")).to_have_text(["Min 5.77000", "Max 5.77600"])
    for query, text in [("part=none", "No finished workpiece of part none"), ("subgroup=x", "valid integer")]:
        page.goto(f"{shop.url}/quality?{query}")
        expect(page.locator("main")).to_contain_text(text)
    expect(page.get_by_label("Subgroup size")).to_have_attribute("aria-invalid", "true")


def test_the_readout_warns_while_the_latest_piece_of_its_part_breaks_a_rule(shop, page):
    def grind(serial, span):
        shop.post("/workpiece", "watched", serial=serial)
        shop.capture(name="watched", value=span)
        shop.finish("watched")

    def wait_for(warnings):
        wait_until(lambda: shop.status("watched")["warnings"] == warnings)

    page.goto(f"{shop.url}/stations/watched")
    expect(page.locator("#alerts")).to_have_text(ALARM)
    for part, warnings in (("4711", []), ("watched", [ALARM])):
        shop.request("PUT", "/part", "watched", part=part).raise_for_status()
        wait_for(warnings)
    grind("usual", 15.476)
    expect(page.locator("#alerts")).to_be_empty()
    grind("thin", 15.457)
    expect(page.locator("#alerts")).to_have_text(ALARM.replace("thicker", "thinner"))
    assert shop.status()["warnings"] == []
    assert "<h1>Part watched: " in shop.http.get("/quality").text


def test_skewed_sizes_get_indices_by_percentiles_everywhere(shop, page):
    found = shop.get("/quality", part="skewed")["percentile"]
    assert (found["distribution"], found["ppk"]) == ("lognormal", pytest.approx(1.005, abs=0.03))
    printed = run_command("stats", shop.station_file, "--part", "skewed").stdout
    assert all(text in printed for text in ("lognormal", "Ppk by percentiles", "15.482"))
    page.goto(f"{shop.url}/quality?part=skewed")
    expect(page.locator(".indices div", has_text="Ppk by percentiles")).to_contain_text(f"{found['ppk']:.2f}")
    expect(page.locator("#histogram .curve.fitted")).to_have_count(1)
    expect(page.locator("#histogram + p")).to_contain_text("lognormal")


@pytest.mark.skipif(sys.platform != "linux", reason="It reads the process's libraries in /proc")
def test_the_daemon_itself_never_loads_numpy_or_scipy(shop):
    assert shop.get("/quality", part="skewed")["percentile"]
    for options, text in [
        ({"kind": "type1", "tolerance": 9, "reference": 1}, "1\n2\n" * 9),
        ({"kind": "crossed"}, "piece,A1,A2,B1,B2\n1,1,2,2,4\n2,5,6,6,9\n"),
    ]:
        shop.http.post("/api/v1/studies/file", params=options, content=text).raise_for_status()
    libraries = Path(f"/proc/{shop.process.pid}/maps").read_text()
    assert [name for name in ("pydantic_core", "numpy", "scipy") if name in libraries] == ["pydantic_core"]
