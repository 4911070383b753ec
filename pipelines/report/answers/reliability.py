"""How available and how reliable is the fleet? Availability, MTBF, MTTR and MDBF, each with its trend."""

from collections.abc import Sequence
from functools import partial

from ....models.estimate import Estimate
from ...summary import Summary
from ...text.numbers import Formatter, interval_parts, percent, plural, rough, rough_duration, with_interval
from ..charts.trend import trend
from ..reading import HOURS_PER_YEAR, Reading, days_estimated, full_months, month_name
from .answer import Answer, Figure, Measure, Measures, figure, since_last_run

_MOST_MONTHS = 24
_DELAYS = "If the log holds service delays and not workshop time, true availability is lower."


def reliability(fleet: Reading) -> Answer | None:
    summary, run = fleet.summary, fleet.run
    if run and not run.down_time_known:
        return run.failures and _rates_only(fleet, run, run.failures.count)
    share, observed = summary.availability, run and run.observed_availability
    if share.estimate is not None:
        shown = figure(share, percent, "available")
        line = f"Availability: {with_interval(share, percent)}"
    elif observed is not None:
        shown = Figure(percent(observed), "of the hours logged")
        line = f"Availability: {percent(observed)} of the hours logged"
    else:
        return None
    if fleet.looks_like_delays:
        line += f". {_DELAYS}"
    measures = _measures(fleet)
    means = _means(measures)
    return Answer(
        anchor="time",
        question="How available and reliable is the fleet?" if means else "How available is the fleet?",
        figure=shown,
        sentences=_sentences(fleet),
        measures=measures if means else None,
        footer=since_last_run(run and run.changes and run.changes.availability, percent),
        lines=[line, means] if means else [line],
    )


def _rates_only(fleet: Reading, run: Summary, failures: int) -> Answer:
    """For a log that says when vehicles failed, and not for how long."""
    measures, distance = _measures(fleet), run.distance
    shown = None
    if distance and distance.between_failures.estimate is not None:
        shown = figure(distance.between_failures, rough, f"{distance.unit} between failures")
    elif run.mean_hours_between_failures.estimate is not None:
        shown = figure(run.mean_hours_between_failures, rough_duration, "between a vehicle's failures")
    return Answer(
        anchor="distance" if distance else "failures",
        question="How reliable is the fleet?",
        figure=shown,
        sentences=[
            f"The log has {plural(failures, 'failure')} in {plural(days_estimated(run), 'day')}.",
            "It does not say how long they lasted, so availability is not known.",
        ],
        measures=measures,
        lines=[
            *filter(None, [_means(measures)]),
            "Availability: not known, as the failures have no duration",
        ],
    )


def _means(measures: Measures) -> str:
    return ", ".join(f"{row.name} {row.overall}" for row in measures.rows if row.meaning)


def _sentences(fleet: Reading) -> list[str]:
    share = fleet.summary.availability.estimate
    if share is None:
        return ["This is a plain count. The log gives no long-run figure."]
    if fleet.looks_like_delays:
        return [_DELAYS]
    if (size := fleet.summary.fleet_size or 0) * (1 - share) > 1:
        return [f"On average, {rough(size * (1.0 - share))} of {size:,} vehicles are down."]
    return [f"On average, a vehicle is down for {rough(HOURS_PER_YEAR * (1.0 - share))} hours a year."]


def _measures(fleet: Reading) -> Measures:
    summary, months = fleet.summary, full_months(fleet.run.months if fleet.run else ())[-_MOST_MONTHS:]
    counted = [Estimate(m.observed_availability, m.availability.lower, m.availability.upper) for m in months]
    between, down = [m.mean_hours_between_failures for m in months], [m.mean_down_hours for m in months]
    mtbf, mttr = summary.mean_hours_between_failures, summary.mean_down_hours
    rows = [
        _measure("Availability", "", summary.availability, counted, percent),
        _measure("MTBF", "time between failures", mtbf, between, partial(rough_duration, like=mtbf.estimate)),
        _measure("MTTR", "time down per failure", mttr, down, partial(rough_duration, like=mttr.estimate)),
    ]
    if fleet.run and (distance := fleet.run.distance):
        by_month = {rate.name: rate.between_failures for rate in distance.by_month}
        monthly = [by_month.get(m.month, Estimate()) for m in months]
        unit = distance.unit
        rows.append(
            _measure(
                "MDBF",
                "distance between failures",
                distance.between_failures,
                monthly,
                lambda x: f"{rough(x)} {unit}",
            )
        )
    return Measures([row for row in rows if row], [month_name(m.month) for m in months])


def _measure(
    name: str, meaning: str, overall: Estimate, monthly: Sequence[Estimate], formatter: Formatter
) -> Measure | None:
    if overall.estimate is None:
        return None
    drawn = trend(monthly)
    latest = formatter(monthly[-1].estimate) if drawn and monthly[-1].estimate is not None else ""
    return Measure(name, meaning, interval_parts(overall, formatter)[0], drawn, latest)
