"""Judging a part's process from the final sizes in the history. Everything here is arc thickness."""

import operator
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from statistics import fmean

from gearstock.files import InputError
from gearstock.gears import Verdict
from gearstock.quality import charts, spread
from gearstock.quality.capability import (
    LEAST_DIFFERENT_SIZES,
    USUAL_PIECES,
    Interval,
    PercentileCapability,
    indices,
)
from gearstock.quality.changes import SizeChange, size_changes
from gearstock.quality.charts import LEAST_PIECES, LEAST_SUBGROUPS, Chart
from gearstock.quality.sample import Piece, Sample, SetUp, set_ups_among, take_sample
from gearstock.quality.shape import Normality
from gearstock.quality.spread import LARGEST_SUBGROUP, SAME_SIZE, USUAL_SUBGROUP, Estimator
from gearstock.station.records import FINAL
from gearstock.store import Filter, History
from gearstock.workers.on_demand import Call


@dataclass(frozen=True, kw_only=True)
class ProcessReport:
    """What would mislead is None, and the first of the notes then says why."""

    part: str
    """The part number."""
    operation: str
    """The operation whose results and limits these are."""
    n: int
    """The number of pieces. A gear counts once, by its latest result."""
    cp: float | None = None
    """The tolerance over six short-term sigmas."""
    cpk: float | None = None
    """The distance from the mean to the nearer limit, over three short-term sigmas."""
    pp: float | None = None
    """As `cp`, with the overall sigma."""
    ppk: float | None = None
    """As `cpk`, with the overall sigma."""
    cp_interval: Interval | None = None
    """The confidence interval of `cp`."""
    cpk_interval: Interval | None = None
    """The confidence interval of `cpk`."""
    pp_interval: Interval | None = None
    """The confidence interval of `pp`."""
    ppk_interval: Interval | None = None
    """The confidence interval of `ppk`."""
    notes: list[str]
    """Sentences for a person on what limits the result."""
    sigma_estimator: str
    """How the short-term sigma was found."""
    sigma_within_mm: float | None = None
    """The short-term sigma."""
    sigma_overall_mm: float | None = None
    """The standard deviation of all pieces."""
    mean_mm: float | None
    """The mean thickness."""
    thinnest_mm: float | None
    """The thin limit that the latest piece was judged by."""
    thickest_mm: float | None
    """The limits that the latest piece was judged by."""
    snapshot_id: str | None
    """The snapshot of the part that has those limits."""
    n_with_these_limits: int
    """How many of the latest pieces share those limits."""
    normality: Normality | None = None
    """Whether the sizes are normally distributed."""
    percentile: PercentileCapability | None = None
    """Only for sizes that are not normal."""
    verdicts: dict[str, int]
    """The number of pieces, by verdict."""
    yield_percent: float | None
    """The share of good pieces."""
    right_first_time: int
    """The number of good pieces that never left this operation otherwise."""
    right_first_time_percent: float | None
    """Their share of all pieces."""
    passes_per_piece: float | None
    """Imported pieces are left out: their passes are not known."""
    subgroup_size: int
    """Pieces in each subgroup of `xbar` and `r`."""
    individuals: Chart
    """The chart of each piece's thickness."""
    moving_range: Chart
    """The chart of the differences between successive pieces."""
    xbar: Chart
    """The chart of subgroup means."""
    r: Chart
    """The chart of subgroup ranges."""
    pieces: list[Piece]
    """The pieces behind `individuals`, oldest first."""
    set_ups: list[SetUp]
    """Where a wheel was dressed or a machine set up anew."""
    size_changes: list[SizeChange]
    """From each of the part's operations to the next."""


def judge_process(
    history: History,
    wanted: Filter,
    *,
    last: int | None = None,
    subgroup_size: int = USUAL_SUBGROUP,
    estimator: Estimator = Estimator.MOVING_RANGE,
    call: Call = operator.call,
    meanwhile: Callable[[ProcessReport], object] = lambda _: None,
) -> ProcessReport:
    """`call` runs the part that needs scipy. `meanwhile` gets the report before that is in: the charts are final."""
    if wanted.part is None:
        raise InputError("A process is judged one part at a time", cure="Name the part", key="part")
    if not 2 <= subgroup_size <= LARGEST_SUBGROUP:
        raise InputError(f"A subgroup is from 2 to {LARGEST_SUBGROUP} pieces", key="subgroup")
    if last is not None and not 1 <= last <= 10**9:
        raise InputError("Ask for one piece or more, and a billion at most", key="last")
    known = history.operations(wanted.part)
    spelt = {name.casefold(): name for name in (*known, FINAL)}
    operation = wanted.operation or FINAL
    wanted = replace(
        wanted, operation=operation if operation in known else spelt.get(operation.casefold(), operation)
    )
    sample = take_sample(history, wanted, last)
    sizes, limits = sample.sizes, sample.limits

    def charted() -> ProcessReport:
        meanwhile(report := _charted(history, wanted, sample, estimator, subgroup_size))
        return report

    if limits is None:
        report = charted()
        report.notes.extend(_nothing_found(report, known))
    elif obstacle := _obstacle(sample, estimator, subgroup_size):
        report = replace(charted(), notes=[obstacle])
    else:
        within = estimator.sigma(sizes, subgroup_size)
        # The indices are worked out in another process, so the charts need not wait for them.
        with ThreadPoolExecutor(1, "indices") as beside:
            found = beside.submit(call, indices, sizes, limits.thinnest_mm, limits.thickest_mm, within)
            report = replace(charted(), **found.result())
        report.notes.extend(_cautions(report, len(sample.stations)))
    if sample.cut_short:
        report.notes.append(f"These are the latest {last:,} pieces. Older ones are left out.")
    return report


