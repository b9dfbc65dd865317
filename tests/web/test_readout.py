import contextlib
import signal

import pytest
from playwright.sync_api import expect

from gearstock_simulators import SylvacGauge
from tests.support.daemon import PART, gauge, running_daemon, station
from tests.support.simulators import simulated
from tests.support.waiting import wait_until

PLANNED = PART.replace("4711", "planned") + "finish_allowance = 0.015\n[positions]\naround = 2\n"
MANY = PART.replace("4711", "many") + "[positions]\naround = 6\nalong = 3\n"
INCH = """
number = "inch"
units = "in"
[gear]
teeth = 19
diametral_pitch = 8
[span]
teeth = 3
[size]
by = "span"
min = 0.9520
max = 0.9540
"""


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    """Each test has a station of its own."""
    text = "".join(station(name) + gauge() for name in ("verdicts", "keys", "screens", "touch", "unanswered"))
    text += station("inch", "inch") + gauge(units="in")
    text += (
        station("crowded", "planned") + gauge(calibration_due="2020-01-01") + gauge("balls", comparator=True)
    )
    text += station("positions", "many") + gauge()
    parts = {"4711": PART, "planned": PLANNED, "many": MANY, "inch": INCH}
    with running_daemon(tmp_path_factory.mktemp("shop"), text, parts) as daemon:
        yield daemon


def open_readout(page, daemon, name):
    page.goto(f"{daemon.url}/stations/{name}")
    expect(page.locator("#capture")).to_have_class("primary")


def scan(page, line):
    page.keyboard.type(line)
    page.keyboard.press("Enter")


def style(page, selector, name, pseudo=None):
    return page.locator(selector).evaluate("(node, [n, p]) => getComputedStyle(node, p)[n]", [name, pseudo])


def test_each_verdict_has_its_own_word_shape_and_colour(shop, page):
    open_readout(page, shop, "verdicts")
    looks = []
    for value, word, stock, infeed in [
        (15.576, "GRIND", "50.0", "199.6"),
        (15.456, "GOOD", "-10.0", "–"),
        (15.455, "UNDERSIZE", "-10.5", "–"),
        (21.66, "SUSPECT", "–", "–"),
    ]:
        shop.capture(name="verdicts", value=value)
        for selector, text in (("#verdict", word), ("#stock", stock), ("#infeed", infeed)):
            expect(page.locator(selector)).to_have_text(text)
        looks.append((style(page, "#stock", "color"), style(page, "#verdict", "clipPath", "::before")))
    assert [len(set(each)) for each in zip(*looks, strict=True)] == [4, 4]
    expect(page.locator("#note")).to_contain_text("one tooth too many")
    expect(page.locator("#recent tr")).to_have_count(4)


def test_an_inch_part_is_shown_in_inches(shop, page):
    open_readout(page, shop, "inch")
    scan(page, "0.9570")
    expect(page.locator("#stock")).to_have_text("0.00200")
    expect(page.locator("#stock-unit")).to_have_text("in")
    expect(page.locator("#infeed")).to_have_text("0.00584")


def test_a_whole_workpiece_by_keyboard_alone(shop, page):
    open_readout(page, shop, "keys")
    press, action = page.keyboard.press, page.locator("#action")
    press("F6")
    expect(page.locator("#part-dialog select")).to_be_focused()
    for key in ("End", "Tab", "Enter"):
        press(key)
    expect(page.locator("dialog[open]")).to_have_count(0)
    expect(page.locator("#part")).to_contain_text("planned")
    press("F2")
    for text in ("<b>007", " ", "26-11"):
        page.keyboard.type(text)
        press("Tab")
    scan(page, "0412")
    expect(page.locator("dialog[open]")).to_have_count(0)
    expect(page.locator("#serial")).to_have_text("<b>007")

    scan(page, "15.580")
    expect(action).to_contain_text("(2 of 2)")
    expect(page.locator("#infeed")).to_have_text("–")
    scan(page, "15.572")
    expect(action).to_have_text("Rough grind, then measure")
    expect(page.locator("#infeed-line")).to_contain_text("139.7 µm, leaves 59.9 to finish")
    expect(page.locator("#spread")).to_have_text("spread 4.0")

    scan(page, "15.400")
    expect(page.locator("#verdict")).to_have_text("UNDERSIZE")
    press("F8")
    scan(page, "Not seated")
    expect(page.locator("dialog[open]")).to_have_count(0)
    expect(page.locator("#verdict")).to_have_text("OUT OF DATE")
    scan(page, "15.480")
    scan(page, "15.476")
    expect(action).to_have_text("Finish the workpiece")
    expect(page.locator("#removed")).to_have_text("last took 49.0 µm")

    page.keyboard.down("Space")
    expect(page.locator("#serial")).to_have_text("<b>008")
    page.keyboard.up("Space")
    expect(page.locator("#stock")).to_have_text("–")
    expect(page.locator("dialog[open]")).to_have_count(0)
    finishes = shop.wait_for_rows(
        "select serial, batch, operator, verdict, passes from finishes where station = 'keys'"
    )
    assert finishes == [
        {"serial": "<b>007", "batch": "26-11", "operator": "0412", "verdict": "good", "passes": 2}
    ]


def test_two_screens_agree_and_a_double_tap_finishes_one_workpiece(shop, page):
    other = page.context.new_page()
    for screen in (page, other):
        open_readout(screen, shop, "screens")
    shop.post("/workpiece", "screens", serial="1", counts_up=True)
    shop.capture(name="screens", value=15.48)
    for screen in (page, other):
        expect(screen.locator("#verdict")).to_have_text("GOOD")
    page.locator("#finish").dblclick()
    expect(other.locator("#serial")).to_have_text("2")
    expect(page.locator("#refusal:visible, dialog[open]")).to_have_count(1)
    assert shop.wait_for_rows("select serial from finishes where station = 'screens'") == [{"serial": "1"}]


