"""`gearstock history` and `gearstock import` with no daemon running."""

import codecs
import json

import openpyxl
import pytest

from gearstock.cli.history_table import visible
from gearstock.station.records import Reading
from tests.exchange.shop import HEADER, csv_rows, with_a_damaged_part, with_a_past

FIXED_KEYS = "id time station gauge part serial measures raw value_mm thickness_mm verdict cause"


def test_json_is_a_list_of_readings_oldest_first_in_millimetres(shop, command):
    with_a_past(shop)
    found = json.loads(command("history", shop.station_file, "--format", "json").stdout)
    assert "".join(each["serial"] for each in found) == "111223R145"
    assert set(found[0]) >= {*FIXED_KEYS.split(), "stock_per_flank_mm", "radial_infeed_mm"}
    assert (found[0]["time"], found[0]["radial_infeed_mm"]) == (
        "2025-07-14T08:02:00.000007Z",
        pytest.approx(0.1997, abs=1e-4),
    )
    assert found[1]["void"]["reason"] == "Dirt"
    (ring,) = json.loads(command("history", shop.station_file, "--part", "R-7", "--format", "json").stdout)
    assert ring["value_mm"] == pytest.approx(96.0882)


def test_a_file_takes_its_format_from_its_name_and_only_a_file_has_the_mark_for_excel(shop, command):
    with_a_past(shop)
    for name in ("a.CSV", "a.xlsx", "a.dfq"):
        done = command("history", shop.station_file, "--serial", "1", "--output", shop.folder / name)
        assert (done.returncode, done.stdout, done.stderr) == (0, b"", "")
    piped = command("history", shop.station_file, "--serial", "1", "--format", "csv").stdout
    assert (shop.folder / "a.CSV").read_bytes() == codecs.BOM_UTF8 + piped
    assert [row["value"] for row in csv_rows(piped)] == ["15.576", "15.47", "15.48"]
    assert openpyxl.load_workbook(shop.folder / "a.xlsx").active.max_row == 4
    assert (shop.folder / "a.dfq").read_bytes().count(b"K0001/1 ") == 3


def test_the_table_is_in_local_time_and_spells_out_control_characters(shop, command):
    assert command("history", shop.station_file).stdout == b"No readings were found.\n"
    *_, finish = records = shop.piece("a\n\x1b[2J", 15.576, 15.48)
    shop.save(*records, shop.void(finish))
    _, first, _ = command("history", shop.station_file).stdout.decode().splitlines()
    assert " ".join(first.split()) == (
        r"2025-07-14 10:02:00 +02:00 grinder-1 4711 a\n\x1b[2J 1 span 15.576 mm 50.0 µm grind"
    )
    _, piece = command("history", shop.station_file, "--workpieces").stdout.decode().splitlines()
    assert piece.split()[-6:] == ["2", "span", "15.480", "mm", "VOID:", "Dirt"]


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("--format xlsx", "A workbook needs a file"),
        ("--output a.xls", "tells no format"),
        ("--format csv --output gearstock.db", "overwrite the station's own file"),
        ("--output nowhere/a.csv", "cannot be written"),
        ("--since yesterday", "is no date"),
    ],
)
def test_history_refuses_with_the_cause(shop, command, monkeypatch, arguments, said):
    monkeypatch.chdir(shop.folder)
    done = command("history", "station.toml", *arguments.split())
    assert (done.returncode, done.stdout) == (2, b"")
    assert said in done.stderr


def test_an_export_that_fails_keeps_the_old_file_and_marks_a_pipe(shop, command):
    with_a_damaged_part(shop)
    earlier = shop.file("the last export", "out.csv")
    assert command("history", shop.station_file, "--workpieces", "--output", earlier).returncode == 2
    assert (earlier.read_text(), list(shop.folder.glob("out*"))) == ("the last export", [earlier])
    done = command("history", shop.station_file, "--workpieces", "--format", "csv")
    assert done.returncode == 2
    assert done.stdout.startswith(b"time,")
    assert done.stdout.splitlines()[-1].startswith(b"INCOMPLETE")


def test_only_what_cannot_be_printed_is_spelt_out():
    assert visible("C:\\shop\\old.csv: \x1b\n") == r"C:\shop\old.csv: \x1b\n"


def test_import_lists_bad_rows_and_exits_2_until_they_are_skipped(shop, command):
    old = shop.file(HEADER + "2024-03-14,4711,1,span,15.48\n2024-03-14,4711,2,span,\x1b?\n")
    refused = command("import", shop.station_file, old)
    assert (refused.returncode, refused.stdout, shop.records()) == (2, b"", [])
    assert f'{old}: line 3: "\\x1b?" is not a number.' in refused.stderr
    assert "--skip-bad-rows" in refused.stderr
    tried = command("import", shop.station_file, old, "--skip-bad-rows", "--dry-run", "--json")
    report = json.loads(tried.stdout)
    assert (tried.returncode, report["outcome"], report["readings"], shop.records()) == (0, "checked", 1, [])
    done = command("import", shop.station_file, old, "--skip-bad-rows")
    assert done.stdout == b"Imported 1 reading and 1 workpiece. Skipped: 1 bad row.\n"


def test_import_takes_its_options(shop, command):
    old = shop.file("time;Gear;value\n01/02/2024 12:00;007;15,48\n")
    options = "--map", "serial=Gear", "--set", "part=4711", "--set", "measures=span"
    assert "--day-first or --month-first" in command("import", shop.station_file, old, *options).stderr
    assert "is not understood" in command("import", shop.station_file, old, "--set", "value=15.48").stderr
    assert "no such file" in command("import", shop.station_file, shop.folder / "none.csv").stderr
    assert command("import", shop.station_file, old, *options, "--day-first").returncode == 0
    (reading,) = shop.records(Reading)
    assert (reading.serial, reading.time.isoformat()) == ("007", "2024-02-01T11:00:00+00:00")
