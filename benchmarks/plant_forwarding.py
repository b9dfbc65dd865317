"""Times a reading's way to the plant, with many stations forwarding at once.

    python -m benchmarks.plant_forwarding [--stations 50] [--seconds 60] [--apart 2]

Each station is a real daemon with its own SQLite file, which also reports, follows released parts and asks about
serials. It gets a typed reading every `--apart` seconds, and a new serial after every four. The time runs from the
start of the request until a query at the plant, made every 10 ms, finds the reading. PostgreSQL flushes its commits.

Each station's first gear is not timed. A daemon prepares its routes and statements at their first use, and here
fifty would do that at the same moment, on the server's processors.
"""

import argparse
import contextlib
import itertools
import random
import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.support.daemon import Daemon, gauge, station, write_station_file
from tests.support.postgres import Postgres
from tests.support.programs import gearstock
from tests.support.waiting import wait_until

SPANS = (15.576, 15.540, 15.510, 15.476)
NEW_READINGS = "SELECT sequence, id FROM readings WHERE sequence > %s ORDER BY sequence"


def start(name, daemon):
    daemon.start()
    daemon.post("/workpiece", name, serial=f"{name}-first")
    daemon.capture(name=name, value=SPANS[-1])
    daemon.finish(name)
    wait_until(lambda: daemon.status(name)["storage"]["plant_backlog"] == 0)


def grind(daemon, name, apart, until):
    """When each reading was sent, by its id."""
    sent, chance = {}, random.Random(name)
    time.sleep(chance.uniform(0, len(SPANS) * apart))  # A plant's stations do not change gears in step.
    for number, span in enumerate(itertools.cycle(SPANS)):
        time.sleep(chance.uniform(0.5, 1.5) * apart)
        if time.monotonic() > until:
            break
        if span == SPANS[0]:
            daemon.post("/workpiece", name, serial=f"{name}-{number}")
        began = time.monotonic()
        sent[daemon.capture(name=name, value=span)["id"]] = began
        if span == SPANS[-1]:
            daemon.finish(name)
    return sent


def delays(daemons, server, apart, seconds):
    arrived, last = {}, 0

    def look():
        nonlocal last
        for sequence, id_ in server.execute(NEW_READINGS, [last]).fetchall():
            arrived[id_], last = time.monotonic(), sequence

    with ThreadPoolExecutor(len(daemons)) as pool:
        until = time.monotonic() + seconds
        work = [pool.submit(grind, daemon, name, apart, until) for name, daemon in daemons.items()]
        while not all(each.done() for each in work):
            look()
            time.sleep(0.01)
    sent = {id_: began for each in work for id_, began in each.result().items()}
    wait_until(lambda: look() or sent.keys() <= arrived.keys())
    return [1000 * (arrived[id_] - began) for id_, began in sent.items()]


def main():
    parser = argparse.ArgumentParser(description="Time readings on their way to the plant.")
    parser.add_argument("--stations", type=int, default=50)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--apart", type=float, default=2, help="seconds between a station's readings")
    options = parser.parse_args()
    with contextlib.ExitStack() as stack:
        postgres = stack.enter_context(Postgres(["fsync=on", f"max_connections={4 * options.stations + 20}"]))
        folder, address = Path(stack.enter_context(tempfile.TemporaryDirectory())), postgres.create_database()
        daemons = {}
        for name in (f"grinder-{number}" for number in range(options.stations)):
            text = f'[plant]\ndatabase = "{address}"\nparts = true\n{station(name)}{gauge()}'
            file = write_station_file(folder / name, text)
            daemons[name] = stack.enter_context(contextlib.closing(Daemon(file)))
        gearstock("part", "release", file, file.parent / "parts" / "4711.toml").check_returncode()
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(start, daemons, daemons.values()))
        server = stack.enter_context(postgres.connect(address.rpartition("/")[2]))
        found = delays(daemons, server, options.apart, options.seconds)
        (connections,) = server.execute("SELECT sum(numbackends) - 1 FROM pg_stat_database").fetchone()
    centiles = statistics.quantiles(found, n=100, method="inclusive")
    print(f"{len(found)} readings from {options.stations} stations, on {connections} connections")
    print(f"to the plant: median {centiles[49]:.0f} ms, p99 {centiles[98]:.0f} ms, most {max(found):.0f} ms")


if __name__ == "__main__":
    main()
