"""Simulators for synchronous tests, on an event loop in the background.

with simulated(SylvacGauge(), on="pty") as gauge:
    ...  # start something that opens gauge.port
    gauge.wait_for_client()
    gauge.measure(15.576)
"""

import asyncio
import contextlib
import inspect
import os
import threading

from gearstock_simulators import serve
from tests.support.waiting import DEADLINE, wait_until

# For tests in which any wire will do.
CABLE = "pty" if os.name == "posix" else "tcp"


class BackgroundSimulator:
    """A Simulator whose methods, the async ones too, are plain calls that return when they are done."""

    def __init__(self, loop, device, on, options):
        self._loop = loop
        self._simulator = self._call(serve, device, on, **options)

    def __getattr__(self, name):
        found = getattr(self._simulator, name)
        if inspect.ismethod(found):
            return lambda *arguments, **options: self._call(found, *arguments, **options)
        return found

    def wait_for_client(self):
        wait_until(lambda: self.connected)

    def measure(self, value_mm, channel=1):
        """Set the value and press the button."""
        self.device.set(value_mm, channel)
        self.press(channel)

    def _call(self, function, *arguments, **options):
        async def call():
            result = function(*arguments, **options)
            return await result if inspect.isawaitable(result) else result

        return asyncio.run_coroutine_threadsafe(call(), self._loop).result(DEADLINE)


@contextlib.contextmanager
def simulated(device, on="tcp", **options):
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, name="simulator", daemon=True)
    thread.start()
    try:
        with contextlib.closing(BackgroundSimulator(loop, device, on, options)) as simulator:
            yield simulator
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join(DEADLINE)
        loop.close()
