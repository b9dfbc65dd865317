import configparser
import os
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from prometheus_client.parser import text_string_to_metric_families

from gearstock.service.link_log import LinkLog
from gearstock_drivers import GaugeState
from gearstock_simulators import SylvacGauge
from tests.support.daemon import gauge, running_daemon, station
from tests.support.programs import require_program
from tests.support.simulators import CABLE, simulated
from tests.support.waiting import DEADLINE, wait_until

UNIT = Path(__file__).parents[2] / "examples" / "service" / "gearstock.service"


def metric(daemon, name, **labels):
    families = text_string_to_metric_families(daemon.http.get("/metrics").raise_for_status().text)
    (value,) = (
        sample.value
        for family in families
        for sample in family.samples
        if sample.name == f"gearstock_{name}" and labels.items() <= sample.labels.items()
    )
    return value


def health(daemon):
    response = daemon.http.get("/healthz")
    return response.status_code, *response.json().values()


def test_health_metrics_and_the_log_follow_the_gauge_and_the_database(tmp_path):
    name = 'cell "7"'
    with (
        simulated(SylvacGauge(), on=CABLE) as span,
        running_daemon(tmp_path, station(name) + gauge("span", "sylvac", span.port)) as daemon,
        closing(sqlite3.connect(tmp_path / "gearstock.db", isolation_level=None)) as intruder,
    ):
        daemon.wait_for_gauge(name=name)
        daemon.capture(name=name)
        span.send(b"+01#.576\r")
        wait_until(lambda: metric(daemon, "gauge_rejected_total", station=name, gauge="span") == 1)
        assert health(daemon) == (200, "ok", [])
        assert metric(daemon, "gauge_state", state="online") == metric(daemon, "saving") == 1
        assert metric(daemon, "commit_seconds_count") >= 1
        assert metric(daemon, "commit_seconds_bucket", le="5.0") >= 1

        intruder.execute("begin immediate")
        span.measure(15.576)
        wait_until(lambda: health(daemon) == (503, "failing", ["database"]))
        assert (metric(daemon, "saving"), metric(daemon, "waiting_records")) == (0, 1)
        intruder.execute("rollback")

        span.unplug()
        wait_until(lambda: health(daemon) == (200, "degraded", ["gauge"]))
        assert [metric(daemon, "gauge_state", state=state) for state in ("online", "offline")] == [0, 1]
        wait_until(lambda: f"Gauge span of {name}: offline." in daemon.log)


@pytest.mark.skipif(sys.platform != "linux", reason="systemd is Linux's")
def test_systemd_hears_ready_then_pings_then_stopping(tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.settimeout(DEADLINE)
        systemd.bind("")  # A free name in the abstract namespace.
        address = "@" + systemd.getsockname()[1:].decode()
        environment = os.environ | {"NOTIFY_SOCKET": address, "WATCHDOG_USEC": "400000"}
        with running_daemon(tmp_path, station() + gauge(), env=environment) as daemon:
            assert [systemd.recv(99) for _ in range(4)] == [b"READY=1", *3 * [b"WATCHDOG=1"]]
            daemon.process.terminate()
            while (message := systemd.recv(99)) == b"WATCHDOG=1":
                pass
            assert (message, daemon.process.wait(DEADLINE)) == (b"STOPPING=1", 0)


def test_systemd_finds_no_fault_in_the_unit(tmp_path):
    unit = tmp_path / UNIT.name
    unit.write_text(UNIT.read_text().replace("/opt/gearstock/bin/gearstock", sys.executable))
    command = [require_program("systemd-analyze"), "verify", "--man=no", unit]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0
    assert UNIT.name not in result.stderr + result.stdout
    keys = configparser.ConfigParser(interpolation=None)
    keys.read(unit)
    assert (keys["Service"]["Type"], keys["Service"]["WatchdogSec"]) == ("notify", "30")


def test_a_gauge_that_comes_and_goes_is_logged_twice_a_minute(caplog):
    class Flapping:
        detail = "No cable."

    caplog.set_level("INFO")
    link_log = LinkLog("Gauge span", Flapping)
    for second in range(60):
        Flapping.state = GaugeState.ONLINE if second % 2 else GaugeState.OFFLINE
        link_log.look(second)
    assert caplog.messages == 2 * ["Gauge span: offline. No cable.", "Gauge span is online"]
