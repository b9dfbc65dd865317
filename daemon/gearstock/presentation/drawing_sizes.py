"""Arc thicknesses as sizes in the measure and units of a part's drawing."""

from collections.abc import Callable
from functools import cache, partial
from typing import TYPE_CHECKING, Self

from gearstock.gears import GeometryError, Measure, Verdict
from gearstock.gears.display import format_length, format_limits, measure_name
from gearstock.parts import Part
from gearstock.station.records import Finish
from gearstock.station.verdict import Survey
from gearstock.store import History
from gearstock.wording.measures import LabelStyle, measure_label

if TYPE_CHECKING:
    from gearstock.quality.process import ProcessReport


class DrawingSizes:
    def __init__(self, part: Part, measure: Measure | None = None, around_mm: float | None = None) -> None:
        """`around_mm` is the thickness at which spreads are converted: by default, the target."""
        self.part, self.units, limits = part, part.units, part.limits
        self.measure = measure = measure or part.measure
        self.name = measure_name(measure)
        self.label = measure_label(part.converter, measure, part.units, LabelStyle.HISTORY)
        self.size_mm: Callable[[float], float] = (
            float if measure is Measure.THICKNESS else cache(partial(part.value_at, measure))
        )
        # Negative between balls, where the thicker tooth gives the smaller size.
        self.slope = part.converter.slope(measure, around_mm or limits.target_mm)
        self._direction = 1 if self.slope > 0 else -1
        self._least_mm, self._most_mm = sorted(map(self.size_mm, (limits.thinnest_mm, limits.thickest_mm)))
        self.least, self.most = format_limits(self._least_mm, self._most_mm, part.units)
        self.target = self.size(limits.target_mm)

    @classmethod
    def of(cls, report: "ProcessReport", history: History) -> Self | None:
        """None for a report with no pieces."""
        if report.snapshot_id is None or report.mean_mm is None:
            return None
        part, sizes = history.part(report.snapshot_id).at(report.operation), report.individuals.values
        levels = [
            level for chart in (report.individuals, report.xbar) for level in (chart.lower, chart.upper)
        ]
        try:
            for thickness_mm in filter(None, [min(sizes), max(sizes), *levels]):
                part.value_at(part.measure, thickness_mm)
            return cls(part, around_mm=report.mean_mm)
        except GeometryError:
            # An earlier revision may be another gear, on which this drawing's balls find no seat.
            return cls(part, Measure.THICKNESS)

    def spread_mm(self, thickness_mm: float) -> float:
        return abs(self.slope) * thickness_mm

    def text(self, size_mm: float) -> str:
        return format_length(size_mm, self.units)

    def limits(self) -> list[tuple[float, str]]:
        """The lower and the upper, each with its text."""
        return [(self._least_mm, self.least), (self._most_mm, self.most)]

    def is_within(self, thickness_mm: float) -> bool:
        return self.part.limits.verdict(thickness_mm) is Verdict.GOOD

    def size(self, thickness_mm: float) -> str:
        """Rounding never carries a size across a limit as it is printed."""
        try:
            value_mm, within = self.size_mm(thickness_mm), self.is_within(thickness_mm)
        except GeometryError:
            # Another gauge can measure teeth so far off that the drawing's balls find no seat.
            return "n/a"
        text = self.text(value_mm)
        if within == (float(self.least) <= float(text) <= float(self.most)):
            return text
        inward = 1 if value_mm < (self._least_mm + self._most_mm) / 2 else -1
        return format_length(value_mm, self.units, toward_mm=value_mm + (inward if within else -inward))

    def least_and_most(self, thinnest_mm: float, thickest_mm: float) -> list[str]:
        return [self.size(thinnest_mm), self.size(thickest_mm)][:: self._direction]

    def extremes(self, sizes: Finish | Survey) -> str | None:
        """The smallest and largest size, where they differ. A verdict rests on these."""
        if sizes.thinnest_mm is None or sizes.thickest_mm is None:
            return None
        least, most = self.least_and_most(sizes.thinnest_mm, sizes.thickest_mm)
        return None if least == most else f"{least} – {most}"

    def place(self, thickness_mm: float) -> str:
        """Along a bar that has the limits at 25% and 75%. What lies beyond the bar is put at its end."""
        thinnest_mm, thickest_mm = self.part.limits.thinnest_mm, self.part.limits.thickest_mm
        share = (thickness_mm - (thinnest_mm + thickest_mm) / 2) / max(thickest_mm - thinnest_mm, 1e-9)
        return f"{min(max(50 + 50 * share * self._direction, 0), 100):.1f}%"


Drawings = Callable[[str, str], DrawingSizes]
"""By snapshot id and operation."""


def drawings_of(history: History) -> Drawings:
    """Fetches each once."""
    return cache(lambda snapshot_id, operation: DrawingSizes(history.part(snapshot_id).at(operation)))
