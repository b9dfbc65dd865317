"""axe-core finds nothing on any page, in either theme, and nothing sticks out of a small screen."""

import contextlib
import re
from datetime import UTC, datetime, timedelta
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pytest
from playwright.sync_api import expect

from gearstock.store import resolve_url
from gearstock.store.overview import Overview
from gearstock.web.app import build_history_app
from gearstock.web.pages import templates
from gearstock.web.plant.app import add_plant_pages
from tests.access.plant import PASSWORD, USERS, add_user
from tests.support.daemon import PART, Daemon, gauge, station, write_station_file
from tests.support.in_process import run_command
from tests.support.postgres import Postgres
from tests.support.programs import missing
from tests.support.routes import OPERATIONS
from tests.support.shop import Shift, full_story, long_batch, mixed_batch, served, store_records

AXE = Path(__file__).parents[1] / "javascript" / "node_modules" / "axe-core" / "axe.min.js"
# Only colours differ between the themes. Changing the colours of a page that is open saves loading it twice.
AUDIT = """async (rules) => {
  const found = [];
  for (const [theme, runOnly] of [["dark", rules], ["light", ["color-contrast", "link-in-text-block"]]]) {
    document.documentElement.dataset.theme = theme;
    const { violations } = await axe.run({ runOnly, resultTypes: ["violations"], preload: false });
    for (const { id, nodes } of violations) {
      found.push(...nodes.map((node) => `${theme} ${id} ${node.target}: ${node.failureSummary}`));
    }
  }
  return found;
}"""
RULES = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"]
# A list, a date and a time do not scroll, so what does not fit in them is cut off.
CLIPPED = """() => {
  const fields = [...document.querySelectorAll("select:not([size]), [type=date], [type=time]")].filter((field) => {
    if (!field.checkVisibility()) return false;
    const free = field.cloneNode(true);
    if (field.options) free.replaceChildren(...[...field.selectedOptions].map((option) => option.cloneNode(true)));
    Object.assign(free.style, { position: "absolute", width: "auto" });
    field.after(free);
    const needed = free.offsetWidth;
    free.remove();
    return needed > field.offsetWidth + 1;
  });
  const page = document.documentElement.scrollWidth > innerWidth ? ["the page"] : [];
  const spilt = [...document.querySelectorAll("button, nav, .scrolls")]
    .filter((each) => each.scrollWidth > each.clientWidth + 1);
  return [...page, ...[...fields, ...spilt].map((each) => each.name || each.id || each.textContent)];
}"""
STUDY = {"kind": "type1", "gauge": "span", "appraisers": ["A"], "pieces": ["master"], "trials": 10}

# The template, its server, its address, and what shows that it is complete.
PAGES = [
    ("overview.html", "shop", "/", ".card[data-freshness=current]"),
    ("readout.html", "shop", "/stations/left", "#display[data-verdict=grind]"),
    ("readout.html", "shop", "/stations/left?lang=de", "#display[data-verdict=grind]"),
    ("sign_in.html", "stranger", "/sign-in", "form.sign-in"),
    ("error.html", "shop", "/nowhere", "h1"),
    ("gauges.html", "shop", "/gauges", "#replaces option"),
    ("import.html", "shop", "/import", "#form"),
    ("parts.html", "shop", "/parts", "#parts td"),
    ("calculator/page.html", "shop", "/calculator?file=4711.toml", "#drawings svg"),
    ("history/search.html", "shop", "/history?batch=mixed&operation=final", "#workpieces td"),
    ("history/search.html", "shop", "/history?serial=story&view=readings", "#readings .void"),
    ("history/workpiece.html", "shop", "/workpieces/{piece}", "#outcome"),
    ("history/workpiece.html", "shop", "/workpieces/{piece}?lang=de", "#outcome"),
    ("history/workpiece_report.html", "shop", "/workpieces/{piece}/report", ".sheet"),
    ("history/batch_report.html", "shop", "/reports/batch?batch=mixed", ".sheet"),
    ("quality.html", "shop", "/quality?part=4711&batch=long", "#histogram svg"),
    ("studies.html", "shop", "/studies", "td"),
    ("study.html", "shop", "/studies/{study}", ".chart svg"),
    ("plant/overview.html", "plant", "/", ".tile"),
    ("plant/releases.html", "plant", "/releases", "td"),
    ("plant/release.html", "plant", "/releases?part=4711", "#changes"),
]


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shop")
    text = USERS + station("left") + gauge() + station("right") + gauge()
    station_file = write_station_file(folder, text, {"4711": PART + OPERATIONS})
    url, story = resolve_url("sqlite:///gearstock.db", folder), full_story()
    store_records(url, [*story, *mixed_batch(), *long_batch("long", 30)])
    token = add_user(station_file, "bot", "engineer", "--token")
    add_user(station_file, "ann", "engineer")

    with contextlib.closing(Daemon(station_file)) as daemon:
        signed_in = daemon.start().http.post("/sign-in", data={"name": "ann", "password": PASSWORD})
        daemon.cookies = [
            {"name": name, "value": it, "url": daemon.url} for name, it in signed_in.cookies.items()
        ]
        daemon.http.headers["Authorization"] = f"Bearer {token}"
        study = daemon.post("/study", "right", **STUDY, reference="15.475")["study_id"]
        for span in [15.475, 15.477] * 5:
            daemon.capture(name="right", value=span)
        daemon.request("DELETE", "/study", "right").raise_for_status()
        daemon.post("/workpiece", "left", serial="A1")
        daemon.capture(name="left", value=15.576)
        daemon.ids = {"piece": story[-1].workpiece_id, "study": study}
        yield daemon


