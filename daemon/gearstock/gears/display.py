"""How lengths are rounded and worded for people. Everything else in gearstock is unrounded."""

from math import ceil, floor

from gearstock.gears.terms import Measure, Units

# A share of the last digit shown: float noise must not tip an exact figure over to the next one.
_NOISE = 1e-5

_SIZE_DECIMALS = {Units.INCH: 5, Units.MM: 4}

_MEASURE_NAMES = {
    Measure.SPAN: "span",
    Measure.BALLS: "ball size",
    Measure.CONSTANT_CHORD: "constant chord",
    Measure.CHORDAL: "chordal thickness",
    Measure.THICKNESS: "arc thickness",
}


def format_length(mm: float, units: Units, *, toward_mm: float | None = None) -> str:
    """A size, without its unit: inches to 5 decimals, millimetres to 4, or to 3 when the fourth is zero.

    It is rounded to the nearest, or else in the direction of `toward_mm`.
    """
    decimals, length = _SIZE_DECIMALS[units], units.from_mm(mm)
    if toward_mm is not None and abs(units.from_mm(toward_mm) - length) >= 10**-decimals:
        length = _round_up(length, decimals) if toward_mm > mm else _round_down(length, decimals)
    return f"{length:z.5f}" if decimals == 5 else f"{length:z.4f}".removesuffix("0")


def format_limits(one_mm: float, other_mm: float, units: Units) -> tuple[str, str]:
    """Each is rounded toward the other, so that both figures are within the limits."""
    return format_length(one_mm, units, toward_mm=other_mm), format_length(other_mm, units, toward_mm=one_mm)


def format_with_unit(mm: float, units: Units) -> str:
    """A size inside a sentence."""
    return f"{format_length(mm, units)} {units}"


def format_stock(mm: float, units: Units) -> str:
    """A small length, in `stock_unit`."""
    amount, decimals = _in_stock_unit(mm, units)
    return f"{amount:z.{decimals}f}"


def format_stock_with_unit(mm: float, units: Units) -> str:
    return f"{format_stock(mm, units)} {stock_unit(units)}"


def format_infeed(mm: float, units: Units) -> str:
    """As `format_stock`, but rounded down: feeding in by the figure shown never takes off too much."""
    amount, decimals = _in_stock_unit(mm, units)
    return f"{_round_down(amount, decimals):z.{decimals}f}"


def stock_unit(units: Units) -> str:
    return "in" if units == Units.INCH else "µm"


def measure_name(measure: Measure) -> str:
    return _MEASURE_NAMES[measure]


def _in_stock_unit(mm: float, units: Units) -> tuple[float, int]:
    return (units.from_mm(mm), 5) if units == Units.INCH else (mm * 1000, 1)


def _round_down(number: float, decimals: int) -> float:
    scale = 10.0**decimals
    return floor(number * scale + _NOISE) / scale


def _round_up(number: float, decimals: int) -> float:
    scale = 10.0**decimals
    return ceil(number * scale - _NOISE) / scale
