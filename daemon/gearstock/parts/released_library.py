"""A station's parts when it takes the plant's releases: a released part wins over a local file of its number."""

import hashlib
import json
import logging
from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict
from datetime import datetime
from pathlib import Path

from gearstock.files import InputError
from gearstock.files.replacing import replacing
from gearstock.parts.library import PartLibrary
from gearstock.parts.part import Part
from gearstock.parts.releases import Release, changes
from gearstock.wording import Message, plant_parts

log = logging.getLogger(__name__)

NAMED_KEYS = 4


class ReleasedLibrary(PartLibrary):
    """`copy` is the file in which the releases are kept for a start with the plant away."""

    def __init__(self, folder: Path, copy: Path) -> None:
        super().__init__(folder)
        self.copy = copy
        self.copy_problem: Message | None = None
        self.releases: Mapping[str, Release] = {}
        self.knows_releases = False
        """False until the plant has answered or the copy was read."""
        self._released: Mapping[str, Part] = {}
        self._lost: Collection[str] = ()
        """The parts whose release the plant no longer has."""
        if (kept := _read_copy(copy)) is not None:
            self.take(kept)

    @property
    def local_parts(self) -> Mapping[str, Part]:
        return super().parts

    @property
    def parts(self) -> Mapping[str, Part]:
        # A release that cannot be read here leaves a gap: the local file must not stand in for it.
        unreleased = {number: it for number, it in self.local_parts.items() if number not in self.releases}
        return dict(sorted({**unreleased, **self._released}.items()))

    @property
    def problems(self) -> tuple[InputError, ...]:
        """Such a station needs no folder of its own."""
        return super().problems if self.folder.exists() else ()

    def get(self, number: str) -> Part:
        if release := self.releases.get(number):
            return release.content
        try:
            return super().get(number)
        except InputError as error:
            if error.source != self.folder:
                raise
            if self.knows_releases:
                problem, cure = plant_parts.NO_SUCH_PART(part=number), "Check the number, or release the part"
            else:
                problem, cure = plant_parts.NO_COPY(part=number), "Try again when the plant can be reached"
            raise InputError(problem, cure=cure, source=self.folder) from None

    def take(self, releases: Iterable[Release], ids_at_plant: Collection[str] | None = None) -> bool:
        """True if they are news.

        A restored plant may have lost a release, and offer the one before it. That would bring back old limits
        unasked, so the lost one stays until the part is released again.
        """
        lost = {
            it.part: it
            for it in self.releases.values()
            if ids_at_plant is not None and it.id not in ids_at_plant
        }
        news = {
            each.part: each
            for each in releases
            if each != self.releases.get(each.part)
            and not (each.part in lost and each.time <= lost[each.part].time)
        }
        self._lost = lost.keys() - news.keys()
        released = {number: part for number, part in self._released.items() if number not in news}
        for number, release in news.items():
            try:
                released[number] = release.content
            except InputError as error:
                log.warning("%s", error)
        first = not self.knows_releases
        self._released, self.releases, self.knows_releases = released, {**self.releases, **news}, True
        return first or bool(news)

    def keep_copy(self) -> None:
        kept = [{**asdict(each), "time": each.time.isoformat()} for each in self.releases.values()]
        try:
            with replacing(self.copy) as file:
                file.write(json.dumps({"sha256": _digest(kept), "releases": kept}, indent=1).encode())
        except OSError as error:
            self.copy_problem = plant_parts.COPY_NOT_KEPT(text=error.strerror or str(error))
        else:
            self.copy_problem = None

    def warning(self, number: str) -> Message | None:
        """Why the local file of this part is not what the rest of the plant works to."""
        path, released, local = self.path_of(number), self._released.get(number), self.local_parts.get(number)
        if number not in self.releases:
            template = plant_parts.NOT_RELEASED if self.knows_releases else plant_parts.NOT_CHECKED
            return template(part=number) if local else None
        if released is None:
            return plant_parts.UNREADABLE(part=number)
        if number in self._lost:
            return plant_parts.LOST(part=number)
        if path is None or local == released:
            return None
        if local is None:
            return plant_parts.LOCAL_BROKEN(part=number, file=path.name)
        keys = [change.key for change in changes(released, local)]
        return plant_parts.LOCAL_DIFFERS(part=number, file=path.name, keys=keys[:NAMED_KEYS])


def open_library(folder: Path, copy: Path | None) -> PartLibrary:
    return ReleasedLibrary(folder, copy) if copy else PartLibrary(folder)


def _digest(kept: object) -> str:
    return hashlib.sha256(json.dumps(kept, sort_keys=True).encode()).hexdigest()


def _read_copy(copy: Path) -> list[Release] | None:
    """A copy that was damaged or edited is no copy."""
    try:
        stored = json.loads(copy.read_bytes())
        if stored["sha256"] != _digest(stored["releases"]):
            raise ValueError("it has been changed")
        return [Release(**{**it, "time": datetime.fromisoformat(it["time"])}) for it in stored["releases"]]
    except FileNotFoundError:
        return None
    except (OSError, ValueError, KeyError, TypeError) as error:
        log.warning("%s is not used: %s", copy, error)
        return None