@pytest.fixture(scope="module")
def stranger(shop):
    return SimpleNamespace(url=shop.url, cookies=[], ids={})


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    """The part has a release, and a draft that differs from it."""
    folder = tmp_path_factory.mktemp("plant")
    shift = Shift(1)
    shift.now = datetime.now(UTC) - timedelta(hours=1)
    shift.piece("A1", 15.476)
    with Postgres() as postgres, contextlib.ExitStack() as stack:
        address = postgres.create_database()
        office = write_station_file(folder, f'[plant]\ndatabase = "{address}"\n')
        draft = folder / "parts" / "4711.toml"
        assert run_command("part", "release", office, draft).returncode == 0
        draft.write_text(PART.replace("15.496", "15.486"))

        def plant_app(history):
            overview = stack.enter_context(contextlib.closing(Overview(history)))
            return add_plant_pages(build_history_app(history), overview, draft.parent)

        with mock.patch("tests.support.shop.build_history_app", plant_app):
            pages = stack.enter_context(served(resolve_url(address, folder), shift.records))
        yield SimpleNamespace(url=str(pages.base_url).rstrip("/"), cookies=[], ids={})


def visit(server, page, path, ready):
    page.context.add_cookies(server.cookies)
    page.goto(server.url + path.format(**server.ids))
    expect(page.locator(ready).first).to_be_attached()


def faults(page):
    if not AXE.exists():
        missing("axe-core")
    if page.evaluate("typeof axe") == "undefined":
        page.evaluate(AXE.read_text(encoding="utf-8"))
    return [*page.evaluate(AUDIT, RULES), *(f"clipped: {each}" for each in page.evaluate(CLIPPED))]


def audit(page):
    found = faults(page)
    assert not found, "\n".join(found)


def test_every_page_is_listed():
    sources = {name: templates.loader.get_source(templates, name)[0] for name in templates.list_templates()}
    frames = {name: re.findall(r"""{%-? extends ["'](.+?)["']""", text) for name, text in sources.items()}
    pages = {name for name, frame in frames.items() if frame}.difference(*frames.values())
    assert pages == {template for template, *_ in PAGES}


@pytest.mark.parametrize(("template", "server", "path", "ready"), PAGES, ids=[each[0] for each in PAGES])
def test_a_page(request, page, template, server, path, ready):
    visit(request.getfixturevalue(server), page, path, ready)
    page.evaluate("for (const each of document.querySelectorAll('details')) each.open = true")
    audit(page)


def test_the_calculators_other_views(shop, page):
    visit(shop, page, "/calculator#ratios", "#ratios-answer svg")
    page.evaluate("for (const each of document.querySelectorAll('[data-view]')) each.hidden = false")
    audit(page)


def test_the_readouts_dialogs_and_keypad(shop, page):
    visit(shop, page, "/stations/left", "#capture.primary")
    page.locator("#keypad-toggle").click()
    for name in (
        "open-part",
        "open-operation",
        "open-load",
        "open-undo",
        "open-master",
        "open-temperature",
        "capture",
    ):
        page.click(f"#{name}")
        expect(page.locator("dialog[open]")).to_be_visible()
        audit(page)
        page.locator("dialog[open] [data-close]").click()


def test_each_verdict_and_a_dead_number(shop, page):
    visit(shop, page, "/stations/right", "#capture.primary")
    for value, verdict in ((15.476, "good"), (15.44, "undersize"), (21.66, "suspect"), (15.576, "grind")):
        shop.capture(name="right", value=value)
        expect(page.locator("#display")).to_have_attribute("data-verdict", verdict)
        audit(page)
    expect(page.locator("#display")).to_have_css("background-color", "rgb(255, 238, 170)")
    shop.post("/ground", "right")
    expect(page.locator("#stock")).to_have_css("text-decoration-line", "line-through")
    expect(page.locator("#stock")).to_have_css("color", "rgb(138, 145, 155)")
    expect(page.locator("#display")).to_have_css("background-color", "rgb(255, 255, 255)")
    audit(page)
    page.evaluate("import('/static/readout/display.js').then((display) => display.showDaemonLost())")
    audit(page)


def test_the_sign_in_has_the_keypad(stranger, page):
    visit(stranger, page, "/sign-in", "form.sign-in")
    page.click("#keypad-toggle")
    page.get_by_label("Password").click()
    page.get_by_role("button", name="q", exact=True).click()
    expect(page.get_by_label("Password")).to_have_value("q")
    audit(page)


def test_the_audit_can_fail(stranger, page):
    visit(stranger, page, "/sign-in", "form.sign-in")
    page.evaluate("""() => {
      document.querySelector("h1").style.color = "#ddd";
      document.querySelector("main").insertAdjacentHTML("beforeend", "<input type=date name=narrow>");
      document.querySelector("[name=narrow]").style.width = "3rem";
    }""")
    found = [" ".join(each.split()[:2]) for each in faults(page)]
    assert found == ["dark label", "light color-contrast", "clipped: narrow"]
