import os
import signal
from pathlib import Path

import pytest

from gearstock.files import InputError
from gearstock.quality.type1 import analyse_type1
from gearstock.workers.job_process import JobFailedError
from gearstock.workers.on_demand import Worker
from tests.support.waiting import wait_until


@pytest.mark.skipif(not Path("/proc/self").exists(), reason="It looks for processes in /proc")
def test_the_worker_leaves_when_idle_and_comes_back():
    worker = Worker(idle_seconds=0.01)
    first = worker.call(os.getpid)
    wait_until(lambda: not Path(f"/proc/{first}").exists())
    assert worker.call(os.getpid) not in (first, os.getpid())


def test_a_refusal_keeps_the_worker_and_a_dead_one_is_replaced():
    worker = Worker()
    first = worker.call(os.getpid)
    with pytest.raises(InputError) as refusal:
        worker.call(analyse_type1, [1.0], 1.0, 0.1)
    assert str(refusal.value) == "A type 1 study takes more than one reading. Take 25 or more."
    assert worker.call(os.getpid) == first
    os.kill(first, signal.SIGKILL)
    assert worker.call(os.getpid) != first
    with pytest.raises(JobFailedError):
        worker.call(os._exit, 1)
    assert worker.call(abs, -2) == 2
