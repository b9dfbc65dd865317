"""A first gauge without a terminal: the page in Chromium, a real daemon, and simulators on ptys."""

import contextlib
import json
import os
import tomllib
from pathlib import Path

import pytest
from playwright.sync_api import expect

from gearstock.commissioning.starting import write_starter
from gearstock_simulators import MahrGauge, SylvacGauge
from tests.support.daemon import Daemon
from tests.support.simulators import CABLE, simulated
from tests.support.waiting import wait_until


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    path = write_starter(tmp_path_factory.mktemp("shop"))[0]
    path.write_text(path.read_text().replace("127.0.0.1:8470", "127.0.0.1:0"))
    with contextlib.closing(Daemon(path)) as daemon:
        yield daemon.start()


def has_open(daemon, port):
    held = []
    for handle in Path(f"/proc/{daemon.process.pid}/fd").iterdir():
        with contextlib.suppress(OSError):
            held.append(str(handle.readlink()))
    return os.path.realpath(port) in held


def probe(page, shop, port, driver):
    page.goto(f"{shop.url}/gauges")
    page.fill("#port", port)
    page.click("summary")
    page.select_option("#driver", driver)
    page.click("#probe")
    expect(page.locator("#step")).to_contain_text("Found")


def test_the_typed_gauge_is_replaced_while_a_piece_is_open(shop, page):
    before = shop.station_file.read_text()
    piece = shop.post("/workpiece", serial="A1")["workpiece"]["id"]
    shop.capture(value=15.6)
    readout = page.context.new_page()
    readout.goto(shop.url)
    expect(readout.locator("#stock")).to_have_text("62.0")
    with simulated(SylvacGauge(), on="pty") as gauge:
        gauge.device.set(15.576)
        probe(page, shop, gauge.port, "sylvac")
        expect(page.locator("#units")).to_have_value("")
        page.select_option("#units", "in")
        expect(page.locator("#compare-error")).to_contain_text("set to mm")
        page.select_option("#units", "mm")
        expect(page.locator("#traffic")).to_contain_text("online")
        expect(page.locator("#confirmed")).to_be_disabled()
        gauge.press()
        expect(page.locator("#value")).to_have_text("15.576 mm")
        expect(page.locator("#traffic tr").first).to_contain_text(r"< +015.576\r")
        expect(page.locator("#save")).to_be_disabled()
        page.check("#confirmed")
        page.click("#save")
        expect(page.locator("#added")).to_contain_text("Gauge span is in the station file")

        after = shop.station_file.read_text()
        assert [line for line in before.splitlines() if line not in after.splitlines()] == [
            'driver = "manual"'
        ]
        [table] = tomllib.loads(after)["station"][0]["gauge"]
        assert (table["driver"], table["port"], table["units"]) == ("sylvac", gauge.port, "mm")
        expect(readout.locator("#note")).to_have_text("Gauge span was set up since.")
        status = shop.status()
        assert (status["workpiece"]["id"], status["display"]["radial_infeed_mm"]) == (piece, None)
        shop.post("/ground")
        gauge.press()
        expect(readout.locator("#stock")).to_have_text("50.0")
        assert [(each["value_mm"], each["workpiece_id"]) for each in shop.readings()] == [
            (15.6, piece),
            (15.576, piece),
        ]

        page.fill("#port", os.path.realpath(gauge.port))
        page.click("#probe")
        expect(page.locator("#find-error")).to_contain_text("is in use by gauge span of grinder-1")


def test_a_wrong_unit_cannot_be_confirmed_and_a_closed_page_frees_the_port(shop, page):
    with simulated(MahrGauge(), on="pty") as gauge:
        gauge.device.set(15.576)
        probe(page, shop, gauge.port, "mahr")
        page.select_option("#units", "in")
        expect(page.locator("#traffic")).to_contain_text("online")
        gauge.press()
        expect(page.locator("#traffic")).to_contain_text("15.576 mm, but you chose in")
        expect(page.locator("#confirmed")).to_be_disabled()
        assert has_open(shop, gauge.port)
        page.close()
        wait_until(lambda: not has_open(shop, gauge.port))


def test_a_second_monitor_takes_the_port_from_the_first(shop):
    with simulated(MahrGauge(), on=CABLE) as gauge:
        gauge.device.set(15.5)
        body = {"lines": f'driver = "mahr"\nport = "{gauge.port}"\ncapture = "manual"', "units": "mm"}

        def news(response):
            return map(json.loads, filter(None, response.iter_lines()))

        with shop.http.stream("POST", "/api/v1/ports/monitor", json=body) as first:
            earlier = news(first)
            assert next(filter(None, (each.get("value") for each in earlier))) == "15.500 mm"
            with shop.http.stream("POST", "/api/v1/ports/monitor", json=body) as second:
                assert next(filter(None, (each.get("value") for each in news(second)))) == "15.500 mm"
                assert "another page" in list(earlier)[-1]["problem"]


@pytest.mark.parametrize(
    ("more_lines", "changes", "status", "words"),
    [
        ("", {"confirmed": False}, 428, "Compare"),
        ("", {"name": "SPAN"}, 422, "stands in station[1].gauge[1] too"),
        ("", {"replaces": "other"}, 422, "no typed gauge"),
        ("", {"lines": 'driver = "mahr"\nport = "/dev/no-such-port"'}, 422, "no-such-port"),
        ("", {"lines": 'driver = "mahr"'}, 422, "port"),
        ("", {"lines": "driver = mahr"}, 422, "line 1"),
        ("", {"lines": 'driver = "manual"'}, 422, "no cable"),
        ('units = "in"', {}, 422, "field of its own"),
        ('lien = "9600 8N1"', {}, 422, "station.toml: station[1].gauge[2].lien"),
        ('[[station]]\nname = "x"', {}, 422, "gauge[2].station"),
        ('capture = "manual"', {"units": "in"}, 422, "but you chose in"),
    ],
)
def test_a_bad_gauge_is_refused_and_nothing_is_written(shop, more_lines, changes, status, words):
    before = shop.station_file.stat().st_ino, shop.station_file.read_bytes()
    with simulated(MahrGauge(), on=CABLE) as gauge:
        lines = f'driver = "mahr"\nport = "{gauge.port}"\n{more_lines}'
        body = {"lines": lines, "units": "mm", "name": "balls", "measures": "balls", "confirmed": True}
        response = shop.http.post("/api/v1/stations/grinder-1/gauges", json=body | changes)
    assert (response.status_code, words in response.json()["detail"]) == (status, True), response.text
    assert (shop.station_file.stat().st_ino, shop.station_file.read_bytes()) == before
    assert [each["name"] for each in shop.status()["gauges"]] == ["span"]
    assert list(shop.folder.glob("*.partial")) == []
