"""A solved model or a tried scenario, as readable tables."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from ...models import Model, solve, yearly_cost
from ...models.errors import InputError
from ..outcome import task_line
from ..report import render_report
from ..report.numbers import money, number, percent, points, signed, with_interval
from .display import lines, table

Figures = dict[str, Any]
_SENSITIVITIES_SHOWN = 10
_FINE_PERCENT = partial(percent, extra=2)


def solved(model: Model) -> Figures:
    solution = solve(model).to_dict()
    try:
        spread = (
            yearly_cost(model) if solution["transitions"] and solution["cost_per_hour"]["estimate"] else None
        )
    except InputError as error:
        spread = None
        solution["warnings"].append(f"The spread of a year's cost is left out. {error}")
    return solution | {"yearly_cost": spread and spread.to_dict()}


def write_report(solution: Figures, path: Path) -> None:
    try:
        path.write_text(render_report(solution), encoding="utf-8")
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise InputError(
            f"--report: {path} cannot be written ({error.strerror}). Name another file."
        ) from None


def print_solution(solution: Figures) -> None:
    lines(filter(None, (solution["name"], solution["note"])))
    lines(_figure_lines(solution, solution["currency"]))
    if spread := solution["yearly_cost"]:
        lines([cost_spread_line(spread, solution["currency"])])
    states = [
        (
            *(name, s["label"], "yes" if s["available"] else "no"),
            *map(_fixed, (s["share"]["estimate"], s["embedded_probability"])),
            *map(
                number,
                (s["mean_hours"]["estimate"], s["visits_per_1000_hours"], s["risk_part"], s["cost_part"]),
            ),
        )
        for name, s in solution["states"].items()
    ]
    header = ["state", "label", "available", "share", "embedded", "mean h", "visits/1000 h", "risk", "cost"]
    _table("States", header, states)
    over_time = [
        (number(t["hours"]), _fixed(t["availability"]), _fixed(t["reliability"]))
        for t in solution["transient"]
    ]
    _table(f"From entering '{solution['initial']}'", ["hours", "availability", "reliability"], over_time)
    effects = [
        (e["lever"], e["name"], _signed(e["availability_change"]), _signed(e["risk_change"]))
        for e in solution["sensitivity"][:_SENSITIVITIES_SHOWN]
    ]
    _table("What 10% off would do", ["lever", "on", "availability", "risk"], effects)
    if repairs := solution["repairs"]:
        lines(
            [
                f"\nSecondary failures per primary one: {number(repairs['secondary_per_primary'])}, "
                f"with {number(repairs['secondary_hours_per_primary'])} hours of repair"
            ]
        )
        if spends := repairs["spends"]:
            columns = [key.replace("_", " ") for key in spends[0]]
            _table(
                "Spends on better repairs", columns, [tuple(map(number, spend.values())) for spend in spends]
            )
            lines([f"Best spend: {money(repairs['best_spend'], solution['currency'])}"])
    for name, scenario in solution["scenarios"].items():
        lines([f"\nScenario {name}", *_figure_lines(scenario, solution["currency"])])
    lines(f"Warning: {warning}" for warning in solution["warnings"])


def print_scenario(tried: Figures) -> None:
    before = tried.get("before") or tried["baseline"]
    lines(
        [
            f"On the run {tried['run_id']}",
            f"Availability before: {with_interval(before['availability'], _FINE_PERCENT)}",
        ]
    )
    lines(_figure_lines(tried, tried["currency"]))
    if tried["exceeds_noise"] is not None:
        lines([f"The change in availability {'exceeds' if tried['exceeds_noise'] else 'is within'} noise."])
    lines(f"Warning: {warning}" for warning in tried["warnings"])


def cost_spread_line(spread: Figures, currency: str | None) -> str:
    mean, low, high = (money(spread[key], currency) for key in ("mean", "p05", "p95"))
    return (
        f"A year's cost for {spread['vehicles']:,} vehicle(s): mean {mean}, 5th percentile {low}, 95th {high}"
    )


def _figure_lines(figures: Figures, currency: str | None) -> list[str]:
    in_money = partial(money, currency=currency)
    known: list[tuple[str, str, Callable[..., str]]] = [
        ("Availability", "availability", _FINE_PERCENT),
        ("Risk per vehicle hour", "risk_per_hour", in_money),
        ("Cost per vehicle hour", "cost_per_hour", in_money),
        ("Mean hours to failure", "mean_hours_to_failure", number),
        ("Mean hours between failures", "mean_hours_between_failures", number),
        ("Mean hours down", "mean_down_hours", number),
        ("Change in availability, percentage points", "availability_change", signed(points)),
        ("Buses saved", "buses_saved", number),
        ("Net gain a year", "net_yearly_gain", in_money),
    ]
    return [
        f"{label}: {with_interval(figures[key], form)}"
        for label, key, form in known
        if key == "availability" or figures.get(key, {}).get("estimate") is not None
    ] + [task_line(name, task) for name, task in figures["tasks"].items()]


def _table(title: str, header: list[str], rows: list[tuple[str, ...]]) -> None:
    """Columns that say nothing are left out."""
    kept = [index for index in range(len(header)) if any(row[index] != "n/a" for row in rows)]
    if rows:
        table(title, [header[index] for index in kept], [[row[index] for index in kept] for row in rows])


def _fixed(figure: float | None) -> str:
    return "n/a" if figure is None else f"{figure:.6f}"


def _signed(figure: float | None) -> str:
    return "n/a" if figure is None else f"{figure:+.3g}"
