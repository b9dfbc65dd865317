"""What the station asks when the sizes cannot tell it where a reading belongs.

Until the answer, readings are stored with no workpiece and give no infeed.
"""

from dataclasses import dataclass
from enum import StrEnum

from gearstock.station.records import Reading


class Answer(StrEnum):
    SAME = "same"
    """The same gear, and not ground since."""
    NEXT = "next"
    GROUND = "ground"
    NAMED = "named"
    """The same gear, which had no serial, and the one that was scanned is its own."""


class QuestionKind(StrEnum):
    GEAR = "gear"
    """Is this still the open workpiece?"""
    CUT = "cut"
    """Was it ground since the reading before?"""


@dataclass(frozen=True, slots=True, kw_only=True)
class NextJob:
    """What the operator asked for while the open workpiece could not be finished: a set-up, a piece, or both."""

    part: str | None = None
    serial: str | None = None
    counts_up: bool = False
    batch: str | None = None
    operator: str | None = None
    operation: str | None = None
    aside_id: str | None = None
    """A piece to take up again, which brings its own part, operation and batch."""

    @property
    def is_new_set_up(self) -> bool:
        return bool(self.part or self.operation)


@dataclass(frozen=True, slots=True)
class Question:
    kind: QuestionKind
    held: tuple[Reading, ...] = ()
    next_job: NextJob | None = None
    before_cut: tuple[str, ...] | None = None
    """If Ground was pressed meanwhile, the ids of the readings that were held by then."""

    def in_order(self) -> list[Reading | None]:
        """The held readings, with None where Ground was last pressed."""
        steps: list[Reading | None] = list(self.held)
        if self.before_cut is not None:
            steps.insert(sum(reading.id in self.before_cut for reading in self.held), None)
        return steps