def _charted(
    history: History, wanted: Filter, sample: Sample, estimator: Estimator, subgroup_size: int
) -> ProcessReport:
    """The report without its indices and notes."""
    assert wanted.part is not None
    sizes, latest, verdicts = sample.sizes, sample.limits, sample.verdicts
    operations = history.part(sample.snapshot_id).operation_names if sample.snapshot_id else ()
    xbar, r = charts.subgroup_charts(sizes, subgroup_size)
    return ProcessReport(
        part=wanted.part,
        operation=wanted.operation or FINAL,
        n=len(sizes),
        notes=[],
        sigma_estimator=estimator.describe(subgroup_size),
        mean_mm=fmean(sizes) if sizes else None,
        thinnest_mm=latest.thinnest_mm if latest else None,
        thickest_mm=latest.thickest_mm if latest else None,
        snapshot_id=sample.snapshot_id,
        n_with_these_limits=sample.with_these_limits,
        verdicts={each.value: verdicts[each] for each in (Verdict.GOOD, Verdict.UNDERSIZE, Verdict.GRIND)},
        yield_percent=100 * verdicts[Verdict.GOOD] / len(sizes) if sizes else None,
        right_first_time=sample.right_first_time,
        right_first_time_percent=100 * sample.right_first_time / len(sizes) if sizes else None,
        passes_per_piece=fmean(sample.passes) if sample.passes else None,
        subgroup_size=subgroup_size,
        individuals=charts.individuals_chart(sizes),
        moving_range=charts.moving_range_chart(sizes),
        xbar=xbar,
        r=r,
        pieces=sample.pieces,
        set_ups=set_ups_among(history, sample, wanted.part),
        size_changes=size_changes(history, wanted, operations),
    )


def _nothing_found(report: ProcessReport, operations: list[str]) -> list[str]:
    what = "a final size" if report.operation == FINAL else f'a size at the operation "{report.operation}"'
    notes = [f"No finished workpiece of part {report.part} with {what} was found."]
    if operations and report.operation not in operations:
        notes.append(f"The operations that it has been through are: {', '.join(operations)}.")
    return notes


def _obstacle(sample: Sample, estimator: Estimator, subgroup_size: int) -> str | None:
    count, sizes = len(sample.sizes), sample.sizes
    if (alike := sample.with_these_limits) < count:
        return (
            "The limits changed within this range, so no index is given. "
            f"The latest limits hold for the last {alike:,} of these {count:,} pieces."
        )
    if count < LEAST_PIECES:
        return f"Too few pieces for control limits or indices: they take {LEAST_PIECES}, and this range has {count}."
    if Estimator.MOVING_RANGE.sigma(sizes, 2) <= SAME_SIZE:
        return "The sizes show no variation, so no index can be had. The gauge may be too coarse for this process."
    if estimator is not Estimator.MOVING_RANGE and count // subgroup_size < LEAST_SUBGROUPS:
        return f"Too few pieces for a sigma from subgroups: it takes {LEAST_SUBGROUPS * subgroup_size}."
    if estimator.sigma(sizes, subgroup_size) <= SAME_SIZE:
        return "The sizes show no variation within their subgroups. Take sigma from the moving range."
    return None


def _cautions(report: ProcessReport, stations: int) -> list[str]:
    broken = report.individuals.violations.values()
    # By chance a steady process has about 0.3% of its pieces beyond the limits, and 2.5% marked.
    unsteady = sum(1 in rules for rules in broken) > 0.01 * report.n or len(broken) > 0.1 * report.n
    different = len(spread.gaps(report.individuals.values)) + 1
    cautions = {
        f"{report.n} pieces give only rough indices: go by their intervals.": report.n < USUAL_PIECES,
        "The process is not steady. Cp and Cpk say what it could do; Pp and Ppk say what it did.": unsteady,
        "The sizes are not normally distributed, so the indices say little about the share out of limits.": (
            report.normality is not None and not report.normality.normal
        ),
        "No distribution that was tried fits the sizes well, so the indices by percentiles are rough.": (
            report.percentile is not None and not report.percentile.fits
        ),
        f"Only {different} different sizes occur. The gauge is coarse for this process, and sigma is rough.": (
            different < LEAST_DIFFERENT_SIZES
        ),
        f"These pieces come from {stations} stations. Choose one to judge its machine.": stations > 1,
    }
    return [caution for caution, applies in cautions.items() if applies]
