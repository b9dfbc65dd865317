"""Starting gearstock from a process that has done the imports already. They are two thirds of a start."""

import multiprocessing
import os
import runpy
import signal
import subprocess
import sys
import time
from pathlib import Path

PRELOADED = [__name__, "gearstock.cli.main", "gearstock.cli.serving", "gearstock.web.plant.app"]


def _run(arguments, log_path, environment, folder):
    os.environ.clear()
    os.environ.update(environment)
    time.tzset()
    os.chdir(folder)
    with log_path.open("w") as log:
        os.dup2(log.fileno(), 1)
        os.dup2(log.fileno(), 2)
    if arguments[0] == "-m":
        sys.argv = arguments[1:]
        runpy.run_module(arguments[1], run_name="__main__")
    else:
        sys.argv = arguments
        runpy.run_path(arguments[0], run_name="__main__")


class Forked:
    """A process of its own, with as much of `subprocess.Popen` as the tests use. `arguments` are Python's."""

    def __init__(self, arguments, log_path):
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(PRELOADED)
        self._process = context.Process(
            target=_run, args=(arguments, log_path, dict(os.environ), Path.cwd()), daemon=True
        )
        self._process.start()
        self.pid = self._process.pid

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired("gearstock", timeout)
        return self.poll()

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self.pid, number)

    def kill(self):
        self.send_signal(signal.SIGKILL)

    def terminate(self):
        self.send_signal(signal.SIGTERM)
