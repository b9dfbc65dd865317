"""What Windows does differently, and the launcher that its shortcuts start."""

import asyncio
import mimetypes
import os
import signal
import socket
import sqlite3
import sys
from contextlib import closing
from pathlib import Path, PureWindowsPath

import httpx
import pytest

from gearstock.store.urls import sqlite_uri
from gearstock.web import shell
from gearstock.web.shell import build_shell
from gearstock.workers.event_loop import next_client, run_server
from tests.outputs.peers import free_port, is_listening
from tests.support.daemon import Process, gauge, running_daemon, station, write_station_file
from tests.support.in_process import run_command
from tests.support.programs import GEARSTOCK, gearstock
from tests.support.waiting import DEADLINE, wait_until


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (r"\\server\share\backups\a.db", "file:////server/share/backups/a.db?mode=ro"),
        (r"C:\Maß 1\#2 50%.db", "file:///C:/Ma%C3%9F%201/%232%2050%25.db?mode=ro"),
    ],
)
def test_windows_paths_as_sqlite_wants_them(path, uri):
    assert sqlite_uri(PureWindowsPath(path), "mode=ro") == uri


def test_sqlite_opens_the_file_that_was_named(tmp_path):
    path = tmp_path / "Maß #2 %41.db"
    with closing(sqlite3.connect(sqlite_uri(path, "mode=rwc"), uri=True)) as database:
        database.execute("CREATE TABLE one (two)")
    assert list(tmp_path.iterdir()) == [path]


async def test_scripts_are_scripts_whatever_the_registry_says():
    for ending in (".js", ".css"):
        mimetypes.add_type("text/plain", ending)
    app, static = build_shell([], []), Path(shell.__file__).with_name("static")
    async with httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://127.0.0.1") as client:
        for ending, media_type in ((".js", "text/javascript"), (".css", "text/css")):
            name = next(static.rglob(f"*{ending}")).relative_to(static).as_posix()
            assert (await client.get(f"/static/{name}")).headers["content-type"].startswith(media_type)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"PYTHONIOENCODING": "cp936"}, b"50.0 um"),
        ({"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}, b"50.0 \xc2\xb5m"),
    ],
)
def test_piped_micrometres_stay_micrometres(tmp_path, settings, expected):
    write_station_file(tmp_path, "")
    result = gearstock("convert", tmp_path / "parts/4711.toml", "--span", "15.576", env=os.environ | settings)
    assert expected in result.stdout.encode()


async def test_accepting_goes_on_after_a_failure_until_the_listener_is_closed():
    outcomes = [ConnectionResetError(), OSError(), "client", OSError()]

    async def accept(listener):
        if isinstance(outcome := outcomes.pop(0), OSError):
            raise outcome
        return outcome

    with socket.socket() as listener:
        assert await next_client(accept, listener) == "client"
    with pytest.raises(OSError):  # noqa: PT011
        await next_client(accept, listener)


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows' loop closes its listeners")
def test_a_listener_outlives_a_failed_accept(monkeypatch):
    real, failures = asyncio.IocpProactor.accept, [OSError(64, "The network name is no longer available")]

    def accept(proactor, listener):
        if failures:
            raise failures.pop()
        return real(proactor, listener)

    def greet(reader, writer):
        writer.write(b"hello")
        writer.close()

    async def visit():
        async with await asyncio.start_server(greet, "127.0.0.1", 0) as server:
            reader, writer = await asyncio.open_connection(*server.sockets[0].getsockname())
            with closing(writer):
                return await reader.read()

    monkeypatch.setattr(asyncio.IocpProactor, "accept", accept)
    assert (run_server(visit()), failures) == (b"hello", [])


@pytest.mark.skipif(sys.platform != "win32", reason="elsewhere tests/outputs does this with node-opcua")
@pytest.mark.parametrize("how", ["SIGTERM", "SIGKILL"])
def test_the_opc_ua_server_gives_the_infeed_and_ends_with_the_daemon(tmp_path, how):
    from asyncua.sync import Client

    port = free_port()
    with running_daemon(tmp_path, f'[opcua]\nlisten = "127.0.0.1:{port}"\n' + station() + gauge()) as daemon:
        wait_until(lambda: is_listening(port))
        daemon.capture(value="15.576")
        with Client(f"opc.tcp://127.0.0.1:{port}", timeout=DEADLINE) as client:
            infeed = client.get_node("ns=2;s=grinder-1/Infeed")
            wait_until(lambda: infeed.read_data_value(False).StatusCode.is_good())
            assert infeed.read_value() == pytest.approx(0.1997, abs=1e-4)
        daemon.stop(getattr(signal, how))
        wait_until(lambda: not is_listening(port))
        assert "Traceback" not in daemon.log


@pytest.mark.skipif(sys.platform == "win32", reason="the browser here is a shell script")
def test_open_starts_a_station_once_and_shows_it_each_time(tmp_path, monkeypatch):
    browser, visits = tmp_path / "browser", tmp_path / "visits"
    browser.write_text(f'#!/bin/sh\necho "$1" >> "{visits}"\n')
    browser.chmod(0o755)
    visits.touch()
    monkeypatch.setenv("BROWSER", str(browser))
    write_station_file(tmp_path, station() + gauge())
    with closing(Process([*GEARSTOCK, "open", tmp_path], tmp_path / "log")) as daemon:
        daemon.start()
        wait_until(visits.read_text)
        again = gearstock("open", tmp_path / "station.toml")
        assert (again.returncode, "runs already" in again.stdout) == (0, True)
        assert visits.read_text().split() == [f"{daemon.url}/"] * 2
        assert daemon.stop() == 0


def test_open_leaves_a_faulty_station_file_as_it_is(tmp_path):
    (tmp_path / "station.toml").write_text("listen = ")
    result = run_command("open", tmp_path)
    assert (result.returncode, "station.toml" in result.stderr) == (2, True)
    assert (tmp_path / "station.toml").read_text() == "listen = "
