"""A plant with the four accounts that `gearstock plant accounts` makes, a station, and `gearstock serve`."""

import contextlib
import subprocess
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import psycopg
import pytest
from playwright.sync_api import expect

from gearstock.store import Forwarder, resolve_url, upgrade_database
from gearstock.store.accounts import ROLES
from gearstock.store.plant_desk import NotPermittedError, append_at_plant
from tests.store.samples import all_records, one_of_each, void
from tests.support.daemon import Daemon, Process, gauge, running_daemon, station, write_station_file
from tests.support.in_process import run_command
from tests.support.postgres import PASSWORD
from tests.support.programs import GEARSTOCK
from tests.support.routes import Floor
from tests.support.shop import served, store_records
from tests.support.waiting import wait_until


def psql(postgres, script):
    command = [postgres.programs / "psql", "-X", "-v", "ON_ERROR_STOP=1", postgres.url()]
    done = subprocess.run(command, input=script, text=True, capture_output=True)
    assert done.returncode == 0, done.stderr


def address(postgres, account, database="works"):
    return f"postgresql://{account}:{PASSWORD}@127.0.0.1:{postgres.port}/{database}"


def said(*arguments):
    done = run_command(*arguments)
    return done.stdout + done.stderr


@pytest.fixture(scope="module")
def urls(postgres, tmp_path_factory):
    passwords = "".join(f"ALTER ROLE {role} PASSWORD '{PASSWORD}';" for role in ROLES)
    psql(postgres, said("plant", "accounts", "--database", "works") + passwords)
    folder = tmp_path_factory.getbasetemp()
    found = {role.partition("_")[2]: resolve_url(address(postgres, role), folder) for role in ROLES}
    upgrade_database(found["owner"])
    return SimpleNamespace(**found)


def require_station_rights_only(station_address):
    with psycopg.connect(station_address, autocommit=True) as server:
        for statement in (
            "UPDATE finishes SET verdict = 'good'",
            "DELETE FROM voids",
            "TRUNCATE readings",
            "DROP TABLE voids",
            "DROP VIEW final_sizes",
            "DROP FUNCTION gearstock_refuse_change CASCADE",
            "DROP SCHEMA public CASCADE",
            "ALTER TABLE readings DISABLE TRIGGER append_only",
            "UPDATE drawing_limits SET lower_limit = 0",
            "INSERT INTO part_releases (sequence) VALUES (1)",
        ):
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                server.execute(statement)


def test_each_account_can_do_its_job_and_no_more(postgres, urls):
    require_station_rights_only(address(postgres, "gearstock_station"))
    with pytest.raises(NotPermittedError, match="may only read"):
        append_at_plant(urls.reader, [void("r", "w")])
    with pytest.raises(NotPermittedError):
        append_at_plant(urls.engineer, one_of_each())


def test_a_plant_of_the_first_manual_is_tightened_with_no_change_at_the_stations(postgres, urls, tmp_path):
    psql(postgres, f"CREATE ROLE shop LOGIN PASSWORD '{PASSWORD}'; CREATE DATABASE old OWNER shop;")
    shop, own = address(postgres, "shop", "old"), resolve_url("sqlite:///gearstock.db", tmp_path)
    plant, file = resolve_url(shop, tmp_path), tmp_path / "station.toml"
    upgrade_database(plant)
    file.write_text(f'listen = "127.0.0.1:0"\nplant.database = "{shop}"\n{station()}{gauge()}')
    assert "gearstock plant accounts --database old --tighten shop" in " ".join(said("check", file).split())
    psql(postgres, 2 * said("plant", "accounts", "--database", "old", "--tighten", "shop"))
    assert "plant account" not in said("check", file)
    require_station_rights_only(shop)
    store_records(own, one_of_each())
    forwarder = Forwarder(own, plant, poll_seconds=0.02)
    forwarder.start()
    try:
        wait_until(lambda: all_records(plant) == one_of_each())
    finally:
        forwarder.stop()


