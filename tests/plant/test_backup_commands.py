"""`gearstock backup`, `restore` and `upgrade`, and scheduled backups."""

import contextlib
import sqlite3
from pathlib import Path

from gearstock.store import resolve_url, upgrade_database
from gearstock.store.plant_desk import append_at_plant
from gearstock_simulators import SylvacGauge
from tests.support.daemon import gauge, running_daemon, station, write_station_file
from tests.support.in_process import run_command
from tests.support.programs import gearstock
from tests.support.routes import Floor
from tests.support.simulators import CABLE, simulated
from tests.support.waiting import wait_until


def reading_ids(path):
    with contextlib.closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        return [id_ for (id_,) in database.execute("SELECT id FROM readings ORDER BY sequence")]


def refusal(result):
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1), result.stderr
    return result.stderr


def test_a_backup_made_under_load_replaces_a_corrupt_database(tmp_path):
    database, folder = tmp_path / "gearstock.db", tmp_path / "backups"
    with simulated(SylvacGauge(), on=CABLE) as span:
        polled = gauge("span", "sylvac", span.port, capture="every", poll=0.02)
        schedule = "backup = { every_hours = 0.0003, keep = 2 }\n"
        with running_daemon(tmp_path, schedule + station() + polled) as daemon:
            before = daemon.wait_for_readings(5)
            made = run_command("backup", daemon.station_file)
            assert made.returncode == 0, made.stderr
            copy = Path(made.stdout.strip())
            assert "Another gearstock is writing" in refusal(
                run_command("restore", daemon.station_file, copy)
            )
            # The schedule goes once round, and prunes all of its own.
            earlier = set(folder.glob("gearstock-2*.db"))
            wait_until(lambda: (now := set(folder.glob("gearstock-2*.db"))) and now.isdisjoint(earlier))
            assert daemon.status()["storage"]["backup_problem"] is None
            assert daemon.stop() == 0
    stored, copied = reading_ids(database), reading_ids(copy)
    assert copy.parent == folder
    assert len(before) <= len(copied) < len(stored)
    newest = reading_ids(max(folder.glob("gearstock-2*.db")))
    assert len(copied) < len(newest)
    assert (stored[: len(copied)], stored[: len(newest)]) == (copied, newest)

    sound = database.read_bytes()
    corrupt = sound[:4096] + b"\xa5" * (len(sound) - 4096)
    database.write_bytes(corrupt)
    said = refusal(gearstock("run", daemon.station_file))
    assert all(words in said for words in (str(database), "is damaged", "gearstock restore"))
    assert database.read_bytes() == corrupt

    restored = run_command("restore", daemon.station_file, copy)
    (kept,) = tmp_path.glob("gearstock.db.replaced-*Z")
    assert (restored.returncode, str(kept) in restored.stdout) == (0, True)
    assert (kept.read_bytes(), reading_ids(database)) == (corrupt, copied)


def run(*arguments):
    done = run_command(*arguments)
    return done.returncode, (done.stdout or done.stderr).strip()


def test_where_backups_go_and_what_is_refused(tmp_path):
    file = write_station_file(tmp_path, station() + gauge())
    (tmp_path / "notes.txt").write_text("time,part\n" * 50)

    def refused(words, *arguments):
        code, said = run(*arguments)
        assert (code, words in said) == (2, True), said

    refused("no history here yet", "backup", file)
    refused("Add a [plant] table", "upgrade", file, "--plant")
    assert run("upgrade", file) == (0, f"Created schema 0002 in sqlite:///{tmp_path / 'gearstock.db'}.")
    assert "is up to date" in run("upgrade", file)[1]
    assert run("backup", file, "--output", tmp_path / "copy.db") == (0, str(tmp_path / "copy.db"))
    assert Path(run("backup", file, "--output", f"{tmp_path}/usb/")[1]).parent == tmp_path / "usb"
    refused("exists already", "backup", file, "--output", tmp_path / "copy.db")
    refused("cannot be written", "backup", file, "--output", tmp_path / "notes.txt" / "copy.db")
    refused("no such backup", "restore", file, tmp_path / "missing.db")
    refused("not a sound gearstock database", "restore", file, tmp_path / "notes.txt")
    assert list(tmp_path.glob("*.replaced-*")) == []


def test_the_plant_is_created_backed_up_and_restored_elsewhere(postgres, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(postgres.programs))
    old, new = postgres.create_database(), postgres.create_database()
    file = write_station_file(tmp_path, f'plant.database = "{old}"\n')
    code, said = run("upgrade", file, "--plant")
    assert (code, said.startswith("Created schema 0002 in postgresql://gearstock:***@")) == (0, True)
    with postgres.connect(old.rpartition("/")[2]) as plant:
        plant.execute("INSERT INTO forwarded VALUES ('a run', 7)")
    _, dump = run("backup", file, "--plant")
    write_station_file(tmp_path, f'plant.database = "{new}"\n')
    assert run("restore", file, dump, "--plant")[0] == 0
    with postgres.connect(new.rpartition("/")[2]) as plant:
        assert plant.execute("SELECT * FROM forwarded").fetchall() == [("a run", 7)]
    assert not (tmp_path / "gearstock.db").exists()


def test_a_restore_of_the_plant_names_the_voids_and_releases_that_it_takes_away(
    postgres, tmp_path, monkeypatch
):
    monkeypatch.setenv("PATH", str(postgres.programs))
    address, floor = postgres.create_database(), Floor()
    file, url = (
        write_station_file(tmp_path, f'plant.database = "{address}"\n'),
        resolve_url(address, tmp_path),
    )
    (kept,), (lost,) = floor.visit("A", 15.476), floor.visit("B", 15.476, id="piece")
    floor.void(kept)
    upgrade_database(url)
    append_at_plant(url, floor.records)
    _, dump = run("backup", file, "--plant")
    floor.void(lost)
    append_at_plant(url, floor.records)
    assert run("part", "release", file, tmp_path / "parts" / "4711.toml", "--reason", "New")[0] == 0
    assert run("restore", file, dump, "--plant")[1].splitlines()[3:] == [
        "  The release of part 4711 rev. B: New",
        "  The void of part 4711 serial B, /workpieces/piece: Dirt",
    ]
    release = ("part", "release", file, tmp_path / "parts" / "4711.toml")
    said = [run(*release, *flags)[1] for flags in ((), (), ("--again",))]
    assert [words.endswith("Part 4711 is released.") for words in said] == [True, False, True]
    with postgres.connect(address.rpartition("/")[2]) as plant:
        plant.execute("DROP TABLE finishes CASCADE")
    assert run("restore", file, dump, "--plant")[0] == 0, "a damaged plant cannot be asked, but is restored"
