"""One daemon for a module of tests, each of which has a station to itself."""

import contextlib

from tests.support.daemon import gauge, running_daemon, station
from tests.support.simulators import CABLE, simulated
from tests.support.waiting import wait_until

# So long that a busy machine causes no timeout where a test wants none.
PATIENT = 20


class Cell:
    """A station of the running daemon, with the simulator that its gauge is on."""

    def __init__(self, daemon, name, simulator):
        self.daemon, self.name, self.simulator = daemon, name, simulator
        self.device, self.faults = simulator.device, simulator.faults

    @property
    def status(self):
        return self.daemon.status(self.name)

    @property
    def gauge(self):
        return self.status["gauges"][0]

    @property
    def values(self):
        return [reading["value_mm"] for reading in self.daemon.readings(station=self.name)]

    def wait_for(self, **fields):
        wait_until(lambda: fields.items() <= self.gauge.items())

    def wait_for_value(self, value_mm):
        """All values stored, once this one is the last."""
        return wait_until(lambda: (values := self.values)[-1:] == [value_mm] and values)

    def wait_for_polls(self, count):
        asked = self.simulator.request_count
        wait_until(lambda: self.simulator.request_count > asked + count)

    def capture(self):
        return self.daemon.capture(name=self.name)["value_mm"]

    def try_capture(self):
        return self.daemon.request("POST", "/gauges/span/capture", self.name)


class Shop(contextlib.ExitStack):
    def __init__(self):
        super().__init__()
        self.text = ""
        self._simulators = {}

    def simulate(self, device, on=CABLE):
        return self.enter_context(simulated(device, on))

    def add(self, name, simulator, more="", **keys):
        """A station with one gauge, set up as the simulator says unless `keys` differ."""
        own = {"driver": simulator.device.driver, "port": simulator.port, "timeout": PATIENT}
        self.text += station(name) + gauge(**own | simulator.device.settings() | keys) + more
        self._simulators[name] = simulator

    def start(self, folder, **options):
        self.daemon = self.enter_context(running_daemon(folder, self.text, **options))
        return self

    def __getitem__(self, name):
        cell = Cell(self.daemon, name, self._simulators[name])
        cell.simulator.wait_for_client()
        cell.wait_for(state="online")
        return cell

    def simulator(self, name):
        return self._simulators[name]