def test_a_void_at_the_plant_reaches_the_station_and_a_new_disk(postgres, urls, tmp_path):
    def signed_in(file, name, role):
        token = run_command("user", "add", file, name, "--role", role, "--token").stdout.strip()
        return {"Authorization": f"Bearer {token}"}

    top = 'access.users = "../users.toml"\nplant.database = "{}"\n'
    (tmp_path / "office").mkdir()
    file = tmp_path / "office" / "plant.toml"
    file.write_text('listen = "127.0.0.1:0"\n' + top.format(address(postgres, "gearstock_engineer")))
    eve, otto = signed_in(file, "eve", "engineer"), signed_in(file, "otto", "operator")
    text = top.format(address(postgres, "gearstock_station")) + station() + gauge(master_mm=15.5)
    with (
        contextlib.closing(Daemon(write_station_file(tmp_path / "shop", text))) as shop,
        contextlib.closing(Process([*GEARSTOCK, "serve", file], tmp_path / "serve.log")) as office,
    ):
        with ThreadPoolExecutor() as pool:
            list(pool.map(lambda process: process.start(), (shop, office)))
        shop.http.headers.update(otto)
        shop.post("/mastering", gauge="span")
        shop.post("/mastering/capture", value=15.5)
        piece = shop.post("/workpiece", serial="V1", operator="Somebody else")["workpiece"]["id"]
        shop.capture(value=15.476)
        shop.finish()
        path = f"/api/v1/workpieces/{piece}"
        wait_until(lambda: office.http.get(path, headers=eve).json().get("finish"))
        named = [each for each in all_records(urls.reader) if getattr(each, "station", "") == "grinder-1"]
        assert {(type(each).__name__, each.user) for each in named} == {
            (kind, "otto") for kind in ("Mastering", "Event", "Workpiece", "Reading", "Finish")
        }
        assert named[-1].operator == "Somebody else"

        why = {"reason": "Wrong gear"}
        with served(urls.engineer) as nobody:
            assert "signed in" in nobody.post(f"{path}/void", json=why).json()["detail"]
        answers = [office.http.post(f"{path}/void", json=why, headers=who) for who in (otto, eve, eve)]
        assert [answer.status_code for answer in answers] == [403, 200, 409]
        assert wait_until(lambda: shop.get(f"/workpieces/{piece}")["void"])["user"] == "eve"
        assert shop.rows("SELECT * FROM final_sizes") == []

        assert "Another gearstock is writing" in said("plant", "fetch", shop.station_file)
        shop.stop()
    own = resolve_url("sqlite:///gearstock.db", shop.folder)
    before = all_records(own)
    own.path.unlink()
    assert said("plant", "fetch", shop.station_file).strip().endswith(": 8.")
    assert {record.id for record in all_records(own)} == {record.id for record in before}
    assert said("plant", "fetch", shop.station_file).strip().endswith(": 0.")


def test_an_engineer_settles_a_conflict_on_its_page(tmp_path, page):
    floor = Floor()
    floor.visit("A-010", 15.6, 15.476, id="piece")
    floor.visit("A-010", 15.430, id="piece")
    store_records(resolve_url("sqlite:///gearstock.db", tmp_path), floor.records)
    with running_daemon(tmp_path, station() + gauge()) as shop:
        assert shop.http.get("/workpieces/piece/report").status_code == 409
        assert "0 of 1" in shop.http.get("/reports/batch?batch=L1").text
        assert "/workpieces/piece" in said("plant", "conflicts", shop.station_file)
        page.goto(f"{shop.url}/workpieces/piece")
        expect(page.locator("#outcome")).to_have_text("Conflict")
        page.locator("#conflict tr", has_text="Undersize").get_by_role("button").click()
        page.get_by_label("Reason").fill("Measured again")
        page.keyboard.press("Enter")
        expect(page.locator("#outcome")).to_have_text("Undersize")
        assert shop.http.get("/workpieces/piece/report").status_code == 200
