"""Measures of spread, and the constants that turn a range into a standard deviation.

The run-rule alarm uses these in the daemon's own process, so they do without numpy.
"""

import math
from collections.abc import Sequence
from enum import StrEnum
from functools import cache
from operator import sub
from statistics import NormalDist, fmean

SAME_SIZE = 1e-9
"""Sizes closer than this differ only by arithmetic."""

USUAL_SUBGROUP, LARGEST_SUBGROUP = 5, 25

# d2 and d3 are integrals over the normal distribution, summed on this grid from -7 to 7 sigma.
_STEP = 0.05
_GRID = [index * _STEP for index in range(-140, 141)]


class Estimator(StrEnum):
    """How the short-term sigma behind Cp and Cpk is found."""

    MOVING_RANGE = "moving_range"
    RANGE = "range"
    DEVIATION = "deviation"

    def describe(self, subgroup_size: int) -> str:
        if self is Estimator.MOVING_RANGE:
            return f"mean moving range / {tabled_d2(2):.3f}"
        if self is Estimator.RANGE:
            return f"mean range of subgroups of {subgroup_size} / {tabled_d2(subgroup_size):.3f}"
        return f"mean standard deviation of subgroups of {subgroup_size} / {c4(subgroup_size):.4f}"

    def sigma(self, sizes: Sequence[float], subgroup_size: int) -> float:
        if self is Estimator.MOVING_RANGE:
            return fmean(moving_ranges(sizes)) / tabled_d2(2)
        groups = subgroups(sizes, subgroup_size)
        if self is Estimator.RANGE:
            return fmean(map(value_range, groups)) / tabled_d2(subgroup_size)
        return fmean(map(deviation, groups)) / c4(subgroup_size)


@cache
def d2(size: int) -> float:
    """The mean range of `size` standard normal values."""
    return _STEP * sum(1 - below**size - (1 - below) ** size for below in map(NormalDist().cdf, _GRID))


def tabled_d2(size: int) -> float:
    """Control limits use the three decimals of the printed tables, so that a check by hand agrees."""
    return round(d2(size), 3)


@cache
def d3(size: int) -> float:
    """The standard deviation of that range."""
    normal = NormalDist()
    points = [(x, normal.pdf(x), normal.cdf(x)) for x in _GRID]
    squares = sum(
        (high - low) ** 2 * low_density * high_density * (below_high - below_low) ** (size - 2)
        for index, (high, high_density, below_high) in enumerate(points)
        for low, low_density, below_low in points[:index]
    )
    return math.sqrt(size * (size - 1) * squares * _STEP**2 - d2(size) ** 2)


def c4(size: int) -> float:
    """The mean sample standard deviation of `size` standard normal values."""
    return math.sqrt(2 / (size - 1)) * math.exp(math.lgamma(size / 2) - math.lgamma((size - 1) / 2))


def deviation(values: Sequence[float]) -> float:
    """The sample standard deviation. `statistics.stdev` works in fractions, and is slow."""
    return math.dist(values, [fmean(values)] * len(values)) / math.sqrt(len(values) - 1)


def value_range(values: Sequence[float]) -> float:
    return max(values) - min(values)


def moving_ranges(sizes: Sequence[float]) -> list[float]:
    return list(map(abs, map(sub, sizes[1:], sizes)))


def subgroups(sizes: Sequence[float], size: int) -> list[Sequence[float]]:
    """Consecutive pieces. Those left over at the end wait for their subgroup to fill."""
    return [sizes[start : start + size] for start in range(0, len(sizes) - size + 1, size)]


def gaps(sizes: Sequence[float]) -> list[float]:
    """Between each two neighbours among the different sizes."""
    return [gap for gap in moving_ranges(sorted(sizes)) if gap > SAME_SIZE]


def gauge_step(sizes: Sequence[float]) -> float:
    """The resolution that the sizes show; 0 when they are all the same."""
    found = sorted(gaps(sizes))
    # Not the least gap: one piece from a finer gauge would set it.
    return found[len(found) // 4] if found else 0.0
