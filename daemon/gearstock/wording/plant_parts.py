"""Released parts, and asking the plant about a gear."""

from gearstock.wording.message import Sentence

LOCAL_DIFFERS = Sentence(
    "release.local_differs",
    "The local file {file} differs from the released part {part} ({keys}). The released part is used.",
)
LOCAL_BROKEN = Sentence(
    "release.local_broken", "The local file {file} has a fault. The released part {part} is used."
)
NOT_RELEASED = Sentence(
    "release.not_released", "The plant has not released part {part}. This PC's own file is used."
)
NOT_CHECKED = Sentence(
    "release.not_checked",
    "The plant's released parts have not arrived. This PC's own file of part {part} is used.",
)
UNREADABLE = Sentence(
    "release.unreadable", "The released part {part} cannot be read here. Upgrade gearstock on this PC."
)
LOST = Sentence(
    "release.lost",
    "The plant has lost its latest release of part {part}. This PC still uses it. Have the part released again.",
)
COPY_NOT_KEPT = Sentence(
    "release.copy_not_kept",
    "The released parts could not be copied to this PC ({text}). A restart may bring back older limits.",
)
NO_SUCH_PART = Sentence("release.no_such_part", 'Part "{part}" is not released, and has no file on this PC')
NO_COPY = Sentence(
    "release.no_copy",
    'Part "{part}" has no file on this PC, and the plant\'s released parts have not arrived',
)
PLANT_NOT_ASKED = Sentence(
    "visit.plant_not_asked",
    "The plant cannot be asked about {serial}, so its results on other PCs are unknown. Check its paperwork.",
)
