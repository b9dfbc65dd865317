"""What the history's templates have to hand."""

from collections.abc import Mapping
from datetime import UTC, datetime
from urllib.parse import quote, urlencode

from fastapi import Request
from fastapi.responses import HTMLResponse

from gearstock.auth.roles import Role
from gearstock.gears import display
from gearstock.web.history.labels import label_markup, spelt_out
from gearstock.web.languages import reader_language
from gearstock.web.pages import render
from gearstock.web.times import local_time
from gearstock.wording import stored_text


def address(path: str, query: Mapping[str, str | None] | None = None, **more: str | None) -> str:
    """Labels go in the query, where a slash or a dot means nothing."""
    given = {name: value for name, value in {**(query or {}), **more}.items() if value}
    return f"{path}?{urlencode(given, quote_via=quote)}" if given else path


def _engineer_at_plant(request: Request) -> bool:
    return (
        not request.app.state.history.url.path and getattr(request.state, "user_role", None) is Role.ENGINEER
    )


def render_history(request: Request, name: str, *, status_code: int = 200, **values: object) -> HTMLResponse:
    reader = reader_language(request)
    return render(
        request,
        f"history/{name}.html",
        "history",
        status_code=status_code,
        cause_of=lambda reading: stored_text(reading.cause or "", reading.cause_code, reader),
        address=address,
        display=display,
        label_markup=label_markup,
        local_time=local_time,
        spelt_out=spelt_out,
        now=datetime.now(UTC),
        can_write=request.app.state.daemon is not None or _engineer_at_plant(request),
        **values,
    )
