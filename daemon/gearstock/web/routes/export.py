"""Downloading the history."""

from collections.abc import AsyncGenerator
from datetime import datetime
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from gearstock.exchange.exporting import CUT_SHORT, export_in_pieces
from gearstock.exchange.formats import Format
from gearstock.files import InputError
from gearstock.web.filters import TheFilter, TheHistory
from gearstock.web.long_jobs import JobResponse, turn
from gearstock.web.refusals import refusals
from gearstock.workers.job_process import JobFailedError, run_in_process

router = APIRouter(prefix="/api/v1", tags=["history"])

EXPORTS_AT_ONCE = 3
MEDIA_TYPES = {
    Format.CSV: "text/csv; charset=utf-8",
    Format.XLSX: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    Format.JSON: "application/json",
    Format.DFQ: "text/plain; charset=windows-1252",
}
FILES = {kind: {"schema": {"type": "string"}} for kind in MEDIA_TYPES.values()} | {
    MEDIA_TYPES[Format.XLSX]: {"schema": {"type": "string", "format": "binary"}},
    MEDIA_TYPES[Format.JSON]: {"schema": {"type": "array", "items": {"type": "object"}}},
}


@router.get(
    "/export",
    response_class=Response,
    responses={
        200: {
            "description": "The file. JSON has the items of `/readings` or `/workpieces`.",
            "content": FILES,
        },
        **refusals(429, 500),
    },
)
async def export_history(
    request: Request,
    history: TheHistory,
    wanted: TheFilter,
    format: Annotated[Format, Query(description="The kind of file. `dfq` is Q-DAS.")] = Format.CSV,
    workpieces: Annotated[bool, Query(description="Workpieces in place of readings.")] = False,
) -> Response:
    """Oldest first, streamed. If it fails on the way, the connection is cut."""

    async def chunks() -> AsyncGenerator[bytes]:
        with turn(request, "export", EXPORTS_AT_ONCE):
            async with run_in_process(
                partial(export_in_pieces, history.url, wanted, format, workpieces)
            ) as made:
                yield await anext(made)
                try:
                    async for chunk in made:
                        yield chunk
                except (InputError, JobFailedError):
                    yield CUT_SHORT
                    raise

    name = (
        f"{'workpieces' if workpieces else 'readings'}-{datetime.now().astimezone():%Y%m%d-%H%M%S}.{format}"
    )
    return JobResponse(
        chunks(), MEDIA_TYPES[format], {"Content-Disposition": f'attachment; filename="{name}"'}
    )
