"""Importing old records: the route and its page."""

import asyncio
import contextlib
from collections.abc import AsyncGenerator
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from fastapi.responses import HTMLResponse
from pydantic_core import to_json
from starlette.requests import ClientDisconnect

from gearstock.exchange import limits
from gearstock.exchange.options import (
    REQUIRED,
    ROLES,
    SETTABLE,
    USES,
    DateOrder,
    ImportOptions,
    by_column,
    by_role,
)
from gearstock.exchange.report import PROGRESS_MEDIA_TYPE, ImportReport, Progress
from gearstock.exchange.withdrawing import PastImport, Withdrawal, list_imports
from gearstock.files import InputError
from gearstock.files.sheets import MEGABYTE
from gearstock.service.daemon import Daemon
from gearstock.service.importing import import_beside, withdraw_beside
from gearstock.station.records import FINAL
from gearstock.web.bodies import Body
from gearstock.web.long_jobs import STALLED_CLIENT_SECONDS, JobResponse, turn
from gearstock.web.lookup import TheDaemon, signed_in_name
from gearstock.web.pages import render
from gearstock.web.refusals import Refusal, refusals
from gearstock.workers.job_process import JobFailedError, scratch_folder

router = APIRouter(tags=["history"])

Steps = AsyncGenerator[Progress | ImportReport]
OPTIONS = (
    "name",
    "dry_run",
    "skip_bad_rows",
    "dates",
    "map",
    "set",
    "column",
    "encoding",
    "operation",
    "deviation_from",
    "reused_after",
)


@router.get("/import", include_in_schema=False)
async def import_page(request: Request) -> HTMLResponse:
    most = limits.LARGEST_FILE_BYTES // MEGABYTE
    return render(
        request,
        "import.html",
        "history",
        required=REQUIRED,
        roles=ROLES,
        settable=SETTABLE,
        uses=USES,
        megabytes=most,
    )


async def options_of(
    request: Request,
    name: Annotated[
        str, Query(max_length=1000, description="What messages are to call the file.")
    ] = "upload",
    dry_run: Annotated[bool, Query(description="Check the file and import nothing.")] = False,
    skip_bad_rows: Annotated[bool, Query(description="Import the good rows even if some are bad.")] = False,
    dates: Annotated[DateOrder | None, Query(description="How to read a date such as 03/04/2026.")] = None,
    map: Annotated[list[str] | None, Query(description="NAME=HEADING, for a column named otherwise.")] = None,
    set: Annotated[list[str] | None, Query(description="NAME=TEXT, for a column that is not there.")] = None,
    column: Annotated[list[str] | None, Query(description="HEADING=USE or #NUMBER=USE.")] = None,
    encoding: Annotated[str | None, Query(description="Of a CSV file, such as cp1250.")] = None,
    operation: Annotated[str, Query(description="The operation whose limits judge the rows.")] = FINAL,
    deviation_from: Annotated[
        str | None, Query(description="For deviations: nominal, middle or a size.")
    ] = None,
    reused_after: Annotated[
        float | None, Query(description="Days after which a serial is another gear.")
    ] = None,
) -> ImportOptions:
    # A misspelt dry_run must not import anything.
    for key in request.query_params:
        if key not in OPTIONS:
            raise InputError("This option is unknown", cure=f"There are {', '.join(OPTIONS)}", key=key)
    return ImportOptions(
        name=name or "upload",
        headings=by_role(map or (), "map", ROLES),
        constants=by_role(set or (), "set", SETTABLE),
        uses=by_column(column or (), "column"),
        encoding=encoding or None,
        operation=operation or FINAL,
        deviation_from=deviation_from or None,
        reused_after_days=reused_after,
        by=signed_in_name(request),
        dates=dates,
        dry_run=dry_run,
        skip_bad_rows=skip_bad_rows,
    )


