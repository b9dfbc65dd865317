"""No reading and no press of the foot switch is swallowed, whatever is open or has the focus."""

import time

import pytest
from playwright.sync_api import expect

from tests.support.daemon import gauge, running_daemon, station
from tests.support.waiting import wait_until

NAMES = (
    *("dialogs", "switch", "entry", "idle", "hand", "links"),
    *("labels", "study", "unheard", "lengths", "questions", "cuts"),
)


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    text = "".join(station(name) + gauge() for name in NAMES)
    text += station("wear") + "[station.wear]\npieces = 2\n" + gauge()
    with running_daemon(tmp_path_factory.mktemp("shop"), text) as daemon:
        yield daemon


class Readout:
    def __init__(self, shop, page, name):
        self.shop, self.page, self.name = shop, page, name
        self.press = page.keyboard.press
        self._devtools = page.context.new_cdp_session(page)
        page.goto(f"{shop.url}/stations/{name}")
        expect(page.locator("#capture")).to_have_class("primary")

    def send(self, text, end="Enter", gap=0.005, codes=None):
        """Each key carries its own time, so that a busy machine cannot make a gauge look like a hand."""
        start = time.time() - gap * len(text)
        for index, key in enumerate(text):
            event = {"key": key, "code": codes[index] if codes else "", "timestamp": start + gap * index}
            self._devtools.send("Input.dispatchKeyEvent", {"type": "keyDown", "text": key, **event})
            self._devtools.send("Input.dispatchKeyEvent", {"type": "keyUp", **event})
        if end:
            self.press(end)

    def press_enter_later(self, seconds):
        event = {"type": "keyDown", "key": "Enter", "timestamp": time.time() + seconds}
        self._devtools.send("Input.dispatchKeyEvent", event)

    def open(self, key):
        # The status that shows an action can arrive before the answer that closes its dialog.
        expect(self.page.locator("dialog[open]")).to_have_count(0)
        self.press(key)
        expect(self.page.locator("dialog[open]")).to_have_count(1)

    def close(self):
        self.press("Escape")
        expect(self.page.locator("dialog[open]")).to_have_count(0)

    @property
    def status(self):
        return self.shop.status(self.name)

    def show_an_infeed(self):
        self.shop.capture(name=self.name, value=15.576)
        expect(self.page.locator("#infeed")).to_have_text("199.6")

    def expect_grey(self):
        """At the daemon, which the other screens and the PLC follow."""
        expect(self.page.locator("#infeed")).to_have_text("–")
        wait_until(lambda: self.status["display"]["freshness"] == "stale")
        assert self.status["display"]["radial_infeed_mm"] is None

    def history(self):
        tables = ("workpieces", "finishes", "voids", "events")
        return [self.shop.rows(f"select * from {table} where station = ?", self.name) for table in tables]


@pytest.mark.parametrize(("name", "ends"), [("dialogs", ("Enter", "Tab")), ("switch", ("Enter", "Space"))])
def test_under_every_dialog_the_number_goes_grey_and_nothing_else_happens(shop, page, name, ends):
    shop.post("/workpiece", name, serial="A1")
    readout = Readout(shop, page, name)
    before = readout.history()
    for key in ("F2", "F4", "F6", "F8", "F9", "F10"):
        for end in ends:
            readout.show_an_infeed()
            readout.open(key)
            readout.send("15.476" if name == "dialogs" else "", end)
            readout.expect_grey()
            expect(page.locator("dialog[open] .error")).to_contain_text("NOT TAKEN")
            assert "15.476" not in page.evaluate(
                "[...document.querySelectorAll('input:not([name=master])')].map((n) => n.value).join()"
            )
            readout.close()
    assert readout.history() == before
    assert readout.status["display"]["step"] == "measure"


def test_a_slow_or_garbled_gauge_is_no_temperature_but_a_hand_still_types_one(shop, page):
    readout = Readout(shop, page, "hand")
    us_keys = ["Digit1", "Digit5", "Period", "Digit5", "Digit7", "Digit6"]
    for text, how in (("15.476", {"gap": 0.2}), ("&(:(è-", {"codes": us_keys}), ("15.48 mm", {})):
        readout.show_an_infeed()
        readout.open("F10")
        readout.send(text, **how)
        readout.expect_grey()
        expect(page.locator("dialog[open] .error")).to_contain_text("NOT TAKEN")
        readout.close()
    assert readout.status["part_c"] is None
    readout.open("F10")
    readout.send("21,5", gap=0.2)
    expect(page.locator("#temperature")).to_contain_text("part 21.5")
    readout.open("F9")
    readout.send("15,376", gap=0.2)
    expect(page.locator("#action")).to_contain_text("15.376")


def test_the_entry_line_takes_a_length_or_greys_the_number(shop, page):
    readout = Readout(shop, page, "entry")
    for text, end, stock in (
        ("15,576", "Tab", "50.0"),
        ("15.57mm", "Enter", "47.0"),
        ("0.613 in", "Tab", "47.1"),
    ):
        readout.send(text, end)
        expect(page.locator("#stock")).to_have_text(stock)
    readout.open("Space")
    readout.expect_grey()
    readout.send("15,572", "Tab")
    expect(page.locator("#stock")).to_have_text("48.0")

    def brushed_key_then_gauge():
        readout.send("xx", None, gap=1)
        readout.send("15.476")

    def brushed_key_then_switch():
        readout.send("x", None)
        readout.press_enter_later(6)

    for swallow in (
        lambda: readout.send("15.476", "Escape"),
        brushed_key_then_gauge,
        brushed_key_then_switch,
        lambda: readout.press("F7"),
        lambda: readout.send("+ř.řýž"),
    ):
        readout.show_an_infeed()
        swallow()
        readout.expect_grey()
    expect(page.locator("#refusal")).to_contain_text("Czech")
    assert readout.status["workpiece"] is None


