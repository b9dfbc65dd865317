"""A daemon in its own process, with ptys for gauges and bare sockets for subscribers. Linux only."""

import contextlib
import os
import pty
import re
import select
import socket
import subprocess
import sys
import tempfile
import time
import tty
from pathlib import Path

from tests.support.daemon import Daemon, gauge, station, write_station_file
from tests.support.waiting import wait_until

GAUGES_PER_STATION = 2
READING = re.compile(rb'event: reading\ndata: [^\n]*?"raw":"([^"]*)"')


def frame(number):
    """Plausible spans that differ from one another, so that each event can be matched to its frame."""
    return b"+015.%06d\r" % (500_000 + number % 300_000)


@contextlib.contextmanager
def ptys(count):
    """Each gauge's end, and the port to open."""
    pairs = [pty.openpty() for _ in range(count)]
    for _, far_end in pairs:
        tty.setraw(far_end)
    try:
        yield [(near_end, os.ttyname(far_end)) for near_end, far_end in pairs]
    finally:
        for pair in pairs:
            os.close(pair[0])
            os.close(pair[1])


def stations_on(lines):
    return "".join(
        (station(f"bench-{index // GAUGES_PER_STATION}") if index % GAUGES_PER_STATION == 0 else "")
        + gauge(f"span-{index}", "sylvac", port)
        for index, (_, port) in enumerate(lines)
    )


@contextlib.contextmanager
def prepared(text, database=None):
    with tempfile.TemporaryDirectory() as folder:
        first_line = f'database = "sqlite:///{database}"\n' if database else ""
        with contextlib.closing(Daemon(write_station_file(Path(folder), first_line + text))) as daemon:
            yield daemon


@contextlib.contextmanager
def started(text, database=None):
    with prepared(text, database) as daemon:
        daemon.start()
        wait_until(lambda: all(g["state"] == "online" for s in daemon.get("/stations") for g in s["gauges"]))
        # A port that has just opened distrusts its first bytes.
        time.sleep(1)
        yield daemon
        daemon.stop()


class Subscriber:
    def __init__(self, url, query=""):
        address = url.removeprefix("http://")
        self.socket = socket.create_connection(("127.0.0.1", int(address.rpartition(":")[2])))
        # HTTP/1.0 has no chunks to take apart.
        self.socket.sendall(f"GET /api/v1/events{query} HTTP/1.0\r\nHost: {address}\r\n\r\n".encode())
        self._pending = self.socket.recv(1 << 20)

    def fileno(self):
        return self.socket.fileno()

    def frames(self):
        """Those of the readings in the next bytes to arrive."""
        if not select.select([self], [], [], 30)[0] or not (data := self.socket.recv(1 << 20)):
            raise RuntimeError("The daemon stopped sending")
        whole, _, self._pending = (self._pending + data).rpartition(b"\n\n")
        return [raw + b"\r" for raw in READING.findall(whole)]


@contextlib.contextmanager
def helper(*arguments, **options):
    with subprocess.Popen([sys.executable, *map(str, arguments)], **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def resident_mib(process):
    return int(re.search(r"VmRSS:\s+(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1]) / 1024


def stolen_seconds():
    """How long each core of a virtual machine has been kept waiting by its host, on average."""
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK") / os.cpu_count()


def cpu_seconds(process):
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
