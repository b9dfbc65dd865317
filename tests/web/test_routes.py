"""Pages, reports and exports of gears that were loaded more than once."""

import pytest

from gearstock.exchange.exporting import export
from gearstock.exchange.formats import Format
from gearstock.station.records import Finish, Reading, Workpiece
from gearstock.store import Filter
from tests.exchange.shop import Shop, as_imported
from tests.support.in_process import run_command
from tests.support.routes import Floor, mixed_shop
from tests.support.shop import served

CONDEMNED = "This gear is undersize"


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    return Shop(tmp_path_factory.mktemp("routes") / "shop")


@pytest.fixture(scope="module", autouse=True)
def pages(shop):
    with served(shop.config.database, mixed_shop().records) as pages:
        yield pages


@pytest.mark.parametrize("ending", ["", "/report"])
def test_a_condemned_gear_has_no_good_report(pages, ending):
    for visit in ("scrap2", "spoilt1"):
        words = pages.words(f"/workpieces/{visit}{ending}")
        assert "Undersize 15.476 mm" in words
        assert CONDEMNED in words
    for visit in ("reused2", "dirt2"):
        words = pages.words(f"/workpieces/{visit}{ending}")
        assert "Good 15.476 mm" in words
        assert CONDEMNED not in words
    assert "Another gear has this serial too" in pages.words(f"/workpieces/reused2{ending}")
    assert "not the gear's latest result" in pages.words(f"/workpieces/rework1{ending}")


@pytest.mark.parametrize("ending", ["", "/report"])
def test_a_visit_shows_its_own_limits_and_the_whole_route(pages, ending):
    words = pages.words(f"/workpieces/rough0{ending}")
    assert "Limits as they were then 15.516 – 15.556" in words
    assert "It is not the final size" in words
    for stop in ("15.720 15.676 – 15.776 Good", "15.536 15.516 – 15.556 Good", "15.472 15.456 – 15.496 Good"):
        assert stop in words


def test_the_api_gives_the_route_and_the_condemning_reading(pages):
    scrap = pages.get("/api/v1/workpieces/scrap2").json()
    assert (scrap["rejudged"]["verdict"], scrap["condemned_by"]["value_mm"]) == ("undersize", 15.44)
    assert [stop["workpiece"]["id"] for stop in scrap["route"]] == ["scrap1", "scrap2"]
    assert len(pages.items("workpieces", operation="hobbed")) == 12


def test_a_batch_counts_each_gear_once(pages):
    for operation in ("", "rough"):
        words = pages.words("/reports/batch", batch="L1", operation=operation)
        assert "12 of 12 workpieces finished" in words
        assert "12 of 12 right first time" in words
    words = pages.words("/reports/batch", batch="L2")
    assert "4 of 9 workpieces finished within the limits Good 4 Undersize 4 Unfinished 1" in words
    assert "3 of 9 right first time" in words
    assert "counted as different gears: reused." in words
    # A period that ends before the gear was spoilt does not make it good.
    loaded = pages.get("/api/v1/workpieces/spoilt2").json()["time"]
    assert "2 of 5 workpieces" in pages.words("/reports/batch", batch="L2", until=loaded)
    assert "hobbed, rough, final" in pages.get("/reports/batch?batch=L1&operation=ruff").text


@pytest.mark.parametrize(
    ("later", "warned"), [((15.510,), True), ((15.510, 15.480), False), ((15.480,), False)]
)
def test_reports_tell_of_a_thick_reading_at_a_later_visit_with_no_result(tmp_path, later, warned):
    floor = Floor()
    floor.visit("X1", 15.490, id="first")
    floor.visit("X1", *later, finished=False)
    with served(Shop(tmp_path / "shop").config.database, floor.records) as pages:
        assert ("measured too thick since" in pages.words("/workpieces/first/report")) == warned
        batch = pages.words("/reports/batch", batch="L1")
    assert ("Counted as good, but measured too thick since" in batch) == warned
    assert "The plant" not in batch


@pytest.mark.parametrize(
    ("station", "sizes", "warned"),
    [
        ("g1", (15.490,), True),
        ("g1", (15.540, 15.490), True),
        ("g1", (15.507, 15.490), False),
        ("g2", (15.490,), False),
    ],
    ids=["no cut", "a cut from more than was left", "rework", "one clock"],
)
def test_reports_flag_a_good_that_only_two_clocks_put_after_a_too_thick(tmp_path, station, sizes, warned):
    floor = Floor()
    floor.visit("X1", 15.505, station="g2")
    floor.visit("X1", *sizes, station=station, id="good")
    with served(Shop(tmp_path / "shop").config.database, floor.records) as pages:
        assert ("Station g2 found this gear too thick" in pages.words("/workpieces/good/report")) == warned
        assert ("found too thick at another station" in pages.words("/reports/batch", batch="L1")) == warned


def test_stats_go_by_operation(shop):
    printed = run_command(
        "stats", shop.config.path, "--part", "4711", "--batch", "L1", "--operation", "rough"
    )
    words = " ".join(printed.stdout.split())
    assert "15.516 to 15.556 mm" in words
    assert "hobbed to rough 12 +25.0 5.2 +20.0 +30.0 +12.5" in words


def test_exports_carry_the_operation(shop, tmp_path):
    other, kinds = Shop(tmp_path / "other"), Reading | Workpiece | Finish
    other.take(shop.export("csv"))
    assert as_imported(other.records(kinds)) == as_imported(shop.records(kinds))
    for workpieces in (False, True):
        dfq = b"".join(export(shop.config.database, Filter(serial="G0"), Format.DFQ, workpieces)).decode()
        for line in ("K0100 3", "K2002/2 rough: Span", "K2110/2 15.516", "K2110/3 15.456"):
            assert line in dfq
