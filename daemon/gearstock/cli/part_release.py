"""`gearstock part release`."""

from pathlib import Path
from typing import Annotated

import typer

from gearstock.cli.gear_text import PartFileArgument


def release(
    station_file: Annotated[Path, typer.Argument(help="A station file that names the plant's database.")],
    part_file: PartFileArgument,
    reason: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Why. By default, the name of the file.")
    ] = None,
    by: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who. By default, your account on this PC.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only show what would change.")] = False,
    again: Annotated[
        bool, typer.Option("--again", help="Release it even if nothing changes, as after a restore.")
    ] = False,
) -> None:
    """Make a part file the plant's released version of its part, and show what changed."""
    import contextlib
    import getpass

    from gearstock.config.station_file import load_config
    from gearstock.files import InputError, parse_toml
    from gearstock.files.toml import read_text
    from gearstock.parts import part_from_table
    from gearstock.parts.releases import changes, hides_new_limits
    from gearstock.store.plant_line import PlantLine
    from gearstock.store.releasing import release_part, releases_of
    from gearstock.store.schema import migrate, stored_revision

    plant = load_config(station_file).plant
    if plant is None or plant.path:
        cure = 'Under [plant], write database = "postgresql://user@host/database"'
        raise InputError("Parts are released to a plant's PostgreSQL", cure=cure, source=station_file)
    text = read_text(part_file)
    part = part_from_table(parse_toml(text, part_file), part_file)
    if not dry_run and stored_revision(plant) is None:
        migrate(plant)
    with contextlib.closing(PlantLine(plant)) as line:
        last = next(iter(line.ask(lambda connection: releases_of(connection, part.number))), None)
    before = last.content if last else None
    if before == part and not again:
        print(f"Part {part.number} is released like this already. To release it all the same, add --again.")
        return
    for key, old, new in changes(before, part):
        print(f"{key}: {old or '(none)'} -> {new or '(none)'}" if before else f"{key}: {new}")
    for warning in part.warnings:
        print(f"Warning: {warning}")
    if hides_new_limits(before, part):
        print("Warning: The gear or its limits change, but the revision does not.")
    if dry_run:
        return
    if by is None:
        with contextlib.suppress(OSError, KeyError):
            by = getpass.getuser()
    if reason is None:
        reason = f"Released from {part_file.name}"
    release_part(plant, part, text, replaces=last.id if last else None, by=by, reason=reason)
    print(f"Part {part.number} is released.")
