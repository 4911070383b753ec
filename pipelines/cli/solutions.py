"""A solved model or a tried scenario, as readable tables."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ...models import CostSpread, Model, solve, yearly_cost
from ...models.errors import InputError
from ...models.estimate import Estimate
from ...models.figures import ModelScenario, ModelSummary, ScenarioChange
from ...models.findings import Finding, by_severity
from ...models.repairs import RepairFigures
from ...models.solution import summarise
from ..report.badges import TASK_BADGES
from ..report.lines import labelled, task_line
from ..text.numbers import (
    Formatter,
    against_target,
    money,
    number,
    percent,
    plural,
    points,
    signed,
    with_interval,
)
from .display import lines, table

if TYPE_CHECKING:
    from ..analysis.scenarios.figures import Replayed, TriedScenario

_SENSITIVITIES_SHOWN = 10
_FINE_PERCENT = partial(percent, extra=2)


def solved(model: Model) -> ModelSummary:
    """A model's figures, with the spread of a year's cost where it has transitions and costs."""
    summary = summarise(solve(model))
    if not (summary.transitions and summary.cost_per_hour.estimate):
        return summary
    try:
        return replace(summary, yearly_cost=yearly_cost(model))
    except InputError as error:
        left_out = Finding(
            "no_cost_spread", "note", None, f"The spread of a year's cost is left out. {error}"
        )
        return replace(
            summary, findings=(*summary.findings, left_out), warnings=(*summary.warnings, left_out.message)
        )


def write_report(solution: ModelSummary, path: Path) -> None:
    from ..report.page import render

    try:
        path.write_text(render(solution), encoding="utf-8")
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise InputError(
            f"--report: {path} cannot be written ({error.strerror}). Name another file."
        ) from None


def print_solution(solution: ModelSummary) -> None:
    lines(filter(None, (solution.name, solution.note)))
    lines(_figure_lines(solution, solution.currency))
    if spread := solution.yearly_cost:
        lines([cost_spread_line(spread, solution.currency)])
    states = [
        (
            *(name, s.label, "yes" if s.available else "no"),
            *map(_fixed, (s.share.estimate, s.embedded_probability)),
            *map(
                number,
                (s.mean_hours.estimate, s.visits_per_1000_hours, s.risk_part, s.cost_part),
            ),
        )
        for name, s in solution.states.items()
    ]
    header = ["state", "label", "available", "share", "embedded", "mean h", "visits/1000 h", "risk", "cost"]
    _table("States", header, states)
    over_time = [(number(t.hours), _fixed(t.availability), _fixed(t.reliability)) for t in solution.transient]
    _table(f"From entering '{solution.initial}'", ["hours", "availability", "reliability"], over_time)
    effects = [
        (e.lever, e.name, _signed(e.availability_change), _signed(e.risk_change))
        for e in solution.sensitivity[:_SENSITIVITIES_SHOWN]
    ]
    _table("What 10% off would do", ["lever", "on", "availability", "risk"], effects)
    if solution.repairs:
        _print_repairs(solution.repairs, solution.currency)
    for name, scenario in solution.scenarios.items():
        lines([f"\nScenario {name}", *_figure_lines(scenario, solution.currency)])
    _print_findings(solution.findings)


def _print_repairs(repairs: RepairFigures, currency: str | None) -> None:
    lines(
        [
            f"\nSecondary failures per primary one: {number(repairs.secondary_per_primary)}, "
            f"with {number(repairs.secondary_hours_per_primary)} hours of repair"
        ]
    )
    if not repairs.spends:
        return
    header = ["amount", "secondary per primary", "secondary mean hours", "total cost", "average cost"]
    spends = [
        (s.amount, s.secondary_per_primary, s.secondary_mean_hours, s.total_cost, s.average_cost)
        for s in repairs.spends
    ]
    _table("Spends on better repairs", header, [tuple(map(number, spend)) for spend in spends])
    lines([f"Best spend: {money(repairs.best_spend, currency)}"])


def _print_findings(findings: Iterable[Finding]) -> None:
    """All of them, notes too, since there may be no report to hold those."""
    lines(map(labelled, by_severity(findings)))


def print_scenario(tried: "TriedScenario") -> None:
    before = tried.before or tried.baseline
    lines(
        [
            f"On the run {tried.run_id}",
            f"Availability before: {with_interval(before.availability, _FINE_PERCENT)}",
        ]
    )
    if tried.replayed and not tried.replayed.withheld:
        lines(["\nReplayed on the fleet's own history", *_replay_lines(tried, tried.replayed)])
    if tried.availability.estimate is not None:
        title = (
            "From that day on"
            if tried.before
            else "In the model, which has no workshop queue and no timetable"
        )
        lines([f"\n{title}", *_figure_lines(tried, tried.currency)])
    if tried.exceeds_noise is not None:
        lines([f"The change in availability {'exceeds' if tried.exceeds_noise else 'is within'} noise."])
    _print_findings(tried.findings)


def _replay_lines(tried: "TriedScenario", replayed: "Replayed") -> list[str]:
    in_money = partial(money, currency=tried.currency)
    told = _known_lines(
        [
            ("Change in availability, percentage points", replayed.availability_change, signed(points)),
            ("More vehicles available", replayed.vehicles_gained, signed(number)),
            ("Net gain a year", replayed.net_yearly_gain, in_money),
            ("Workshop load", Estimate(replayed.load), percent),
        ]
    )
    if replayed.rough:
        told.append("The log gives only the rough size of this change: plan on its interval.")
    for name, cover in replayed.tasks.items():
        before = tried.baseline.tasks[name]
        was, _ = against_target(before.cover.estimate, before.target)
        becomes, target = against_target(cover.probability.estimate, cover.target)
        told.append(
            f"Task {name}: {TASK_BADGES[replayed.statuses[name]].text.lower()} ({was} before, {becomes} after, "
            f"target {target}); fleet needed {number(before.least_fleet.estimate)} before, "
            f"{with_interval(cover.required_fleet_size)} after"
        )
    return told


def _known_lines(figures: Iterable[tuple[str, Estimate, Formatter]]) -> list[str]:
    return [f"{label}: {with_interval(x, form)}" for label, x, form in figures if x.estimate is not None]


def cost_spread_line(spread: CostSpread, currency: str | None) -> str:
    mean, low, high = (money(x, currency) for x in (spread.mean, spread.p05, spread.p95))
    return f"A year's cost for {plural(spread.vehicles, 'vehicle')}: mean {mean}, 5th percentile {low}, 95th {high}"


def _figure_lines(figures: "ModelSummary | ModelScenario | TriedScenario", currency: str | None) -> list[str]:
    in_money = partial(money, currency=currency)
    shown: list[tuple[str, Estimate, Formatter]] = [
        ("Risk per vehicle hour", figures.risk_per_hour, in_money),
        ("Cost per vehicle hour", figures.cost_per_hour, in_money),
        ("Mean hours to failure", figures.mean_hours_to_failure, number),
        ("Mean hours between failures", figures.mean_hours_between_failures, number),
        ("Mean hours down", figures.mean_down_hours, number),
    ]
    if isinstance(figures, ScenarioChange):
        shown += [
            ("Change in availability, percentage points", figures.availability_change, signed(points)),
            ("Vehicles freed", figures.buses_saved, number),
            ("Net gain a year", figures.net_yearly_gain, in_money),
        ]
    return [
        f"Availability: {with_interval(figures.availability, _FINE_PERCENT)}",
        *_known_lines(shown),
        *(task_line(name, task) for name, task in figures.tasks.items()),
    ]


def _table(title: str, header: list[str], rows: list[tuple[str, ...]]) -> None:
    """Columns that say nothing are left out."""
    kept = [index for index in range(len(header)) if any(row[index] != "n/a" for row in rows)]
    if rows:
        table(title, [header[index] for index in kept], [[row[index] for index in kept] for row in rows])


def _fixed(figure: float | None) -> str:
    return "n/a" if figure is None else f"{figure:.6f}"


def _signed(figure: float | None) -> str:
    return "n/a" if figure is None else f"{figure:+.3g}"
