"""`gearstock serve`."""

from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()


@app.command("serve")
def serve(
    station_file: Annotated[
        Path | None, typer.Argument(help="A station file. Its plant database is shown, or else its own.")
    ] = None,
    database: Annotated[
        str | None, typer.Option(metavar="URL", help="A database to show, in place of a station file.")
    ] = None,
    listen: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="In place of the station file's address.")
    ] = None,
) -> None:
    """Show the plant and its history, and release parts, with no gauges, until Ctrl-C."""
    import contextlib
    import errno

    from gearstock.cli.serving import log_to_console
    from gearstock.config.access import NO_ACCESS_TABLE
    from gearstock.config.address import DEFAULT_LISTEN, Address
    from gearstock.config.station_file import load_config
    from gearstock.files import InputError
    from gearstock.store import History, resolve_url
    from gearstock.store.overview import Overview
    from gearstock.web.app import build_history_app
    from gearstock.web.plant.app import add_plant_pages
    from gearstock.web.server import serve_pages

    drafts = None
    if station_file is not None and database is None:
        config = load_config(station_file)
        url, address, access = config.plant or config.database, config.listen, config.access
        if config.plant and not config.plant.path:
            drafts = config.parts_folder
    elif database is not None and station_file is None:
        address, access = Address.parse(DEFAULT_LISTEN), NO_ACCESS_TABLE
        try:
            url = resolve_url(database, Path.cwd())
        except InputError as error:
            raise InputError(error.problem, cure=error.cure, key="--database") from None
    else:
        raise InputError("One history is needed", cure="Give either a station file or --database URL")
    if listen is not None:
        address = Address.parse(listen)

    log_to_console()
    with contextlib.closing(History(url)) as history, contextlib.closing(Overview(history)) as overview:
        overview.keep_counting()
        try:
            serve_pages(
                lambda policy: add_plant_pages(build_history_app(history, policy), overview, drafts),
                address,
                access,
            )
        except InputError as error:
            if listen is None and getattr(error.__cause__, "errno", None) == errno.EADDRINUSE:
                other = Address(address.host, address.port % 65535 + 1)
                cure = f"If a running station has it, serve beside it: add --listen {other}"
                raise address.refusal(error.problem, cure) from None
            raise
