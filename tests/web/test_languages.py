"""The readout and the reports in German and Chinese."""

import json
import re
from datetime import datetime, timedelta

import httpx
import pytest
from playwright.sync_api import expect

from gearstock.config.station_file import load_config
from gearstock.files import InputError
from gearstock.store import resolve_url
from tests.support.daemon import PART, gauge, running_daemon, station
from tests.support.shop import full_story, mixed_batch, served

# The names that these tests give to things, and the words that are the same in every language.
NAMES = re.compile(
    r"gearstock|English|Deutsch|grinder-\d|Spur gear|Dirt on the anvils|Wrong gear"
    r"|/no/such/port\w*|`.*?`|\S*[\d-]\S*-\S*"
    r"|\b(span|balls|lost|german|crowded|story|mixed|good|thin|thick|withdrawn|unmeasured|revised|open|mm|JSON)\b"
)
ENGLISH_WORDS = (
    r"(?i)\b(the|of|and|to|is|for|with|not|no|by|at|or|last|gauge|part|stock|size|pass|limits|reading)\b"
)
ALL_TEXT = """() => {
    const copy = document.body.cloneNode(true);
    const labels = [...copy.querySelectorAll("*")].flatMap((node) =>
        ["title", "aria-label", "placeholder"].map((name) => node.getAttribute(name) ?? ""));
    for (const node of copy.querySelectorAll("*")) node.append(" ");
    for (const node of copy.querySelectorAll("code, [data-text], [data-layout]")) node.remove();
    return [document.title, copy.textContent, ...labels].join(" ");
}"""
CLIPPED = """() => [...document.querySelectorAll(
    `.site, .site nav, .controls > button, .job b, .job small, .headline, .caption, .limits, .display, .side h2,
    dialog[open], dialog[open] button`
)].filter((node) => node.scrollWidth > node.clientWidth + 1).map((node) => node.textContent.trim())"""


def leftovers(text, code):
    """In Chinese, any Latin word gives English away. In German, only the commonest do, and a decimal point."""
    pattern = r"[A-Za-z]{3,}" if code == "zh" else rf"{ENGLISH_WORDS}|(?<![\d.])\d+\.\d+(?![\d.])"
    return [found[0] for found in re.finditer(pattern, NAMES.sub(" ", text))]


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    text = station("german", language="de") + gauge()
    for code in ("de", "zh"):
        text += station(f"crowded-{code}-1", "4712") + gauge(calibration_due="2020-01-01")
        text += gauge("balls", comparator=True)
        text += gauge("lost", "sylvac", f"/no/such/port{code}")
    parts = {
        "4711": PART,
        "4712": PART.replace("4711", "4712") + "finish_allowance = 0.015\n[positions]\naround = 2\n",
    }
    with running_daemon(tmp_path_factory.mktemp("shop"), text, parts) as daemon:
        yield daemon


def test_a_status_changes_its_texts_and_keeps_its_numbers_and_codes(shop):
    shop.capture(name="german", value=15.576)
    address = f"{shop.url}/api/v1/stations/german"
    german, english = (
        httpx.get(address + query, trust_env=False).json()["display"] for query in ("", "?lang=en")
    )
    changed = {key: (english[key], german[key]) for key in english if english[key] != german[key]}
    assert changed.pop("machine")[1]["infeed"] == "199,6"
    assert changed == {
        "action": ("Grind, then measure", "Schleifen, dann messen"),
        "stock": ("50.0", "50,0"),
        "infeed": ("199.6", "199,6"),
        "value": ("15.576", "15,576"),
    }
    with httpx.stream(
        "GET", f"{shop.url}/api/v1/events?station=german&type=status&lang=zh", trust_env=False
    ) as stream:
        line = next(it for it in stream.iter_lines() if it.startswith('data: {"name"'))
    assert json.loads(line[6:])["display"]["action"] == "磨削后测量"


def test_an_action_answers_in_the_language_asked_for_and_is_not_done_for_an_unknown_one(shop):
    shop.capture(name="german", value=15.576)
    assert shop.request("POST", "/ground?lang=fr", "german").status_code == 422
    assert shop.status("german")["display"]["freshness"] == "current"
    notes = [shop.post(f"/ground{query}", "german")["display"]["note"] for query in ("", "?lang=en")]
    assert notes == ["Das Zahnrad wurde seitdem geschliffen.", "The gear was ground since."]


def test_an_unknown_language_is_refused_with_those_that_there_are(shop, tmp_path):
    answer = httpx.get(f"{shop.url}/api/v1/stations/crowded-de-1?lang=fr", trust_env=False)
    assert (answer.status_code, answer.json()["detail"]) == (
        422,
        "lang: There is no language 'fr'. Choose en, de or zh.",
    )
    (tmp_path / "station.toml").write_text(station(language="German") + gauge())
    with pytest.raises(InputError, match=r"station\[1\].language: There is no language 'German'"):
        load_config(tmp_path / "station.toml")


