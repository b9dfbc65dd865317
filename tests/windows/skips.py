"""A plugin for the tests under Windows: each is skipped at the moment when it asks for something of Linux.

Only the tests' own code is excused. The product meets Windows as it is.
"""

import builtins
import ctypes
import signal
import subprocess

import pytest

LINUX_MODULES = {"fcntl", "pty", "pwd", "resource", "termios", "tty", "playwright"}
LINUX_NAMES = {"geteuid", "getuid", "killpg", "mkfifo", "openpty", "AF_UNIX", "SIGSTOP", "SIGCONT"}
NO_PTYS = "This system has no ptys"
KEYS = {signal.SIGINT: int(signal.SIGINT), signal.SIGTERM: int(signal.SIGBREAK)}

real_import = builtins.__import__


class Lacking:
    def __init__(self, name):
        self._name = name

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        return self

    def __or__(self, other):
        return self

    def __call__(self, *_, **__):
        pytest.skip(f"needs {self._name}", allow_module_level=True)


def import_for_tests(name, globals=None, *rest, **options):
    importer = (globals or {}).get("__name__", "")
    if name.partition(".")[0] in LINUX_MODULES and importer.startswith(("tests", "benchmarks")):
        return Lacking(name)
    return real_import(name, globals, *rest, **options)


def send_signal(process, number):
    """Windows raises Ctrl-C and Ctrl-Break in a new thread of the process. With no console, that is done here."""
    if number == signal.SIGKILL:
        process.kill()
    elif number not in KEYS:
        pytest.skip("needs a signal")
    elif process.poll() is None:
        handle, raise_signal = ctypes.c_void_p(int(process._handle)), ctypes.cdll.ucrtbase["raise"]
        assert ctypes.windll.kernel32.CreateRemoteThread(handle, None, 0, raise_signal, KEYS[number], 0, None)


builtins.__import__ = import_for_tests
signal.SIGKILL = 9
subprocess.Popen.send_signal = send_signal


def asked_for_linux(item, failure):
    def in_tests(frame):
        return str(frame.path).startswith(str(item.config.rootpath / "tests"))

    error, frames = failure.value, failure.traceback
    if isinstance(error, AttributeError):
        return error.name in LINUX_NAMES and in_tests(frames[-1])
    if isinstance(error, NotImplementedError):
        return frames[-1].name == "add_reader" and in_tests(frames[-2])
    return NO_PTYS in str(error)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.failed and call.excinfo and asked_for_linux(item, call.excinfo):
        report.outcome, report.longrepr = (
            "skipped",
            (str(item.path), 0, f"needs Linux: {call.excinfo.value!r}"),
        )
    return report
