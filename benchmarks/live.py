"""Measures the running daemon against a bare loop, through ptys and sockets, with full durability.

    python -m benchmarks.live [NAME ...] [--million FILE] [--long FILE]

The two files are histories kept by history.py, of one million readings and of more. Readings are added to them.
"""

import argparse
import asyncio
import multiprocessing
import os
import select
import shutil
import signal
import socket
import statistics
import subprocess
import tempfile
import time
from contextlib import closing, contextmanager
from pathlib import Path

import httpx
from playwright.sync_api import sync_playwright
from pymodbus.client import AsyncModbusTcpClient

from benchmarks import rig
from gearstock.store import History, resolve_url
from tests.outputs.peers import Broker
from tests.support.daemon import gauge, station
from tests.support.programs import GEARSTOCK
from tests.support.waiting import wait_until

MODBUS = {"device_id": 1, "register": 0, "type": "int32", "scale": 0.001}
SECONDS = 10
GAUGES = 64
IN_FLIGHT = 512
MOST_STOLEN, MOST_TRIES = 0.01, 3


def report(name, value, unit):
    print(f"{name:<72}{value:>12,.2f} {unit}", flush=True)


@contextmanager
def floor():
    with (
        tempfile.TemporaryDirectory() as folder,
        rig.ptys(1) as [(line, port)],
        socket.create_server(("127.0.0.1", 0)) as server,
        rig.helper(
            Path(__file__).with_name("floor.py"), port, Path(folder, "floor.db"), server.getsockname()[1]
        ),
        server.accept()[0] as subscriber,
    ):
        yield line, subscriber


def round_trip_ms(line, number, wait, pause):
    time.sleep(pause)
    sent = time.perf_counter()
    os.write(line, rig.frame(number))
    while not wait():
        pass
    return (time.perf_counter() - sent) * 1000


def latency(options):
    against_floor("frame to reading event")


def outputs(options):
    """The same with Q-DAS, MQTT and OPC UA on, and mosquitto on this PC."""
    with tempfile.TemporaryDirectory() as folder, closing(Broker(Path(folder))) as broker:
        tables = f'[qdas]\nfolder = "qdas"\n[mqtt]\nurl = "{broker.start().url}"\n'
        tables += '[opcua]\nlisten = "127.0.0.1:0"\n'
        against_floor("all three on: frame to reading event", tables, ready="opc.tcp://")


def against_floor(name, tables="", ready=""):
    """The two take turns, so that both meet the same disk. `ready` is waited for in the daemon's log."""
    with (
        floor() as (bare_line, bare),
        rig.ptys(1) as lines,
        rig.started(tables + rig.stations_on(lines)) as daemon,
    ):
        wait_until(lambda: ready in daemon.log)
        subscriber = rig.Subscriber(daemon.url)
        for pace, pause in (("20 ms apart", 0.02), ("back to back", 0)):
            least, ours = [], []
            for turn in range(0, 500, 50):
                numbers = range(turn, turn + 50)
                least += [round_trip_ms(bare_line, n, lambda: bare.recv(1), pause) for n in numbers]
                ours += [round_trip_ms(lines[0][0], n, subscriber.frames, pause) for n in numbers]
            report(f"floor: frame to byte, {pace}, median", statistics.median(least), "ms")
            report(f"{name}, {pace}, median", statistics.median(ours), "ms")
            report("  against the floor", statistics.median(ours) / statistics.median(least), "x")
        assert not daemon.http.get("/healthz").json()["troubles"]


def loaded(options):
    """A host that holds back 1 % of the time decides the slowest 1 % of readings, so such a run is made again."""
    runs, quiet = [], []
    while len(quiet) < options.runs and len(runs) < MOST_TRIES * options.runs:
        runs.append(loaded_run(options.million))
        quiet = [tail for _, tail, _, share in runs if share < MOST_STOLEN]
    medians, tails, exported, stolen = zip(*runs, strict=True)
    report("64 gauges at 10 Hz, 8 subscribers, export running: median", statistics.median(medians), "ms")
    if quiet:
        report(
            f"  p99, median of the {len(quiet)} runs that the host left alone", statistics.median(quiet), "ms"
        )
    report(f"  p99, median of all {len(runs)} runs", statistics.median(tails), "ms")
    report("  p99, best run", min(tails), "ms")
    report("  p99, worst run", max(tails), "ms")
    report("  exported in a run", statistics.median(exported), "MB")
    for tail, share in sorted(zip(tails, stolen, strict=True)):
        report(f"  p99 of a run in which the host held back {share:.1%} of the time", tail, "ms")


