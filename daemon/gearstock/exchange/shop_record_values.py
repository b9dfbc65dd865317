"""A cell of a shop's own records as a size: its measure, its unit, and the size that it may deviate from."""

import re
import unicodedata
from collections.abc import Mapping

from gearstock.exchange.header import ValueColumn
from gearstock.exchange.options import ImportOptions
from gearstock.exchange.vocabulary import measure_named, names_no_reading
from gearstock.files import InputError, parse_number
from gearstock.files.error_cells import is_error
from gearstock.files.headings import unit_named
from gearstock.files.numbers import read_length_mm
from gearstock.files.values import read_choice, spelling
from gearstock.gears import Measure, Units
from gearstock.gears.display import format_with_unit, measure_name
from gearstock.parts import Part

LONGEST_VALUE_MM = 1e6
LARGEST_DEVIATION_MM = 2.0
SAME_SIZE_MM = 0.0005

_MM_IN = {"mm": 1.0, "in": 25.4, "µm": 0.001}
_FULL_WIDTH = re.compile("[！-～]+")
_WITH_UNIT = re.compile(r'(.*?\d\.?)\s*(mm|in|inch|inches|"|[µμu]m)', re.IGNORECASE)


class ValueReader:
    def __init__(self, options: ImportOptions) -> None:
        self._options = options
        self._bases_mm: dict[tuple[str, Measure], float] = {}
        self.notes: list[str] = []

    def size_mm(
        self, text: str, column: ValueColumn, given: Mapping[str, str], part: Part, measure: Measure
    ) -> float:
        if not text:
            raise ValueError("The value is missing")
        if is_error(text):
            raise ValueError(f"The cell of a value holds {text}")
        # Only full-width forms: a raised digit marks a footnote, and is no further decimal.
        text, suffix = _FULL_WIDTH.sub(lambda wide: unicodedata.normalize("NFKC", wide[0]), text), ""
        if not text[-1].isdigit() and (match := _WITH_UNIT.fullmatch(text[:100])):
            text, suffix = match.groups()
        stated = {read_unit(suffix), read_unit(given["units"]), column.unit} - {None}
        if len(stated) > 1:
            raise ValueError(f"The value is marked both as {' and as '.join(sorted(map(str, stated)))}")
        unit = next(iter(stated), None) or part.units.value
        number = parse_number(text, decimal_comma=True)
        length_mm = number * _MM_IN[unit]
        if abs(length_mm) > LONGEST_VALUE_MM:
            raise ValueError(f'"{text}" is too large for a size')
        if not column.deviation and not (unit == "µm" and abs(length_mm) < 1):
            return length_mm
        if abs(length_mm) > LARGEST_DEVIATION_MM:
            raise ValueError(
                f'"{text}" {unit} is too large for a deviation. If it is in µm, say so in the heading'
            )
        if unit == "µm" and not self._options.deviation_from and _looks_like_size(number, part, measure):
            raise ValueError(
                f'"{text}" µm may be a deviation, or the whole size. For a size, correct the unit or take out '
                "the thousands separator. For a deviation, say what from, with --deviation-from"
            )
        if given["nominal"] and not self._options.deviation_from:
            return read_length_mm(given["nominal"], part.units, "nominal") + length_mm
        return self._base_mm(part, measure) + length_mm

    def _base_mm(self, part: Part, measure: Measure) -> float:
        if (part.number, measure) not in self._bases_mm:
            base_mm = self._bases_mm[part.number, measure] = self._find_base_mm(part, measure)
            size = format_with_unit(base_mm, part.units)
            self.notes.append(
                f"Part {part.number}, {measure_name(measure)}: values are deviations from {size}."
            )
        return self._bases_mm[part.number, measure]

    def _find_base_mm(self, part: Part, measure: Measure) -> float:
        limits, said = part.limits, self._options.deviation_from
        sizes_mm = {
            "nominal": part.value_at(measure, part.nominal_mm),
            "middle": (
                part.value_at(measure, limits.thinnest_mm) + part.value_at(measure, limits.thickest_mm)
            )
            / 2,
        }
        if said in sizes_mm:
            return sizes_mm[said]
        if said:
            try:
                return read_length_mm(said, part.units, "--deviation-from")
            except InputError as error:
                cure = "Give nominal, middle or a size"
                raise InputError(error.problem, cure=cure, source=self._options.name, key=error.key) from None
        if abs(sizes_mm["nominal"] - sizes_mm["middle"]) < SAME_SIZE_MM:
            return sizes_mm["middle"]
        nominal, middle = (format_with_unit(size_mm, part.units) for size_mm in sizes_mm.values())
        raise InputError(
            f"These are deviations, but part {part.number} has its nominal at {nominal} and the middle of its "
            f"limits at {middle}",
            cure="Say which they are from, with --deviation-from nominal, middle or a size",
            source=self._options.name,
        )


def _looks_like_size(number: float, part: Part, measure: Measure) -> bool:
    """15,576 µm is a span with a thousands separator, far more likely than a deviation given to the nanometre."""
    if round(number, 1) == number:
        return False
    sizes_mm = {number, number * _MM_IN[part.units.value]}
    return any(part.judge(measure, size_mm).thickness_mm is not None for size_mm in sizes_mm)


def read_measure(text: str) -> Measure:
    if not text:
        raise ValueError("The measure is missing")
    if spelling(text) in tuple(Measure):
        return Measure(spelling(text))
    if (measure := measure_named(text)) and not names_no_reading(text):
        return measure
    raise ValueError(f'"{text}" is no measure. Write one of {", ".join(Measure)}')


def read_unit(text: str) -> str | None:
    if not text:
        return None
    try:
        return unit_named(text) or str(read_choice("in" if text == '"' else text, Units).value)
    except ValueError:
        raise ValueError(f'"{text}" is neither mm nor in nor µm') from None
