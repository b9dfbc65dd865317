"""A local time zone that has summer time."""

import contextlib
import time
from datetime import UTC, datetime

import pytest

# Clocks went forward on 29 March 2026 at 01:00 UTC, and back on 25 October at 01:00 UTC.
CENTRAL_EUROPE = "CET-1CEST,M3.5.0,M10.5.0/3"


@contextlib.contextmanager
def in_central_europe():
    """On Windows a program cannot choose its zone, so there the PC has to be in this one."""
    if hasattr(time, "tzset"):
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("TZ", CENTRAL_EUROPE)
            time.tzset()
            yield
        time.tzset()
    elif [datetime(2026, 3, day, tzinfo=UTC).astimezone().hour for day in (29, 30)] == [1, 2]:
        yield
    else:
        pytest.skip("needs a PC on Central European time")