def test_mastering_temperature_and_a_typed_value_by_touch(shop, page):
    open_readout(page, shop, "touch")

    def fill(button, **fields):
        page.click(button)
        for name, text in fields.items():
            page.fill(f"dialog[open] [name={name}]", text)
        page.click("dialog[open] .primary")

    fill("#open-master", master="15")
    expect(page.locator("#verdict")).to_have_text("MASTERING")
    fill("#capture", value="15.001")
    expect(page.locator("#verdict")).to_have_text("READY")
    fill("#open-temperature", part_c="104")
    expect(page.locator("dialog[open] .error")).to_contain_text("Celsius")
    page.click("dialog[open] [data-close]")
    fill("#open-temperature", part_c="40,0")
    expect(page.locator("#temperature")).to_contain_text("part 40.0")
    fill("[data-gauge=span]", value="15.576")
    expect(page.locator("#stock")).to_have_text("48.2")


def test_a_crowded_readout_fits_every_screen_without_scrolling(shop, page):
    shop.post("/workpiece", "crowded", serial="S" * 150, batch="B" * 150)
    for value in (15.9, 15.89, 15.6, 15.53):
        shop.capture(name="crowded", value=value)
    open_readout(page, shop, "crowded")
    for width, height in ((1920, 1080), (1024, 600), (1180, 820), (768, 1024)):
        page.set_viewport_size({"width": width, "height": height})
        clipped = page.evaluate(
            """() => [...document.querySelectorAll("html, body, main, #display, .controls, .alerts")]
                .filter((n) => n.scrollHeight > n.clientHeight + 1 || n.scrollWidth > n.clientWidth + 1)
                .map((n) => n.className || n.tagName)"""
        )
        assert clipped == [], (width, height)
        assert float(style(page, "#stock", "fontSize").removesuffix("px")) > min(width, height) / 6


def test_the_prompted_one_of_18_positions_stays_in_view_beside_the_whole_chart(shop, page):
    for value in [15.576] * 18 + [15.52] * 16:
        shop.capture(name="positions", value=value)
    open_readout(page, shop, "positions")
    expect(page.locator("#action")).to_contain_text("17 of 18")

    def expect_both_whole():
        for selector in ("#positions [aria-current]", "#passes"):
            expect(page.locator(selector)).to_be_in_viewport(ratio=0.95)

    expect_both_whole()
    for width, height in ((1920, 1080), (768, 1024), (1024, 600)):
        page.set_viewport_size({"width": width, "height": height})
        expect_both_whole()


def test_the_overview_shows_each_station_and_leads_to_it(shop, page):
    page.goto(shop.url)
    card = page.locator("[data-station=inch]")
    expect(card).to_contain_text("Part inch")
    shop.capture(name="inch", value=1.326)
    expect(card).to_contain_text("one tooth too many")
    card.click()
    expect(page.locator("#part")).to_have_text("inch")


def test_a_lost_gauge_or_daemon_greys_the_number_and_the_page_recovers(tmp_path, page):
    with (
        simulated(SylvacGauge(), on="pty") as span,
        running_daemon(tmp_path, station() + gauge("span", "sylvac", span.port)) as daemon,
    ):
        page.goto(daemon.url)

        def measure(value, stock):
            expect(page.locator("[data-gauge=span]")).to_have_attribute("data-state", "online")
            span.device.set(value)

            def press_is_shown():
                page.keyboard.press("Enter")
                with contextlib.suppress(AssertionError):
                    expect(page.locator("#stock")).to_have_text(stock, timeout=5000)
                    return True
                return False

            # Just after a freeze, the daemon cannot tell how long a reply has waited, and refuses it.
            wait_until(press_is_shown)
            expect(page.locator("#verdict")).to_have_text("GRIND")

        def expect_grey(words):
            expect(page.locator("#verdict")).to_have_text("OFFLINE")
            expect(page.locator("#note")).to_contain_text(words)
            expect(page.locator("#stock")).to_have_css("color", "rgb(115, 125, 138)")
            expect(page.locator("#infeed")).to_have_text("–")

        measure(15.576, "50.0")
        # A hung daemon closes no connection.
        daemon.process.send_signal(signal.SIGSTOP)
        expect_grey("No connection")
        daemon.process.send_signal(signal.SIGCONT)
        expect(page.locator("#infeed")).to_have_text("199.6")

        daemon.process.send_signal(signal.SIGSTOP)
        expect_grey("No connection")
        page.keyboard.press("Enter")
        daemon.process.send_signal(signal.SIGCONT)
        expect(page.locator("#note")).to_contain_text("NOT TAKEN")
        expect(page.locator("#verdict")).to_have_text("OUT OF DATE")
        measure(15.566, "45.0")

        span.unplug()
        expect_grey("Gauge span was lost")
        span.replug()
        expect(page.locator("#verdict")).to_have_text("OUT OF DATE")
        measure(15.556, "40.0")

        daemon.stop(signal.SIGKILL)
        expect_grey("No connection")
        daemon.start()
        expect(page.locator("#verdict")).to_have_text("READY")
        measure(15.536, "30.0")


def test_a_press_that_gets_no_answer_greys_the_number(shop, page):
    shop.capture(name="unanswered", value=15.576)
    open_readout(page, shop, "unanswered")
    held = []
    page.route("**/entry", lambda route: held.append(route))
    scan(page, "15.486")
    expect(page.locator("#note")).to_contain_text("no answer")
    expect(page.locator("#verdict")).to_have_text("OUT OF DATE")
    held[0].continue_()
    expect(page.locator("#verdict")).to_have_text("GOOD")
