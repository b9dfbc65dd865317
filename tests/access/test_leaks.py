"""Part numbers stay in the parts folder, and database passwords stay out of sight."""

from urllib.parse import quote

import pytest

from tests.access.plant import DATABASE_PASSWORD, STATION
from tests.support.daemon import PART, write_station_file
from tests.support.in_process import run_command
from tests.support.waiting import wait_until

FILES = "/api/v1/parts/files"


def test_no_part_number_reaches_outside_the_parts_folder(guarded):
    outside = guarded.folder / "outside.toml"
    outside.write_text(text := PART.replace("4711", "outside"))
    opened, before = guarded.get("/parts/files/4711.toml"), set(guarded.folder.rglob("*.toml"))
    ways_out = ["../outside", "..\\outside", str(outside.with_suffix("")), "a/../../outside", "．．／outside"]
    for way in ways_out:
        for file in (quote(f"{way}.toml", safe=""), quote(quote(f"{way}.toml", safe=""))):
            edit = {"version": opened["version"], "fields": opened["fields"]}
            assert guarded.http.get(f"{FILES}/{file}").status_code in (404, 422)
            assert guarded.http.put(f"{FILES}/{file}", json=edit).status_code in (404, 422)
        for number in (way, f"{way}.toml"):
            assert "There is no part" in guarded.request("PUT", "/part", part=number).json()["detail"]
        # A number has at most 64 characters, and the temporary folder's path may have more.
        guarded.http.post(FILES, json={"fields": opened["fields"] | {"number": way[:64]}}).raise_for_status()
    made = set(guarded.folder.rglob("*.toml")) - before
    assert [path.parent for path in made] == [guarded.folder / "parts"] * len(ways_out)
    assert outside.read_text() == text


def test_a_password_from_the_environment_reaches_no_page_or_log(guarded):
    wait_until(lambda: guarded.status()["storage"]["plant_problem"])
    paths = [
        "/",
        "/stations/grinder-1",
        "/history",
        "/api/v1/stations",
        "/metrics",
        "/healthz",
        "/openapi.json",
    ]
    shown = guarded.log + "".join(guarded.http.get(path).raise_for_status().text for path in paths)
    assert "plant" in guarded.log
    assert "Tr1ple" not in shown


@pytest.mark.parametrize(
    "line",
    [
        'database = "postgresql://grinder:Tr1ple@127.0.0.1:PORT/plant"',
        'database = "postgresql://grinder:${PLANT_PASSWORD}@127.0.0.1:PORT/plant"',
        'database = "postgresql://grinder@127.0.0.1:PORT/plant?password=Tr1ple"',
        'database = "postgresql://grinder:a@Tr1ple@127.0.0.1:PORT/plant"',
        'database = "postgresql://grinder:Tr1ple@127.0.0.1:PORT/plant',
        "database = postgresql://grinder:Tr1ple@127.0.0.1:PORT/plant",
        f"database = postgresql://grinder:Tr1ple{'x' * 60}@127.0.0.1:PORT/plant",
        "database = postgresql://127.0.0.1:PORT/p?password=Tr1ple",
        'plant = "postgresql://grinder:Tr1ple@127.0.0.1:PORT/plant"',
        'database = ["postgresql://grinder:Tr1ple@127.0.0.1:PORT/plant"]',
    ],
)
@pytest.mark.parametrize("command", ["run", "serve"])
def test_a_password_reaches_no_error(command, line, closed_port, tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("PLANT_PASSWORD", DATABASE_PASSWORD)
    file = write_station_file(tmp_path, f"{line.replace('PORT', str(closed_port))}\n{STATION}")
    refused = run_command(command, file)
    assert (refused.returncode, refused.stderr[:11]) == (2, "gearstock: ")
    assert "Tr1ple" not in refused.stdout + refused.stderr + caplog.text
