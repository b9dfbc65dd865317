"""Conflicts, restored and cloned stations, wrong clocks, and voiding at the plant."""

from gearstock.wording.message import Plural, Sentence

SAME_NAME = Sentence(
    "plant.same_name",
    "Another PC, {pc}, also runs a station named {station}. Give one of them another name. No record is lost.",
)
CLONED = Sentence(
    "plant.cloned",
    "Station {station} on PC {pc} runs from a copy of the same folder. "
    "Give the copy its own station name and an empty database. No record is lost.",
)
CLOCK_AHEAD = Sentence("plant.clock_ahead", "This PC's clock is {gap} ahead of the plant's. Put it right.")
CLOCK_BEHIND = Sentence("plant.clock_behind", "This PC's clock is {gap} behind the plant's. Put it right.")
RECORDS_AHEAD = Sentence(
    "plant.records_ahead",
    "Some records are dated later than this PC's clock. Put the clock right, "
    "or if it is right, have `gearstock plant mend-times` run.",
)
MINUTES = Plural("plant.minutes", "{count} minute", "{count} minutes")
HOURS = Plural("plant.hours", "{count} hour", "{count} hours")
DAYS = Plural("plant.days", "{count} day", "{count} days")

NOT_ASKED = Sentence(
    "plant.not_asked", "The plant could not be asked, so voids and results from other PCs may be missing."
)
STATIONS_SILENT = Sentence(
    "plant.stations_silent", "The plant does not hear from {stations}, so results from there may be missing."
)
STATIONS_BEHIND = Sentence(
    "plant.stations_behind",
    "The plant is still catching up with {stations}, so results from there may be missing.",
)
THIS_PC_ONLY = Sentence(
    "plant.this_pc_only",
    "This lists the gears that this PC has measured. The plant's report has the whole batch.",
)

RESTORED = Sentence(
    "plant.restored",
    "This station was restored. Check the part and master the gauges. "
    "A piece that was open in the backup is not taken up until you ask for it.",
)
FINISHED_ELSEWHERE = Sentence(
    "plant.finished_elsewhere",
    "The plant already has a result for the piece that was open here, so it was not taken up. "
    "Check the part, master the gauges, and load the gear that you have.",
)

CONFLICT = Sentence(
    "conflict.open",
    "The records of this workpiece disagree. It has no result and no certificate until an engineer settles that.",
)
NO_CERTIFICATE = Sentence(
    "conflict.no_certificate",
    "The records of this gear disagree, so it has no certificate. An engineer can settle that on the workpiece's page.",
)
NO_CONFLICT = Sentence("conflict.none", "This workpiece has no conflict to settle.")
NOT_A_RESULT = Sentence("conflict.not_a_result", "That is not one of the results in conflict.")

SIGN_IN_TO_VOID = Sentence(
    "plant.sign_in_to_void", "Voiding here needs an engineer who is signed in. Give this server a users file."
)
ACCOUNT_READ_ONLY = Sentence(
    "plant.account_read_only",
    "This server's database account may only read. To void here, give it the engineer's account.",
)
