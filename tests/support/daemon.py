"""A real daemon in a process of its own."""

import contextlib
import json
import queue
import re
import signal
import sqlite3
import subprocess
import threading

import httpx

from tests.support.empty_database import create_if_missing
from tests.support.programs import GEARSTOCK
from tests.support.waiting import DEADLINE, wait_until

# Module 2, 25 teeth, 14.5°, over 3 teeth. 15.576 is 50.0 µm per flank and 199.7 µm of radial infeed.
PART = """
number = "4711"
revision = "B"
units = "mm"
[gear]
teeth = 25
module = 2
pressure_angle = 14.5
[span]
teeth = 3
[balls]
diameter = 3.5
[size]
by = "span"
min = 15.456
max = 15.496
"""


# Left to itself, each client would read all the authorities' certificates again.
_TRUSTED = httpx.create_ssl_context(trust_env=False)


def http_client(**options):
    return httpx.Client(timeout=DEADLINE, trust_env=False, verify=_TRUSTED, **options)


def toml_keys(keys):
    return "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items() if value is not None)


def station(name="grinder-1", part="4711", **keys):
    return "[[station]]\n" + toml_keys({"name": name, "part": part, **keys})


def gauge(name="span", driver="manual", port=None, *, measures=None, units="mm", **keys):
    measures = measures or ("balls" if name == "balls" else "span")
    own = {"name": name, "measures": measures, "driver": driver, "port": port, "units": units}
    # Tests press faster than a hand can, which would pass for a stream.
    own["shortest_press_seconds"] = 0 if port else None
    return "[[station.gauge]]\n" + toml_keys(own | keys)


def write_station_file(folder, text, parts=None, listen="127.0.0.1:0"):
    (folder / "parts").mkdir(parents=True, exist_ok=True)
    for name, part in ({"4711": PART} if parts is None else parts).items():
        (folder / "parts" / f"{name}.toml").write_text(part, encoding="utf-8")
    path = folder / "station.toml"
    path.write_text(f'listen = "{listen}"\n{text}', encoding="utf-8")
    return path


class Process:
    """Any gearstock command that serves pages."""

    def __init__(self, command, log_path, **options):
        self.command, self.log_path, self.options = [*map(str, command)], log_path, options
        self.process = self.url = self.http = None

    @property
    def log(self):
        return self.log_path.read_text(encoding="utf-8")

    def start(self):
        with self.log_path.open("w") as log:
            self.process = subprocess.Popen(
                self.command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, **self.options
            )

        def printed_url():
            assert self.process.poll() is None, self.log
            return re.search(r"is at (https?://[^/\s]+)/", self.log)

        self.url = wait_until(printed_url, 2 * DEADLINE)[1]
        self.http = http_client(base_url=self.url)
        return self

    def stop(self, how=signal.SIGTERM):
        if self.http:
            self.http.close()
        self.process.send_signal(how)
        return self.process.wait(DEADLINE)

    def close(self):
        if self.process:
            self.stop(signal.SIGKILL)

    def get(self, path, **query):
        return self.http.get(f"/api/v1{path}", params=query).raise_for_status().json()

    def status(self, name="grinder-1"):
        return self.get(f"/stations/{name}")

    def readings(self, **query):
        """Oldest first."""
        return self.get("/readings", **{"limit": 1000, **query})["items"][::-1]

    def wait_for_readings(self, count, **query):
        return wait_until(lambda: len(found := self.readings(**query)) >= count and found)

    def gauge(self, gauge="span", name="grinder-1"):
        return next(each for each in self.status(name)["gauges"] if each["name"] == gauge)

    def wait_for_gauge(self, gauge="span", state="online", name="grinder-1"):
        wait_until(lambda: self.gauge(gauge, name)["state"] == state)

    def request(self, method, path, name="grinder-1", **body):
        return self.http.request(method, f"/api/v1/stations/{name}{path}", json=body or None)

    def post(self, path, name="grinder-1", **body):
        response = self.request("POST", path, name, **body)
        assert response.is_success, response.text
        return response.json()

    def capture(self, gauge="span", name="grinder-1", **body):
        return self.post(f"/gauges/{gauge}/capture", name, **body)

    def finish(self, name="grinder-1", **body):
        return self.post("/finish", name, workpiece_id=self.status(name)["workpiece"]["id"], **body)

    def events(self, last_id=None, **query):
        return contextlib.closing(EventStream(self.url, last_id, query))


class Daemon(Process):
    def __init__(self, station_file, **options):
        self.station_file, self.folder = station_file, station_file.parent
        super().__init__([*GEARSTOCK, "run", station_file], self.folder / "daemon.log", **options)

    def start(self):
        """A restart keeps the address, as pages that are open expect."""
        if self.url:
            text = self.station_file.read_text(encoding="utf-8")
            address = self.url.partition("//")[2]
            self.station_file.write_text(text.replace('"127.0.0.1:0"', f'"{address}"', 1), encoding="utf-8")
        return super().start()

    def rows(self, query, *values):
        uri = f"{(self.folder / 'gearstock.db').as_uri()}?mode=ro"
        with contextlib.closing(sqlite3.connect(uri, uri=True)) as database:
            database.row_factory = sqlite3.Row
            return [dict(row) for row in database.execute(query, values)]

    def wait_for_rows(self, query, *values):
        """A status, and so a page, can show an action before its commit."""
        return wait_until(lambda: self.rows(query, *values))


@contextlib.contextmanager
def running_daemon(folder, text, parts=None, **options):
    """`text` is the station file, less its `listen`. `parts` maps file names to texts."""
    with contextlib.closing(Daemon(write_station_file(folder, text, parts), **options)) as daemon:
        if not re.search(r"(?m)^database\b", text.partition("[")[0]):
            create_if_missing(folder / "gearstock.db")
        yield daemon.start()


class EventStream:
    """Subscribed once it is made."""

    def __init__(self, url, last_id, query):
        self.last_id = last_id
        self._client = http_client()
        headers = {} if last_id is None else {"Last-Event-ID": str(last_id)}
        request = self._client.build_request("GET", f"{url}/api/v1/events", params=query, headers=headers)
        self._response = self._client.send(request, stream=True).raise_for_status()
        self._events = queue.Queue()
        self._closing = False
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        fields = {}
        with contextlib.suppress(httpx.TransportError):
            for line in self._response.iter_lines():
                if self._closing:
                    break
                if line:
                    name, _, value = line.partition(": ")
                    fields[name] = value
                else:
                    self._events.put(fields)
                    fields = {}
        self._events.put(None)

    def of_kind(self, kind):
        """The data of each such event, until the stream ends."""
        while (fields := self._events.get(timeout=DEADLINE)) is not None:
            self.last_id = fields.get("id", self.last_id)
            if fields.get("event") == kind:
                yield json.loads(fields["data"])

    def next(self, kind, where=lambda data: True):
        return next(data for data in self.of_kind(kind) if where(data))

    def close(self):
        self._closing = True
        self._reader.join(DEADLINE)
        self._client.close()
