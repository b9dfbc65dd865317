"""`gearstock restore`."""

import contextlib
from pathlib import Path
from typing import Annotated

import typer

from gearstock.cli.databases import Plant, StationFile, chosen_database

app = typer.Typer()


@app.command("restore")
def restore_backup(
    station_file: StationFile,
    backup: Annotated[Path, typer.Argument(help="A backup made by gearstock.")],
    plant: Plant = False,
) -> None:
    """Check a backup and put it in place of the history, which is kept. Stop the station first."""
    from gearstock.config.station_file import load_config
    from gearstock.store import StoreError, restore
    from gearstock.store.decisions import decisions_at
    from gearstock.web.history.labels import spelt_out

    url = chosen_database(load_config(station_file), plant)
    before: dict[str, str] = {}
    if not url.path:
        with contextlib.suppress(StoreError):  # It may be the damage that the restore is to mend.
            before = decisions_at(url)
    kept = restore(backup, url)
    print(f"Restored {url} from {backup}.")
    if kept:
        print(f"What it held before is kept in {kept}.")
    after = decisions_at(url) if before else {}
    if missing := [line for id_, line in before.items() if id_ not in after]:
        print(
            "The backup lacks these. When the stations have caught up, repeat those that are still missing:"
        )
        print(*(f"  {spelt_out(line)}" for line in missing), sep="\n")