def loaded_run(database):
    """The median and the p99 in milliseconds, the megabytes exported meanwhile, and the share of time stolen."""
    with rig.ptys(GAUGES) as lines, rig.started(rig.stations_on(lines), database) as daemon:
        subscribers = [rig.Subscriber(daemon.url) for _ in range(8)]
        # As a thread, the download would hold this interpreter's lock, and its waits would count as the daemon's.
        exported, done = multiprocessing.Value("q", 0), multiprocessing.Event()
        exporting = multiprocessing.Process(target=export_until, args=(daemon.url, done, exported))
        exporting.start()
        # A new subscriber is first sent every station's status. The clock starts once that is over.
        while not exported.value:
            for subscriber in select.select(subscribers, [], [], 0.01)[0]:
                subscriber.frames()
        sent, delays, count = {}, [], GAUGES * 10 * 2 * SECONDS
        begun, stolen_before = time.perf_counter(), rig.stolen_seconds()
        while len(delays) < count * len(subscribers):
            if time.perf_counter() - begun > 4 * SECONDS:
                exporting.terminate()
                raise RuntimeError(f"Readings are missing. The daemon's log: {daemon.log}")
            due = begun + len(sent) / (GAUGES * 10) if len(sent) < count else time.perf_counter() + 30
            if time.perf_counter() >= due:
                frame, line = rig.frame(len(sent)), lines[len(sent) % GAUGES][0]
                sent[frame] = time.perf_counter()
                os.write(line, frame)
                continue
            for subscriber in select.select(subscribers, [], [], max(0, due - time.perf_counter()))[0]:
                delays += [time.perf_counter() - sent[frame] for frame in subscriber.frames()]
        stolen = (rig.stolen_seconds() - stolen_before) / (time.perf_counter() - begun)
        done.set()
        exporting.join()
    centiles = statistics.quantiles(delays, n=100)
    return centiles[49] * 1000, centiles[98] * 1000, exported.value / 1e6, stolen


def export_until(url, done, exported):
    while not done.is_set():
        with httpx.stream("GET", f"{url}/api/v1/export?format=csv", timeout=60, trust_env=False) as response:
            for chunk in response.raise_for_status().iter_raw():
                exported.value += len(chunk)
                if done.is_set():
                    return


def flood(lines, arrived, enough):
    """Keeps frames in flight until `enough(received, seconds)`, then waits for every one. Gives the rate."""
    sent = received = 0
    begun = time.perf_counter()
    while (sending := not enough(received, time.perf_counter() - begun)) or received < sent:
        while sending and sent - received < IN_FLIGHT:
            os.write(lines[sent % len(lines)], rig.frame(sent))
            sent += 1
        received += len(arrived())
    return received / (time.perf_counter() - begun)


def throughput(options):
    def enough(received, seconds):
        return seconds > SECONDS

    with floor() as (line, bare):
        least = flood([line], lambda: bare.recv(4096), enough)
    with rig.ptys(GAUGES) as lines, rig.started(rig.stations_on(lines)) as daemon:
        ours = flood([line for line, _ in lines], rig.Subscriber(daemon.url, "?type=reading").frames, enough)
    report("floor: commits", least, "/s")
    report("committed readings from 64 gauges, none dropped", ours, "/s")
    report("  against the floor", ours / least, "x")


def memory(options):
    with rig.ptys(2) as lines, rig.started(rig.stations_on(lines)) as daemon:
        subscriber = rig.Subscriber(daemon.url)
        daemon.http.get("/").raise_for_status()
        report("resident memory, one station: at the start", rig.resident_mib(daemon.process), "MiB")
        for quarter in range(1, 5):
            flood([line for line, _ in lines], subscriber.frames, lambda received, _: received >= 250_000)
            report(f"  after {quarter * 250_000:,} readings", rig.resident_mib(daemon.process), "MiB")


@contextmanager
def modbus_gauge():
    command = [*GEARSTOCK[1:], "simulate", "modbus", "--tcp", 0, "--value", 15.576]
    with rig.helper(*command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True) as simulator:
        yield next(word.strip('"') for line in simulator.stdout for word in line.split() if "tcp://" in word)


async def bare_polls(port):
    async with AsyncModbusTcpClient("127.0.0.1", port=int(port.rpartition(":")[2])) as client:
        count, begun = 0, time.perf_counter()
        while time.perf_counter() - begun < SECONDS:
            await client.read_holding_registers(0, count=2, device_id=1)
            count += 1
    return count / SECONDS


