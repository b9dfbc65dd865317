"""Waiting for conditions. The deadlines only end a test that has already failed."""

import asyncio
import os
import time

DEADLINE = int(os.environ.get("GEARSTOCK_TEST_DEADLINE", "30"))


def wait_until(condition, deadline=DEADLINE):
    """The condition's first true result."""
    began = time.monotonic()
    while not (result := condition()):
        waited = time.monotonic() - began
        assert waited < deadline, "the condition never came true"
        # Asking takes the processor from what is waited for, so a long wait asks less often.
        time.sleep(min(max(waited / 10, 0.02), 0.1))
    return result


async def eventually(condition, deadline=DEADLINE):
    give_up = time.monotonic() + deadline
    while not (result := condition()):
        assert time.monotonic() < give_up, "the condition never came true"
        await asyncio.sleep(0.01)
    return result
