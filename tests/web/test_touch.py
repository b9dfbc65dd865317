"""The readout by touch alone, and the choices in the header."""

import pytest
from playwright.sync_api import expect

from tests.support.daemon import PART, gauge, running_daemon, station
from tests.web.test_readout_keys import Readout

TOO_SMALL = """() => [...document.querySelectorAll("main :is(button, select, option, input:not([type]))")]
  .filter((each) => each.checkVisibility() && each.offsetWidth)
  .filter((each) => Math.min(each.offsetWidth, each.offsetHeight) < 48
    || (!each.matches("option") && each.getBoundingClientRect().bottom > innerHeight))
  .map((each) => each.outerHTML)"""


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    text = "".join(station(name) + gauge() for name in ("touch", "switch", "desk"))
    parts = {number: PART.replace("4711", number) for number in ("4711", "4712", "ZR-9")}
    with running_daemon(tmp_path_factory.mktemp("shop"), text, parts) as daemon:
        yield daemon


@pytest.fixture
def panel(browser):
    with browser.new_context(viewport={"width": 1024, "height": 600}, has_touch=True) as context:
        yield context.new_page()


def tap(page, *keys):
    """At the key's place on the glass, as a finger does, so a key that is covered fails."""
    for key in keys:
        box = page.locator("#keypad").get_by_role("button", name=key, exact=True).bounding_box()
        page.touchscreen.tap(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def begin(page, button):
    page.tap(button)
    expect(page.locator("dialog[open] #keypad")).to_be_visible()
    assert page.evaluate(TOO_SMALL) == []


def submit(page):
    page.tap("dialog[open] .primary")
    expect(page.locator("dialog[open]")).to_have_text([])


def test_a_gear_is_ground_with_no_key(shop, panel):
    readout = Readout(shop, panel, "touch")
    begin(panel, "#open-part")
    tap(panel, *"ZR")
    expect(panel.locator("[name=part] option")).to_have_count(1)
    submit(panel)
    begin(panel, "#open-load")
    tap(panel, "A", "abc", "b", "#+Ä", "#", "#+Ä", *"79", "Backspace")
    panel.tap("[name=batch]")
    tap(panel, "X", "Clear", "L", "Space", "1")
    submit(panel)
    piece = readout.status["workpiece"]
    assert (readout.status["part"], piece["serial"], piece["batch"]) == ("ZR-9", "Ab#7", "L 1")

    begin(panel, "#capture")
    tap(panel, *"15.576")
    submit(panel)
    expect(panel.locator("#infeed")).to_have_text("199.6")
    begin(panel, "#open-undo")
    tap(panel, "Wrong teeth", "Space", "2")
    submit(panel)
    assert shop.wait_for_rows("select reason from voids") == [{"reason": "Wrong teeth 2"}]

    begin(panel, "#open-temperature")
    tap(panel, *"23.5")
    panel.tap("[name=gauge_c]")
    tap(panel, *"21")
    submit(panel)
    assert (readout.status["part_c"], readout.status["gauge_c"]) == (23.5, 21)
    begin(panel, "#open-master")
    tap(panel, *"15")
    submit(panel)
    begin(panel, "#gauges button")
    tap(panel, *"15")
    submit(panel)
    assert float(readout.status["gauges"][0]["master"]) == 15

    begin(panel, "#capture")
    tap(panel, *"15.476")
    submit(panel)
    panel.tap("#finish")
    assert shop.wait_for_rows("select verdict from finishes") == [{"verdict": "good"}]


def test_the_keypad_swallows_neither_the_foot_switch_nor_a_reading(shop, panel):
    readout = Readout(shop, panel, "switch")
    begin(panel, "#open-load")
    for text, end in (("", "Enter"), ("", "Space"), ("15.476", "Enter")):
        readout.show_an_infeed()
        tap(panel, "7")
        readout.send(text, end)
        readout.expect_grey()
    expect(panel.locator("[name=serial]")).to_have_value("7")

    readout.show_an_infeed()
    readout.send("15.4", None)
    tap(panel, "abc")
    readout.send("76")
    readout.expect_grey()
    assert readout.status["workpiece"] is None


def test_a_desk_has_no_keypad_until_it_asks_and_keeps_its_choices(shop, page):
    readout = Readout(shop, page, "desk")
    page.click("#open-load")
    expect(page.locator("dialog[open]")).to_be_visible()
    expect(page.locator("#keypad")).to_be_hidden()
    readout.close()
    page.click("#theme")
    page.click("#keypad-toggle")
    # The foot switch still captures.
    readout.open("Enter")
    expect(page.locator("#value-dialog #keypad")).to_be_visible()

    page.add_init_script("""new MutationObserver(() => {
      if (document.body) window.firstTheme ??= String(document.documentElement.dataset.theme);
    }).observe(document, { childList: true, subtree: true })""")
    page.goto(f"{shop.url}/history")
    assert page.evaluate("firstTheme") == "light"
    expect(page.locator("body")).to_have_css("background-color", "rgb(244, 246, 249)")
    Readout(shop, page, "desk").open("F2")
    expect(page.locator("#keypad")).to_be_visible()


def test_a_german_keypad_types_a_decimal_comma(shop, panel):
    panel.goto(f"{shop.url}/stations/desk?lang=de")
    expect(panel.locator("#capture")).to_have_class("primary")
    begin(panel, "#capture")
    tap(panel, *"15,576")
    submit(panel)
    expect(panel.locator("#infeed")).to_have_text("199,6")


def test_a_touch_screen_with_a_keyboard_can_put_the_keypad_away(shop, panel):
    Readout(shop, panel, "desk")
    panel.tap("#theme")
    panel.tap("#keypad-toggle")
    Readout(shop, panel, "desk")
    panel.tap("#open-temperature")
    expect(panel.locator("[name=part_c]")).to_be_focused()
    expect(panel.locator("[name=part_c]")).to_have_attribute("inputmode", "decimal")
    expect(panel.locator("#keypad")).to_be_hidden()