def polling(options):
    with modbus_gauge() as port:
        bare = asyncio.run(bare_polls(port))
        with rig.started(
            station() + gauge("span", "modbus", port, capture="every", poll=0, **MODBUS)
        ) as daemon:
            before, begun = stored(daemon.folder / "gearstock.db"), time.perf_counter()
            time.sleep(SECONDS)
            ours = (stored(daemon.folder / "gearstock.db") - before) / (time.perf_counter() - begun)
    report("bare pymodbus reads", bare, "/s")
    report('readings stored with capture = "every"', ours, "/s")
    report("  against the bare loop", ours / bare, "x")


def stored(database):
    with closing(History(resolve_url(f"sqlite:///{database}", Path.cwd()))) as history:
        return history.last_sequence()


def idle(options):
    with modbus_gauge() as first, modbus_gauge() as second:
        text = (
            station() + gauge("span", "modbus", first, **MODBUS) + gauge("balls", "modbus", second, **MODBUS)
        )
        with rig.started(text) as daemon:
            subscriber, before, begun = (
                rig.Subscriber(daemon.url),
                rig.cpu_seconds(daemon.process),
                time.monotonic(),
            )
            while time.monotonic() - begun < 2 * SECONDS:
                subscriber.frames()
            share = (rig.cpu_seconds(daemon.process) - before) / (time.monotonic() - begun)
            report("idle CPU, two gauges polled at 10 Hz, one screen", share * 100, "% of a core")
            report("  resident memory", rig.resident_mib(daemon.process), "MiB")


def seconds_to_first_reading(command):
    begun = time.perf_counter()
    with rig.helper(*command[1:], stdout=subprocess.PIPE, text=True) as daemon:
        subscriber = rig.Subscriber(daemon.stdout.readline().split()[-1].rstrip("/"))
        while not subscriber.frames():
            pass
        seconds = time.perf_counter() - begun
        subscriber.socket.close()
    return seconds


def start(options):
    with modbus_gauge() as port:
        text = station() + gauge("span", "modbus", port, capture="every", **MODBUS)
        for name, database in (
            ("a short history", None),
            ("the long history", options.long or options.million),
        ):
            with rig.prepared(text, database) as daemon:
                times = []
                for _ in range(10):
                    times.append(seconds_to_first_reading(daemon.command))
            if database is None:
                report("start to first reading event, making the database", times[0], "s")
            report(f"start to first reading event, {name}, median", statistics.median(times[1:]), "s")


# A message posted from an animation frame is handled once that frame is painted.
WATCH_PAINT = """() => {
    window.painted = [];
    const channel = new MessageChannel();
    channel.port1.onmessage = () => painted.push(performance.timeOrigin + performance.now());
    const stock = document.getElementById("stock");
    let shown = stock.textContent;
    new MutationObserver(() => {
        if (stock.textContent !== shown) requestAnimationFrame(() => channel.port2.postMessage(0));
        shown = stock.textContent;
    }).observe(stock, { childList: true });
}"""


def paint(options):
    with rig.ptys(1) as lines, rig.started(rig.stations_on(lines)) as daemon, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1920, "height": 1080})
        page.goto(daemon.url)
        page.wait_for_selector("[data-state=online]")
        page.evaluate(WATCH_PAINT)
        sent = []
        for number in range(40):
            sent.append(time.time() * 1000)
            os.write(lines[0][0], rig.frame(1000 * number))
            time.sleep(0.71)
        delays = [shown - at for at, shown in zip(sent, page.evaluate("painted"), strict=True)]
        daemon.process.send_signal(signal.SIGSTOP)
        hung = time.perf_counter()
        page.wait_for_function("() => document.getElementById('display').dataset.freshness === 'offline'")
        greyed = time.perf_counter() - hung
        daemon.process.send_signal(signal.SIGCONT)
    report("frame to painted number in Chromium, median", statistics.median(delays), "ms")
    report("a hung daemon to a grey number", greyed, "s")


MEASURES = {
    each.__name__: each
    for each in (latency, outputs, loaded, throughput, polling, paint, start, idle, memory)
}


def main():
    parser = argparse.ArgumentParser(description="Measure the running daemon.")
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(MEASURES)}; all by default")
    parser.add_argument("--million", type=lambda text: Path(text).absolute())
    parser.add_argument("--long", type=lambda text: Path(text).absolute())
    parser.add_argument("--runs", type=int, default=9, help="of the loaded measure")
    options = parser.parse_args()
    for name in options.names or MEASURES:
        MEASURES[name](options)


if __name__ == "__main__":
    main()
