"""A gear's way through the shop, as the readout tells it: operations, earlier visits, and pieces put aside."""

from gearstock.gears import Verdict
from gearstock.wording.message import Sentence

CHOOSE_OPERATION = Sentence(
    "visit.choose_operation", "Part {part} has no operation {operation}. Choose one of its own."
)
NO_OPERATION = Sentence("visit.no_operation", "No, operation {operation:operation}")
PASS_ON = Sentence("visit.pass_on", "Not scrap, but tell an engineer")
MAY_NOT_CLEAN_UP = Sentence("visit.may_not_clean_up", "It may not clean up: tell an engineer")
STOCK_NEEDED = Sentence("visit.stock_needed", "A check: no grinding. It needs {stock_mm:stock} to clean up.")

LOOKING_UP = Sentence("visit.looking_up", "This serial's earlier visits are being looked up.")
VISITS_CHANGED = Sentence("visit.visits_changed", "The record of this gear has changed since.")
WAIT = Sentence("visit.wait", "Wait a moment")
NOT_LOOKED_UP = Sentence(
    "visit.not_looked_up", "Earlier visits of {serial} could not all be looked up. Check its paperwork."
)
SKIPPED = Sentence("visit.skipped", "An operation was skipped: {serial} has no result for {operations:and}.")
GONE_BACK = Sentence(
    "visit.gone_back", "{serial} has a result for {operation:operation} already. Check the operation."
)
CONDEMNED = Sentence(
    "visit.condemned",
    "{serial} was under the final limit on {date} at {station}. It stays undersize until that reading is voided.",
)
OTHER_GEAR = Sentence(
    "visit.other_gear",
    "This is another gear: it has clearly more stock than {serial} left with. Their records are kept apart.",
)
READING_VOID_ALREADY = Sentence("visit.reading_void_already", "This reading is void already.")
NO_SUCH_READING = Sentence("visit.no_such_reading", "There is no such reading.")
LAST_RESULT = {
    Verdict.GOOD: Sentence("visit.last_good", "Last result: good, on {date} at {station}."),
    Verdict.GRIND: Sentence("visit.last_thick", "Last result: too thick, on {date} at {station}."),
    Verdict.UNDERSIZE: Sentence("visit.last_thin", "Last result: undersize, on {date} at {station}."),
}
LAST_RESULT_AT = {
    Verdict.GOOD: Sentence(
        "visit.last_good_at",
        "Last result ({operation:operation}): good, {stock_mm:stock} per flank to final, on {date} at {station}.",
    ),
    Verdict.GRIND: Sentence(
        "visit.last_thick_at",
        "Last result ({operation:operation}): too thick, up to {stock_mm:stock} per flank to final, "
        "on {date} at {station}.",
    ),
    Verdict.UNDERSIZE: Sentence(
        "visit.last_thin_at",
        "Last result ({operation:operation}): too thin, down to {stock_mm:stock} per flank to final, "
        "on {date} at {station}.",
    ),
}

TAKEN_UP = Sentence("aside.taken_up", "This piece was put aside since.")
NO_TAKEN_UP = Sentence("aside.no_taken_up", "No, the piece that was put aside")
NOTHING_TO_PUT_ASIDE = Sentence("aside.nothing", "Only a measured workpiece can be put aside.")
ANSWER_FIRST = Sentence("aside.answer_first", "Answer the question first.")
TOO_MANY_ASIDE = Sentence("aside.too_many", "{most} pieces are put aside already. Finish one of them first.")
NOT_ASIDE = Sentence("aside.not_aside", "That workpiece is not put aside here.")
