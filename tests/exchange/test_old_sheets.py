"""Wide, foreign and damaged sheets. Part P1 is good from 15.456 to 15.496 over three teeth."""

import io
import json
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from gearstock.cli.import_alone import withdraw_alone
from gearstock.exchange.withdrawing import list_imports
from gearstock.files import InputError
from gearstock.station.records import Reading
from tests.exchange.shop import HEADER, with_a_past
from tests.support.daemon import PART

SHEETS = Path(__file__).parents[1] / "files/sheets"
ROUGH = '[[operation]]\nname = "rough"\nleast_stock = 0.040\nmost_stock = 0.060\n'


@pytest.fixture(autouse=True)
def parts(shop):
    for number in ("P1", "P2"):
        (shop.folder / f"parts/{number}.toml").write_text(PART.replace("4711", number) + ROUGH)


def sheet(name):
    return (SHEETS / name).read_bytes()


def gears(shop):
    return sorted((each.serial or "", each.verdict, each.passes) for each in shop.final_sizes())


def ods(*rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="A">'
            f"{body}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return data.getvalue()


def cells(*texts, more=""):
    cell = '<table:table-cell office:value-type="string" {}><text:p>{}</text:p></table:table-cell>'
    return "".join(cell.format(more, text) for text in texts)


def merged_header():
    with xlsxwriter.Workbook(data := io.BytesIO()) as book:
        page = book.add_worksheet("P1")
        for place, text in {
            "B2:B3": "Date",
            "C2:C3": "S/N",
            "D2:E2": "Span",
            "C4:C5": "G1",
            "F4:F5": 54.93,
        }.items():
            page.merge_range(place, text)
        page.write("F2", "Over balls")
        page.write_row("D3", ["top", "bottom"])
        page.write_column("B4", ["2024-03-14 08:00", "2024-03-14 08:10"])
        page.write_row("D4", [15.52, 15.53])
        page.write_row("D5", [15.47, 15.48])
    return data.getvalue()


TWO = [("1", "good", 1), ("2", "good", 1)]
THIN_AND_THICK = [("1", "undersize", 1), ("2", "grind", 1)]
WIDE = "14.03.2024;1;15,440;15,470;15,476;15,462\n14.03.2024;2;15,520;15,470;15,476;15,489\n"
RESULTS = {
    "merged-cells.xlsx": (None, [("G1", "good", 3), ("G2", "good", 3)]),
    "three-columns.csv": (None, THIN_AND_THICK),
    "positions.csv": (None, [("1", "grind", 1)]),
    "serials-reused.csv": (None, sorted([(serial, "good", 1) for serial in "12345"] * 3)),
    "newest-first.csv": (None, [("1", "good", 2), ("2", "good", 2)]),
    "micrometres.csv": (None, [*TWO, ("3", "good", 1)]),
    "total-row.csv": (None, TWO),
    "part-in-title.csv": (None, TWO),
    "legacy.xls": (None, TWO[:1]),
    "merged header": (merged_header(), [("G1", "good", 2)]),
    "ods": (
        ods(
            cells("serial", "time", "part", "span"),
            cells("G1", more='table:number-rows-spanned="2"') + cells("2024-03-14 08:00", "P1", "15.55"),
            "<table:covered-table-cell/>" + cells("2024-03-14 08:10", "P1", "15.47"),
        ),
        [("G1", "good", 2)],
    ),
    "two lines": ("Teil: P1\nDatum;S/N;Zahnweite;;;\n;;1;2;3;Ø\n;;mm;mm;mm;mm\n" + WIDE, THIN_AND_THICK),
    "Hungarian": ("Rajz P1\nNap;S/N;Mérés 1;Mérés 2;Mérés 3;Átlag\n" + WIDE, THIN_AND_THICK),
    "a total in Finnish": (sheet("total-row.csv").replace(b"Average", b"Keskiarvo") + b"Signed,AB\n", TWO),
    "limits beside the value": (
        "date,part,sn,Span min,Span,Span max,Ball dia\n2024-03-14,P1,1,15.456,15.47,15.496,3.5\n",
        TWO[:1],
    ),
    "limits above and words below": (
        "Part P1\ndate,sn,span\nUSL,,15.496\n2024-03-14,1,15.47\n,2,15.48\n,Suurin,15.48\n,,15.47\n",
        TWO,
    ),
    "passes across": ("date,part,sn,Wk before,Wk after\n2024-03-14,P1,1,15.56,15.47\n", [("1", "good", 2)]),
    "merged cells saved as CSV": (
        "date,part,sn,span\n2024-03-14,P1,1,15.56\n,,,15.52\n,,,15.47\n,,2,15.48\n",
        [("1", "good", 3), ("2", "good", 1)],
    ),
    "newest day first": (
        "date,part,sn,span\n2024-03-15,P1,2,15.56\n2024-03-15,P1,2,15.47\n2024-03-14,P1,1,15.47\n",
        [("1", "good", 1), ("2", "good", 2)],
    ),
    "placeholders": (
        HEADER
        + "".join(
            f"2024-03-14,P1,{serial},span,15.47\n"
            for serial in ["-", "-", "n/a", "n/a", "brak", "brak", "0", "0", "1", "2"]
        ),
        [("", "good", 1)] * 8 + TWO,
    ),
    "a finished gear cannot grow": (
        "time,part,sn,span\n2024-03-14 08:00,P1,1,15.44\n2024-03-14 09:00,P1,1,15.56\n2024-03-14 09:10,P1,1,15.47\n",
        [("1", "good", 2), ("1", "undersize", 1)],
    ),
    "a position with a slip": ("date,part,sn,Wk1,Wk2,Wk3\n2024-03-14,P1,1,15.47,155.1,15.47\n", []),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_sheet_gives_its_gears_and_gives_them_once(shop, name):
    content, expected = RESULTS[name]
    assert shop.take(content or sheet(name)).bad_rows == []
    assert shop.take(content or sheet(name)).readings == 0
    assert gears(shop) == expected


def test_a_second_title_changes_the_part_and_the_lot(shop):
    rows = "Part No. {},Lot: {}\ndate,sn,span\n2024-03-14,1,15.47\n"
    report = shop.take(
        "".join(rows.format(*each) for each in (("P1", "A"), ("P2", "B"), ("P9", "C"))), dry_run=True
    )
    assert [(each.part, each.batch) for each in report.gears] == [("P1", "A"), ("P2", "B")]
    assert [row.line for row in report.bad_rows] == [9]


@pytest.mark.parametrize(("name", "serial"), [("cp1250", "KOŁO-12"), ("cp1251", "Б-12"), ("gbk", "轴-12")])
def test_a_code_page_is_named_or_the_pcs_own_or_shown_as_a_guess(shop, monkeypatch, name, serial):
    data = sheet(f"{name}.csv")
    (note,) = shop.take(data, dry_run=True).notes
    assert "read as cp1252" in note
    assert serial.encode(name).decode("cp1252") in note
    assert shop.take(data, dry_run=True, encoding=name).gears[0].serial == serial
    monkeypatch.setattr("locale.getencoding", lambda: name)
    assert shop.take(data, dry_run=True).gears[0].serial == serial


def test_dates_of_asia_and_central_europe(shop):
    shop.take(sheet("dates.csv"))
    times = [f"{each.time.astimezone():%F %R}" for each in shop.records(Reading)]
    assert times == [
        f"2024-03-14 {at}"
        for at in ["08:00", "00:00", "08:00", "08:00", "08:00", "14:00", "08:00", "08:30", "08:00"]
    ]


DAILY = HEADER + "".join(f"2024-03-{day},P1,{serial},span,15.47\n" for day in (14, 15) for serial in "123")


def test_what_cannot_be_known_is_asked(shop):
    with pytest.raises(InputError, match="--year-first"):
        shop.take(sheet("year-first.csv"))
    report = shop.take(sheet("year-first.csv"), dates="year-first", dry_run=True)
    assert [each.time[:10] for each in report.gears] == ["2024-03-14", "2024-03-15", "2024-04-01"]
    with pytest.raises(InputError, match="--reused-after"):
        shop.take(DAILY)
    assert [shop.take(DAILY, reused_after_days=days, dry_run=True).workpieces for days in (0.5, 30)] == [6, 3]
    unlike = "Part P1\ndate,sn,Alku,Loppu\n2024-03-14,1,15.56,15.47\n"
    with pytest.raises(InputError, match="may not all be positions"):
        shop.take(unlike)
    assert shop.take(unlike, uses={"Alku": "unused"}).gears[0].verdict == "good"


def test_destroyed_serials_are_refused(shop):
    report = shop.take(sheet("serials-as-floats.csv"))
    assert (report.outcome, report.bad) == ("refused", 4)
    assert "spreadsheet destroyed" in report.bad_rows[0].problem
    assert shop.take(sheet("serials-as-floats.csv"), uses={"serial": "unused"}).workpieces == 4


def test_deviations_need_a_size_that_is_beyond_doubt(shop):
    data, headings = sheet("micrometres.csv"), {"value": "Deviation µm"}
    assert shop.take(data, headings=headings, dry_run=True).gears[1].readings == "15.491"
    (shop.folder / "parts/P1.toml").write_text(PART.replace("4711", "P1").replace("15.496", "15.466"))
    with pytest.raises(InputError, match="--deviation-from"):
        shop.take(data)
    assert shop.take(data, deviation_from="middle").gears[1].readings == "15.476"


@pytest.mark.parametrize("value", ['"15,576"', "15.576", "15.58"])
def test_a_size_under_a_heading_in_micrometres_is_not_taken_for_a_good_deviation(shop, value):
    data = (
        f"time,part,serial,Span (µm)\n2024-03-14,P1,1,{value}\n2024-03-14,P1,2,15.5\n2024-03-14,P1,3,-3.25\n"
    )
    report = shop.take(data, dry_run=True)
    assert [(row.line, "thousands separator" in row.problem) for row in report.bad_rows] == [(2, True)]
    assert shop.take(data, deviation_from="middle").gears[0].readings == "15.4916"


def test_an_operation_has_its_own_limits(shop):
    shop.take(HEADER + "2024-03-14,P1,1,span,15.576\n", operation="rough")
    assert [(each.operation, each.verdict) for each in shop.records(Reading)] == [("rough", "good")]


def test_a_gear_is_judged_over_all_files_and_again_when_one_is_withdrawn(shop):
    march, april = (shop.take(sheet(f"{month}.csv")).import_id for month in ("march", "april"))
    assert gears(shop) == [("1", "undersize", 2)]
    withdraw_alone(shop.config, march, "Wrong gauge")
    assert gears(shop) == [("1", "good", 1)]
    withdraw_alone(shop.config, april, "Wrong too")
    assert gears(shop) == []
    shop.take(sheet("march.csv"))
    withdraw_alone(shop.config, shop.take(sheet("april.csv")).import_id, "Again")
    assert gears(shop) == [("1", "undersize", 1)]


def test_an_import_is_previewed_withdrawn_and_made_again(shop, command):
    file = shop.file(sheet("three-columns.csv") + b"14.03.2024,08:20,P1,,15.47,15.47,15.47\n")
    shown = " ".join(command("import", shop.station_file, file, "--dry-run").stdout.decode().split())
    assert "#6 Wk 2 15.470 span position 2" in shown
    assert "P1 1 15.440 15.470 15.476 undersize" in shown
    for _ in range(2):
        import_id = json.loads(command("import", shop.station_file, file, "--json").stdout)["import_id"]
        assert gears(shop) == [("", "good", 1), *THIN_AND_THICK]
        assert import_id.encode() in command("withdraw", shop.station_file).stdout
        assert "Say why" in command("withdraw", shop.station_file, import_id).stderr
        assert (
            b"Withdrew 9 readings"
            in command("withdraw", shop.station_file, import_id, "--reason", "Oops").stdout
        )
        assert gears(shop) == []
    assert "already" in command("withdraw", shop.station_file, import_id, "--reason", "Oops").stderr
    assert [each.withdrawn for each in list_imports(shop.config.database)] == ["Oops", "Oops"]


def test_an_export_is_withdrawn_and_imported_again(shop, other_shop):
    with_a_past(shop)
    first = other_shop.take(export := shop.export("csv"))
    withdraw_alone(other_shop.config, first.import_id, "Too soon")
    assert gears(other_shop) == []
    # Two of the nine were void before, and stay as they are.
    assert [other_shop.take(export).readings for _ in range(2)] == [7, 0]
    assert gears(other_shop) == gears(shop)


PAST_LIMITS = {
    "line 2: This line is longer": HEADER + "1," * 600_000,
    "wider than the limit": HEADER + "1," * 2000,
    "20,000,000 cells": ods(*[cells("x", more='table:number-columns-repeated="9999999"')] * 3),
    "nested past": ods("<a>" * 200 + "</a>" * 200),
    "A cell is longer": ods(cells('<text:s text:c="999999999"/>')),
}


@pytest.mark.parametrize("problem", PAST_LIMITS)
def test_limits(shop, problem):
    with pytest.raises(InputError, match=problem):
        shop.take(PAST_LIMITS[problem], dry_run=True)


def test_errors_in_cells_make_their_rows_bad(shop):
    with xlsxwriter.Workbook(data := io.BytesIO()) as book:
        page = book.add_worksheet()
        page.write_row(0, 0, ["date", "part", "sn", "lot", "Wk 1", "Wk 2"])
        for row, column in enumerate((1, 2, 3, 5), 1):
            page.write_row(row, 0, ["2024-03-14", "P1", row, "L1", 15.47, 15.48])
            page.write_formula(row, column, "=Z9", None, "#REF!")
    assert ["#REF!" in row.problem for row in shop.take(data.getvalue()).bad_rows] == [True] * 4
    error = '<table:table-cell office:value-type="string" office:string-value="" calcext:value-type="error"/>'
    data = ods(cells("date", "part", "sn", "Wk 1", "Wk 2"), cells("2024-03-14", "P1", "1", "15.47") + error)
    assert "#ERROR!" in shop.take(data).bad_rows[0].problem


@pytest.mark.parametrize(("word", "count"), [("brak", 2), ("sin número", 2), ("なし", 2), ("puuttuu", 1)])
def test_a_word_in_every_serial_is_a_placeholder_or_is_shown(shop, word, count):
    report = shop.take(HEADER + f"2024-03-14,P1,{word},span,15.47\n" * 2, dry_run=True)
    assert report.workpieces == count
    assert any(word in note for note in report.notes) == (count == 1)


def test_eras_wide_digits_and_french_passes(shop):
    days = ["R6.3.14", "令和6年3月14日", "民國113年3月14日", "令和元年5月7日", "H30.3.14"]
    rows = "".join(f"{day};P1;{at};15,56;１５．４７\n" for at, day in enumerate(days, 1))
    report = shop.take("Date;Part;N° de série;Wk avant;Wk après\n" + rows, dry_run=True)
    assert sorted((gear.time[:10], gear.readings) for gear in report.gears) == [
        (day, "15.560 -> 15.470") for day in ["2018-03-14", "2019-05-07", *["2024-03-14"] * 3]
    ]


@pytest.mark.parametrize("files", [1, 3])
def test_a_batch_is_marked_only_where_no_new_stock_tells_gears_apart(shop, files):
    rows = [
        "2024-01-04 08:00,P1,1,span,15.44\n",
        "2024-03-04 08:00,P1,1,span,15.56\n2024-03-04 08:10,P1,1,span,15.47\n",
        "2024-05-04,P1,1,span,15.48\n",
    ]
    for text in ["".join(rows)] if files == 1 else rows:
        shop.take(HEADER + text)
    assert sorted((each.batch or "", each.verdict) for each in shop.final_sizes()) == [
        ("", "good"),
        ("", "undersize"),
        ("(reused 2024-05-04)", "good"),
    ]
    assert shop.take(HEADER + "".join(rows)).readings == 0