def test_an_entry_that_is_never_ended_greys_the_number(shop, page):
    page.clock.install()
    readout = Readout(shop, page, "idle")
    readout.show_an_infeed()
    readout.send("15.476", None)
    page.clock.fast_forward(10_000)
    readout.expect_grey()


def test_with_the_focus_on_a_link_or_at_the_overview(shop, page):
    readout = Readout(shop, page, "links")
    link = page.get_by_role("link", name="Readout")
    readout.press("Tab")
    expect(link).to_be_focused()
    readout.send("15.576")
    expect(page.locator("#infeed")).to_have_text("199.6")
    link.focus()
    readout.press("Enter")
    card = page.locator("[data-station=links]")
    expect(card).to_contain_text("OUT OF DATE")
    shop.capture(name="links", value=15.576)
    expect(card).to_contain_text("GRIND")
    readout.send("15.476")
    expect(card).to_contain_text("OUT OF DATE")


def test_the_daemon_hears_of_a_lost_entry_once_it_can_be_reached(shop, page):
    readout = Readout(shop, page, "unheard")
    readout.show_an_infeed()
    page.route("**/entry", lambda route: route.abort(), times=1)
    with page.expect_response("**/entry"):
        readout.send("15.476")
    readout.expect_grey()


def test_changing_the_operator_changes_only_the_operator(shop, page):
    readout = Readout(shop, page, "labels")

    def change_operator(name, serial):
        before = readout.status
        readout.open("F2")
        expect(page.locator("[name=serial]")).to_have_value(serial)
        page.fill("[name=operator]", name)
        readout.press("Enter")
        expect(page.locator("#labels")).to_contain_text(name)
        assert readout.status == before | {"operator": name}

    change_operator("0412", "")
    shop.post("/workpiece", "labels", serial="A1", batch="26-11", counts_up=True)
    readout.show_an_infeed()
    change_operator("0413", "A1")


def test_f4_asks_before_it_ends_an_unfinished_study(shop, page):
    plan = {"kind": "type1", "gauge": "span", "appraisers": ["A"], "pieces": ["1"], "trials": 25}
    shop.post("/study", "study", reference="15,476 mm", **plan)
    readout = Readout(shop, page, "study")
    readout.open("F4")
    expect(page.locator("dialog[open]")).to_contain_text("0 of its 25")
    assert readout.status["study_id"]
    readout.press("Shift+Tab")
    readout.press("Enter")
    expect(page.locator("#verdict")).to_have_text("READY")


def test_the_api_reads_lengths_by_the_same_rule(shop):
    assert shop.capture(name="lengths", value="15,576")["value_mm"] == 15.576
    assert "15.240" in shop.post("/mastering", "lengths", gauge="span", master='0.6"')["display"]["action"]


def test_which_gear_is_answered_by_key_touch_or_barcode(shop, page):
    readout = Readout(shop, page, "questions")
    readout.send("A1")
    for answer, serial in (
        (lambda: readout.press("F1"), "A1"),
        (lambda: readout.send("*SAME"), "A1"),
        (lambda: page.click("#answer-same"), "A1"),
        (lambda: readout.press("F5"), "A2"),
        (lambda: readout.send("*NEXT"), "A3"),
    ):
        readout.send("15.576")
        expect(page.locator("#verdict")).to_have_text("GRIND")
        readout.send("A3" if serial == "A3" else "A2")
        expect(page.locator("#verdict")).to_have_text("WHICH GEAR?")
        expect(page.locator("#refusal")).to_contain_text("first")
        expect(page.locator("#answers button:visible")).to_have_count(2)
        answer()
        expect(page.locator("#answers")).to_be_hidden()
        expect(page.locator("#serial")).to_have_text(serial)
    assert shop.request("POST", "/answer", "questions", answer="same").status_code == 409


def test_ground_since_holds_the_infeed_back_and_its_answer_decides_the_verdict(shop, page):
    """The last span fits both a cut that fell short and a thinner tooth."""
    readout = Readout(shop, page, "cuts")
    for serial, answer, verdict in (
        ("A1", lambda: readout.press("F7"), "GOOD"),
        ("A2", lambda: page.click("#answer-same"), "GRIND"),
    ):
        shop.post("/workpiece", "cuts", serial=serial)
        for span in (15.505, 15.498, 15.492):
            shop.capture(name="cuts", value=span)
        expect(page.locator("#verdict")).to_have_text("GROUND SINCE?")
        assert readout.status["display"]["radial_infeed_mm"] is None
        answer()
        expect(page.locator("#verdict")).to_have_text(verdict)


def test_wear_advice_ends_when_dismissed_or_dressed(shop, page):
    readout = Readout(shop, page, "wear")
    for end in (
        lambda: page.click("#dismiss-correction"),
        lambda: readout.send("*DRESSED"),
        lambda: shop.post("/dressed", "wear"),
    ):
        for _ in range(2):
            shop.post("/workpiece", "wear", serial=None)
            shop.capture(name="wear", value=15.494)
            shop.finish("wear")
        expect(page.locator("#correction")).to_be_visible()
        end()
        expect(page.locator("#correction")).to_be_hidden()
    assert shop.rows("select id from corrections") == []
