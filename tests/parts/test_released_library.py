"""The copy of the released parts, and local files beside it."""

from datetime import UTC, datetime

import pytest

from gearstock.files import InputError
from gearstock.parts.released_library import ReleasedLibrary
from gearstock.parts.releases import Release
from tests.support.daemon import PART


def library_with(folder, released, local):
    (folder / "4711.toml").write_text(local)
    library = ReleasedLibrary(folder, folder / "copy.json")
    time = datetime(2025, 1, 1, tzinfo=UTC)
    library.take(
        [Release(id="1", time=time, part="4711", revision="B", text=released, reason="New", by="QA")]
    )
    library.keep_copy()
    return ReleasedLibrary(folder, folder / "copy.json")


@pytest.mark.parametrize(
    ("local", "code"),
    [
        ("# A comment\n" + PART, None),
        (PART.replace("15.496", "15.5"), "release.local_differs"),
        (PART.replace("15.496", "oops"), "release.local_broken"),
    ],
)
def test_the_release_counts_whatever_the_local_file_says(tmp_path, local, code):
    library = library_with(tmp_path, PART, local)
    assert library.parts["4711"].table["size"]["max"] == 15.496
    assert getattr(library.warning("4711"), "code", None) == code


def test_a_restored_plant_does_not_bring_back_the_release_before(tmp_path):
    def offer(id_, year, most, *other_ids):
        text, time = PART.replace("15.496", most), datetime(year, 1, 1, tzinfo=UTC)
        release = Release(id=id_, time=time, part="4711", revision="B", text=text, reason="New", by="QA")
        library.take([release], {id_, *other_ids})
        return library.get("4711").table["size"]["max"], library.warning("4711").code

    library = library_with(tmp_path, PART, PART)
    assert offer("0", 2024, "15.48") == (15.496, "release.lost")
    assert offer("2", 2026, "15.49", "0") == (15.49, "release.local_differs")
    assert offer("3", 2020, "15.5", "0", "2") == (15.5, "release.local_differs"), (
        "by a clock that was set back"
    )
    library.take([], ())
    assert library.warning("4711").code == "release.lost"


def test_an_edited_copy_does_not_count(tmp_path):
    copy = library_with(tmp_path, PART, PART).copy
    copy.write_text(copy.read_text().replace("15.496", "15.5"))
    library = ReleasedLibrary(tmp_path, copy)
    assert library.get("4711").table["size"]["max"] == 15.496
    assert library.warning("4711").code == "release.not_checked"


def test_a_local_file_does_not_stand_in_for_a_release_that_cannot_be_read(tmp_path):
    library = library_with(tmp_path, "from_the_future = 1\n" + PART, PART)
    assert (library.parts, library.warning("4711").code) == ({}, "release.unreadable")
    with pytest.raises(InputError, match="from_the_future"):
        library.get("4711")
