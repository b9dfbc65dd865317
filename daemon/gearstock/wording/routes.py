"""What a gear's other visits add to its page and to the inspection reports."""

from gearstock.wording.message import Plural, Sentence

CONDEMNED = Sentence(
    "route.condemned",
    "This gear is undersize: a reading at {station}, {time}, is under the final limit. "
    "That holds until the reading is voided, whatever another visit says.",
)
SUPERSEDED = Sentence(
    "route.superseded", "This is not the gear's latest result. The route shows what followed."
)
TOO_THICK_AGAIN = Sentence(
    "route.too_thick_again", "This gear was measured too thick since, at a visit that has no result yet."
)
SOME_TOO_THICK_AGAIN = Sentence(
    "route.some_too_thick_again",
    "Counted as good, but measured too thick since, at a visit that has no result yet: {serials}.",
)
DISPUTED = Sentence(
    "route.disputed",
    "Station {station} found this gear too thick, and no cut is recorded that mended it. "
    "If a PC's clock was wrong, that may be the later result.",
)
SOME_DISPUTED = Sentence(
    "route.some_disputed",
    "Counted as good, but found too thick at another station, with no cut recorded that mended it: {serials}.",
)
NOT_FINAL = Sentence(
    "route.not_final",
    'This is the operation "{operation}", against its own limits. It is not the final size.',
)
SERIAL_REUSED = Sentence(
    "route.serial_reused",
    "Another gear has this serial too. The later one arrived with clearly more stock, so they are kept apart.",
)
UNDERSIZE_ELSEWHERE = Sentence("route.undersize_elsewhere", "Undersize at another visit")
GOT_AS_FAR_AS = Sentence("route.got_as_far_as", 'Last seen at the operation "{operation}"')
REWORKED = Sentence("route.reworked", "Reworked")
RIGHT_FIRST_TIME = Sentence("route.right_first_time", "{count} of {total} right first time")
COUNTED_ONCE = Sentence(
    "route.counted_once", "Loaded more than once, and counted once, by the latest result: {serials}."
)
COUNTED_APART = Sentence(
    "route.counted_apart", "Came back with clearly more stock, and counted as different gears: {serials}."
)
MORE_SERIALS = Sentence("route.more_serials", "{serials} and {count} more")
NAMELESS_ELSEWHERE = Plural(
    "route.nameless_elsewhere",
    "{count} workpiece with no serial was measured at another operation, and is not in this report.",
    "{count} workpieces with no serial were measured at another operation, and are not in this report.",
)
