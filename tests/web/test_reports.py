"""The search and the reports, in a browser and on paper."""

import re
import subprocess

import pytest

from gearstock.store import resolve_url
from gearstock.web.history.labels import as_stored, spelt_out
from tests.station.bench import make_part
from tests.support.programs import require_program
from tests.support.shop import ODD_SERIALS, Shift, long_batch, served, whole_shop

PAPERS = ["A4", "Letter"]
SPELT = {
    "two\nlines": r"two\x0alines",
    "two\r\nlines": r"two\x0d\x0alines",
    "two\\x0alines": r"two\x5cx0alines",
}


def crowded_piece(name, day, void=True, **positions):
    """The longest labels, and more of everything than a report lists."""
    words = f"{name} {'Wordy LABEL ' * 20}"[:199] + "x"
    part = make_part(number=words[:63] + "x", name=words, positions=positions)
    shift = Shift(
        day, part, batch=words, operator=words, span={"serial_number": words, "uncertainty_mm": 0.019}
    )
    workpiece = shift.load(words)
    for step in range(7):
        shift.master(15.0, 15.001)
        shift.undo(shift.measure(15.6), words)
        shift.measure(*(15.47 + (6 - step) / 50 + place % 9 / 1000 for place in range(len(part.positions))))
    shift.finish()
    if void:
        shift.void(workpiece, words)
    return shift.relabelled(station=name)


def paper_shop():
    crowded = [*crowded_piece("listed", 9, around=12), *crowded_piece("gridded", 10, around=25, along=6)]
    crowded += crowded_piece("standing", 13, void=False, around=12)
    return [*whole_shop(), *crowded, *long_batch("page", 80, 11), *long_batch("pages", 260, 12)]


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    with served(
        resolve_url("sqlite:///gearstock.db", tmp_path_factory.mktemp("shop")), paper_shop()
    ) as pages:
        yield pages


def printed(page, paper):
    """The text of each sheet."""
    command = [require_program("pdftotext"), "-layout", "-", "-"]
    text = subprocess.run(command, input=page.pdf(format=paper), capture_output=True, check=True).stdout
    return text.decode().split("\f")[:-1]


def test_a_workpiece_keeps_to_one_page(shop, page):
    for station, remark in (("listed", "not stand"), ("gridded", "not stand"), ("standing", "uncertainty")):
        (workpiece,) = shop.items("workpieces", station=station)
        page.goto(f"{shop.base_url}/workpieces/{workpiece['id']}/report")
        for paper in PAPERS:
            (sheet,) = printed(page, paper)
            for expected in (remark, "15.456 – 15.496", "the last 5 of 7", "Signature"):
                assert expected in sheet


def test_a_batch_goes_on_to_numbered_pages_only_when_it_is_long(shop, page):
    page.goto(f"{shop.base_url}/reports/batch?batch=page")
    for paper in PAPERS:
        (sheet,) = printed(page, paper)
        assert len(set(re.findall(r"page-\d+", sheet))) == 80
    page.goto(f"{shop.base_url}/reports/batch?batch=pages")
    for paper in PAPERS:
        sheets = printed(page, paper)
        assert "260 of 260 workpieces" in sheets[0]
        assert sorted(re.findall(r"pages-(\d+)", "".join(sheets))) == [
            f"{number:03}" for number in range(260)
        ]
        assert len(sheets) == 3
        for number, sheet in enumerate(sheets, 1):
            assert f"Page {number} of 3" in sheet
            assert "pages · 4711 rev. B · 15.456 – 15.496" in " ".join(sheet.split())


@pytest.mark.parametrize(
    ("label", "shown"),
    [("\u202eabc", r"\u202eabc"), ("a\x85", r"a\x85"), (r"\u202e", r"\x5cu202e"), ("齿ä", "齿ä")],
)
def test_a_character_that_hides_or_turns_a_label_round_is_spelt_out(label, shown):
    assert (spelt_out(label), as_stored(shown)) == (shown, label)


def test_odd_serials_stay_text_and_can_be_typed_as_they_are_shown(shop, page):
    page.goto(f"{shop.base_url}/history?serial=two%0Alines")
    assert page.get_by_label("Serial").input_value() == r"two\x0alines"
    shown = [SPELT.get(serial, serial) for serial in ODD_SERIALS]
    for text in shown:
        page.get_by_label("Serial").fill(text)
        with page.expect_navigation():
            page.keyboard.press("Enter")
        assert page.locator("#workpieces td:first-child").all_inner_texts() == [text]
    with page.expect_navigation():
        page.locator("#workpieces td:first-child a").click()
    assert page.locator("h1").inner_text() == f"Workpiece {shown[-1]}"
    with page.expect_navigation():
        page.get_by_role("link", name="Batch report").click()
    assert page.locator("h1").inner_text() == r'Batch ../<i>"odd"\x0a?'
    assert page.locator(".piece td:first-child").all_inner_texts() == shown


def test_the_form_keeps_its_filters_in_a_short_address(shop, page):
    page.goto(f"{shop.base_url}/history")
    page.get_by_label("Batch").fill("mixed")
    page.get_by_label("From").fill("2026-03-01")
    page.get_by_label("Time of day, since").fill("06:30")
    page.get_by_label("Verdict").select_option("undersize")
    for _ in range(2):
        with page.expect_navigation():
            page.get_by_role("button", name="Search").click()
        assert page.url == f"{shop.base_url}/history?batch=mixed&verdict=undersize&since=2026-03-01T06%3A30"
    assert page.locator("#workpieces td:first-child").all_inner_texts() == ["thin"]


def test_a_field_offers_the_known_labels_once_it_is_entered(shop, page):
    page.goto(f"{shop.base_url}/history")
    page.get_by_label("Station").focus()
    offered = page.locator("#known-station option")
    offered.first.wait_for(state="attached")
    stations = offered.evaluate_all("options => options.map((option) => option.value)")
    assert stations == ["gridded", "grinder-1", "grinder-2", "listed", "standing"]