def test_a_screen_keeps_its_choice_and_another_tab_may_differ(shop, page):
    shop.capture(name="german", value=15.576)
    page.goto(f"{shop.url}/stations/german")
    expect(page.locator("#stock")).to_have_text("50,0")
    page.locator("#language").select_option("zh")
    expect(page.locator("#verdict")).to_have_text("需磨削")
    other = page.context.new_page()
    other.goto(f"{shop.url}/stations/german?lang=en")
    expect(other.locator("#action")).to_have_text("Grind, then measure")
    page.reload()
    expect(page.locator("#action")).to_have_text("磨削后测量")


def test_a_reading_from_an_earlier_shift_is_listed_by_its_date(shop, page):
    taken = datetime.fromisoformat(shop.capture(name="german", value=15.576)["time"]).astimezone()
    page.clock.set_fixed_time(taken + timedelta(hours=13))
    page.goto(f"{shop.url}/stations/german")
    expect(page.locator("#recent td").first).to_have_text(f"{taken.day}.{taken.month}.{taken.year}")


@pytest.mark.parametrize("code", ["de", "zh"])
def test_the_readout_has_no_english_left_and_nothing_clipped(shop, page, code, tmp_path):
    name = f"crowded-{code}-1"

    def check(step):
        page.screenshot(path=tmp_path / f"{step}.png")
        assert leftovers(page.evaluate(ALL_TEXT), code) == [], step
        assert page.evaluate(CLIPPED) == [], step

    def enter(*lines):
        for text in lines:
            httpx.post(
                f"{shop.url}/api/v1/stations/{name}/entry", json={"text": text}, trust_env=False
            ).raise_for_status()

    page.goto(f"{shop.url}/stations/{name}?lang={code}")
    expect(page.locator("#alerts .error")).to_contain_text("/no/such/port")
    httpx.put(f"{shop.url}/api/v1/stations/{name}/temperature", json={"part_c": 21.5}, trust_env=False)
    enter(f"S:1-{code}-1", "15.676", "15.670", "*GROUND", "15.576", "15.580")
    expect(page.locator("#recent tr")).to_have_count(4)
    check("grind")
    for button in ("open-master", "open-undo", "open-load", "open-temperature", "finish"):
        page.locator(f"#{button}").click()
        expect(page.locator("dialog[open]")).to_be_visible()
        check(button)
        page.locator("dialog[open] [data-close]").click()
    enter("21.66")
    expect(page.locator("#display")).to_have_attribute("data-verdict", "suspect")
    page.keyboard.type("*X")
    page.keyboard.press("Enter")
    expect(page.locator("#refusal")).to_contain_text("*X")
    page.locator("#refusal").evaluate("node => node.textContent = node.textContent.replace(/\\*\\w+/g, '')")
    check("suspect")
    page.keyboard.type("S:102")
    page.keyboard.press("Enter")
    expect(page.locator("#answers")).to_be_visible()
    check("question")


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    url = resolve_url("sqlite:///gearstock.db", tmp_path_factory.mktemp("history"))
    with served(url, [*full_story(), *mixed_batch()]) as pages:
        yield pages


@pytest.mark.parametrize("code", ["de", "zh"])
def test_the_reports_have_no_english_left(history, page, code, tmp_path):
    story = history.path_of("story")
    paths = [
        f"{story}?",
        f"{story}/report?",
        f"{history.path_of('withdrawn')}/report?",
        "/reports/batch?batch=none&",
    ]
    for number, path in enumerate([*paths, "/reports/batch?batch=mixed&part=4711&since=2026-01-01&"]):
        page.goto(f"{history.base_url}{path}lang={code}")
        page.screenshot(path=tmp_path / f"report-{number}.png", full_page=True)
        assert leftovers(page.evaluate(ALL_TEXT), code) == [], path


def test_a_stored_cause_is_shown_in_the_reader_s_language(history):
    path = history.path_of("story")
    assert "one tooth too many" in history.words(path)
    assert "einen Zahn zu viel" in history.words(path, lang="de")
    assert "15,456 – 15,496" in history.words(f"{path}/report", lang="de")


def test_a_refusal_comes_with_its_cure_in_the_station_s_language(shop):
    unknown = shop.request("POST", "/entry", "german", text="P:9999").json()
    assert unknown["detail"].endswith(
        "Es gibt kein Teil „9999“. Nummer prüfen oder eine Teiledatei dafür anlegen."
    )
    assert unknown["detail_code"] == {"code": "refusal.no_such_part", "figures": {"part": "9999"}}
    mistyped = shop.request("PUT", "/temperature", "german", part_c="warm").json()
    assert (mistyped["key"], mistyped["detail"]) == ("part_c", "„warm“ ist keine Zahl.")
