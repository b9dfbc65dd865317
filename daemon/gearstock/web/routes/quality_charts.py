"""What the scripts under static/quality draw. Values are in the units shown, and texts are ready to read."""

from statistics import NormalDist

from gearstock.gears import Units
from gearstock.gears.display import format_length, format_with_unit
from gearstock.presentation.drawing_sizes import DrawingSizes
from gearstock.presentation.process_sheet import chart_levels_mm, named_charts
from gearstock.quality.charts import Chart
from gearstock.quality.process import ProcessReport
from gearstock.quality.rules import RULE_NAMES
from gearstock.quality.sample import Piece
from gearstock.quality.shape import histogram
from gearstock.quality.studies import StudyReport
from gearstock.web.times import local_time

LISTED_VIOLATIONS = 10
CHART_KEYS = ("individuals", "moving-range", "xbar", "r")
CONTROL_LINES = (("LCL", "control"), ("Mean", "centre"), ("UCL", "control"))

Drawn = dict[str, object]


def process_charts(report: ProcessReport, drawing: DrawingSizes) -> Drawn:
    """All but the histogram, and so all that needs no indices."""
    # The number of each chart's first point, and how many pieces make a point.
    layouts = [(1, 1), (2, 1), (1, report.subgroup_size), (1, report.subgroup_size)]
    charts = {
        key: {
            "title": title,
            "first": first,
            "piecesPerPoint": pieces,
            **_control_chart(chart, drawing, of_ranges),
        }
        for key, (first, pieces), (title, chart, of_ranges) in zip(
            CHART_KEYS, layouts, named_charts(report), strict=True
        )
    }
    return {
        "charts": charts,
        "setUps": [set_up.index for set_up in report.set_ups],
        "ruleNames": RULE_NAMES,
        "ids": [piece.workpiece_id for piece in report.pieces],
        "serials": [piece.serial or "no serial" for piece in report.pieces],
        "times": ",".join(local_time(piece.time) for piece in report.pieces),
    }


def chart_panels(report: ProcessReport) -> list[tuple[str, str, bool]]:
    """Each chart's key and title, and whether it has a point."""
    return [
        (key, title, bool(chart.values))
        for key, (title, chart, _) in zip(CHART_KEYS, named_charts(report), strict=True)
    ]


def latest_violations(report: ProcessReport, drawing: DrawingSizes) -> list[tuple[Piece, str, str, str]]:
    chart = report.individuals
    return [
        (
            report.pieces[index],
            local_time(report.pieces[index].time),
            drawing.text(drawing.size_mm(chart.values[index])),
            "; ".join(f"{rule}: {RULE_NAMES[rule]}" for rule in chart.violations[index]),
        )
        for index in sorted(chart.violations, reverse=True)[:LISTED_VIOLATIONS]
    ]


def study_chart(report: StudyReport) -> Drawn | None:
    units = report.units
    if crossed := report.crossed:
        appraisers = [
            {"name": name, "readings": [list(map(units.from_mm, trials)) for trials in pieces.values()]}
            for name, pieces in crossed.readings_mm.items()
        ]
        names = list(next(iter(crossed.readings_mm.values())))
        return {
            "title": f"Readings by piece and appraiser, in {units}",
            "pieces": names,
            "appraisers": appraisers,
        }
    if type1 := report.type1:
        share = type1.percent / 2
        margin_mm = type1.tolerance_mm * share / 100
        return {
            "title": f"Readings against the known size ± {share:g}% of the tolerance, in {units}",
            "values": list(map(units.from_mm, type1.readings_mm)),
            "texts": [format_with_unit(reading, units) for reading in type1.readings_mm],
            "lines": [
                _line(f"−{share:g}%", "control", type1.reference_mm - margin_mm, units),
                _line("Known", "centre", type1.reference_mm, units),
                _line(f"+{share:g}%", "control", type1.reference_mm + margin_mm, units),
            ],
        }
    return None


def _line(name: str, kind: str, length_mm: float, units: Units, text: str | None = None) -> Drawn:
    return {
        "value": units.from_mm(length_mm),
        "label": f"{name} {text or format_length(length_mm, units)}",
        "kind": kind,
    }


def _control_chart(chart: Chart, drawing: DrawingSizes, of_ranges: bool) -> Drawn:
    """Points and lines are both drawn at their rounded values, so that rounding moves no point across a line."""
    lengths_mm = map(drawing.spread_mm if of_ranges else drawing.size_mm, chart.values)
    levels = map(drawing.text, chart_levels_mm(chart, drawing, of_ranges))
    return {
        "texts": ",".join([format_length(mm, drawing.units) for mm in lengths_mm]),
        "lines": [
            {"value": float(level), "label": f"{name} {level}", "kind": kind}
            for (name, kind), level in zip(CONTROL_LINES, levels, strict=False)
        ],
        "violations": chart.violations,
    }


def _curves(report: ProcessReport, drawing: DrawingSizes) -> dict[str, list[tuple[float, float]]]:
    """Points of size and density: the normal curve that Pp and Ppk assume, and the fitted one if there is one."""
    mean, sigma, units = report.mean_mm, report.sigma_overall_mm, drawing.part.units
    if mean is None or not sigma:
        return {}
    thicknesses = [mean + sigma * step / 30 for step in range(-120, 121)]
    curves = {"normal": [(at, NormalDist(mean, sigma).pdf(at)) for at in thicknesses]}
    if report.percentile:
        curves["fitted"] = report.percentile.curve
    centre, slope = units.from_mm(drawing.size_mm(mean)), units.from_mm(drawing.slope)
    return {
        kind: [(centre + slope * (at - mean), density / abs(slope)) for at, density in points]
        for kind, points in curves.items()
    }


def process_histogram(report: ProcessReport, drawing: DrawingSizes) -> Drawn:
    units = drawing.part.units
    (low, low_text), (high, high_text) = drawing.limits()
    bars = histogram(list(map(drawing.size_mm, report.individuals.values)), high - low)
    return {
        "edges": [units.from_mm(bars.start + bars.width * at) for at in range(len(bars.counts) + 1)],
        "counts": bars.counts,
        "curves": _curves(report, drawing),
        "lines": [
            _line("Min", "limit", low, units, low_text),
            _line("Target", "centre", drawing.size_mm(drawing.part.limits.target_mm), units),
            _line("Max", "limit", high, units, high_text),
        ],
    }
