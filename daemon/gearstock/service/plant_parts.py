"""Keeping a station up with the plant's released parts."""

import asyncio
import contextlib
import logging
import threading
from collections.abc import Iterator, Mapping

from gearstock.config.station_file import Config
from gearstock.parts import PartLibrary
from gearstock.parts.released_library import ReleasedLibrary, open_library
from gearstock.service.runner import StationRunner
from gearstock.store import StoreError
from gearstock.store.plant_line import PlantLine
from gearstock.store.releasing import newest_release_id, release_ids, releases_in_force

log = logging.getLogger(__name__)

ASK_SECONDS = 2.0
WARN_SECONDS = 0.25
WARNING = "release"


def library_for(config: Config, *, keep_copy: bool = True) -> PartLibrary:
    """A start waits for the plant only if this PC has no copy yet, or lacks a station's part."""
    library = open_library(config.parts_folder, config.released_parts)
    if isinstance(library, ReleasedLibrary) and config.plant:
        lacking = {station.setup.part for station in config.stations} - library.parts.keys()
        if lacking or not library.knows_releases:
            with contextlib.closing(PlantLine(config.plant)) as line:
                try:
                    if _take_releases(library, line) and keep_copy:
                        library.keep_copy()
                except StoreError as error:
                    log.warning("The released parts cannot be fetched: %s", error)
    return library


def _take_releases(library: ReleasedLibrary, line: PlantLine) -> bool:
    return library.take(*line.ask(lambda plant: (releases_in_force(plant), release_ids(plant))))


@contextlib.contextmanager
def following_releases(
    library: PartLibrary, line: PlantLine, runners: Mapping[str, StationRunner]
) -> Iterator[None]:
    """The stations take a new release from the library, as they take an edited file."""
    if not isinstance(library, ReleasedLibrary):
        yield
        return
    stopped = threading.Event()
    threading.Thread(target=_fetch, args=(library, line, stopped), name="releases", daemon=True).start()
    _warn(library, runners)
    warning = asyncio.create_task(_keep_warning(library, runners))
    try:
        yield
    finally:
        stopped.set()
        warning.cancel()


def _fetch(library: ReleasedLibrary, line: PlantLine, stopped: threading.Event) -> None:
    seen: str | None = ""  # Unlike every answer, even that of a plant with no release.
    while not stopped.is_set():
        try:
            newest, news = line.ask(newest_release_id), False
            if newest != seen:
                news, seen = _take_releases(library, line), newest
            if news or library.copy_problem or not library.copy.exists():
                library.keep_copy()
        except StoreError as error:
            # The readout says already that the plant is away.
            log.debug("The released parts cannot be fetched: %s", error)
        except Exception:
            log.exception("The released parts could not be taken up")
        stopped.wait(ASK_SECONDS)


async def _keep_warning(library: ReleasedLibrary, runners: Mapping[str, StationRunner]) -> None:
    while True:
        await asyncio.sleep(WARN_SECONDS)
        _warn(library, runners)


def _warn(library: ReleasedLibrary, runners: Mapping[str, StationRunner]) -> None:
    for runner in runners.values():
        warning = library.copy_problem or library.warning(runner.station.job.part.number)
        if warning:
            runner.warnings[WARNING] = warning
        else:
            runner.warnings.pop(WARNING, None)
