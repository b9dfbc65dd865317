"""One thread for the pages that take in thousands of workpieces, and one process for their statistics."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import ParamSpec, TypeVar, TypeVarTuple

from fastapi import HTTPException, Response

from gearstock.workers.job_process import JobFailedError
from gearstock.workers.on_demand import Worker

Arguments = TypeVarTuple("Arguments")
P = ParamSpec("P")
T = TypeVar("T")

_thread = ThreadPoolExecutor(1, "long pages")
_worker = Worker()
alongside = ThreadPoolExecutor(thread_name_prefix="page query")
"""For a page's question to the database that need not wait for its others."""


async def in_turn(answer: Callable[[*Arguments], Response], *arguments: *Arguments) -> Response:
    """One page at a time. Several at once would be no faster, would take more memory, and would slow the gauges."""
    return await asyncio.get_running_loop().run_in_executor(_thread, answer, *arguments)


def in_worker(function: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
    """For whatever loads numpy or scipy. It blocks, so it is not for the event loop."""
    try:
        return _worker.call(function, *args, **kwargs)
    except JobFailedError as error:
        raise HTTPException(500, f"The statistics could not be worked out. {error}") from None