@router.post(
    "/api/v1/import",
    response_model=ImportReport,
    responses={
        200: {"description": "The report.", "content": {PROGRESS_MEDIA_TYPE: {"schema": {"type": "string"}}}},
        422: {"model": ImportReport | Refusal, "description": "Bad rows, or an unusable file or option."},
        **refusals(400, 413, 429, 500),
    },
)
async def import_file(
    request: Request, daemon: TheDaemon, options: Annotated[ImportOptions, Depends(options_of)]
) -> Response:
    """The body is a CSV file or a workbook. With bad rows, the report comes with status 422 and nothing is imported.

    With `Accept: application/x-ndjson`, lines of `{stage, percent}` come first, and the last line is the report
    or a refusal.
    """
    if request.headers.get("content-type", "").startswith("multipart/"):
        raise InputError("This is a form", cure="Send the file itself as the request's body")
    if (size := request.headers.get("content-length", "")).isdecimal():
        _require_size(int(size), options.name)
    steps = _steps(request, daemon, options)
    if PROGRESS_MEDIA_TYPE in request.headers.get("accept", ""):
        return JobResponse(_lines(steps), PROGRESS_MEDIA_TYPE)
    try:
        (report,) = [step async for step in steps if isinstance(step, ImportReport)]
    except JobFailedError as error:
        raise HTTPException(500, f"The import failed. {error}") from None
    return Response(
        to_json(report), 422 if report.outcome == "refused" else 200, media_type="application/json"
    )


class Withdrawing(Body):
    reason: str
    """Why the import is withdrawn."""


@router.get("/api/v1/imports")
def past_imports(daemon: TheDaemon) -> list[PastImport]:
    """Newest first."""
    return list_imports(daemon.config.database)


@router.post("/api/v1/imports/{id}/withdrawal", responses=refusals(429, 500))
async def withdraw_import(request: Request, daemon: TheDaemon, id: str, body: Withdrawing) -> Withdrawal:
    """Makes every reading and result of the import void. Its file can then be imported again."""
    with turn(request, "import", 1):
        try:
            return await withdraw_beside(daemon, id, body.reason, signed_in_name(request))
        except JobFailedError as error:
            raise HTTPException(500, f"The withdrawal failed. {error}") from None


def _require_size(size_bytes: int, name: str) -> None:
    try:
        limits.require_file_size(size_bytes, name)
    except InputError as error:
        raise HTTPException(413, str(error)) from None


async def _steps(request: Request, daemon: Daemon, options: ImportOptions) -> Steps:
    """The report comes only when the turn is free, since a client may answer it with the next import."""
    with turn(request, "import", 1):
        async with scratch_folder() as folder:
            await _receive(request, folder / "upload", options.name)
            async with contextlib.aclosing(import_beside(daemon, folder / "upload", options)) as steps:
                async for step in steps:
                    if isinstance(step, Progress):
                        yield step
                    else:
                        report = step
    yield report


async def _receive(request: Request, path: Path, name: str) -> None:
    size, chunks = 0, request.stream()
    try:
        with await asyncio.to_thread(path.open, "wb") as file:
            while chunk := await asyncio.wait_for(anext(chunks, b""), STALLED_CLIENT_SECONDS):
                size += len(chunk)
                _require_size(size, name)
                await asyncio.to_thread(file.write, chunk)
    except (ClientDisconnect, TimeoutError):
        raise HTTPException(400, "The file did not arrive whole, so nothing was imported.") from None
    except OSError as error:
        raise HTTPException(507, f"The file cannot be kept for checking: {error.strerror}.") from None


async def _lines(steps: Steps) -> AsyncGenerator[bytes]:
    last = None
    async with contextlib.aclosing(steps):
        try:
            async for step in steps:
                if step != last:
                    yield to_json(last := step) + b"\n"
        except (InputError, JobFailedError) as error:
            if last is None:
                raise
            yield to_json({"detail": str(error)}) + b"\n"
