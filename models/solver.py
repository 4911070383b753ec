"""Solve a model: the long run, time, tasks, scenarios and sensitivity, with a finding for each gap."""

from dataclasses import fields

import numpy as np

from .chain import LimitFigures
from .errors import InputError
from .findings import Finding, messages
from .levers import change_figures, idle_levers
from .longrun import gap_findings, long_run, quoted, structure_findings
from .model import FrozenMapping, Model
from .repairs import RepairFigures, repair_figures
from .semi_markov import SemiMarkovModel
from .sensitivity import sensitivities
from .shares import SharesModel
from .solution import ScenarioSolution, Solution
from .tasks import TaskResult, assess_task
from .transient import TOLERANCE, USELESS_ERROR, Transient, as_process, solve_transient, timeless_states

_CURVE_POINTS = 121
_CURVE_TOLERANCE = 2e-3
_VISIBLE_ERROR = 0.01
_LONGEST_CURVE_HOURS = 1e6


def solve(model: Model) -> Solution:
    """Everything that follows from a model. What cannot be had is left empty and explained in `findings`.

    Parameters
    ----------
    model
        A semi-Markov, Markov or shares model, with any tasks, scenarios and horizons.
    """
    limits = long_run(model)
    findings = [*structure_findings(model, limits), *gap_findings(model, limits)]
    process = None if isinstance(model, SharesModel) else as_process(model)
    transient = curve = None
    if process:
        transient, curve = _over_time(process, limits, findings)
    elif model.horizons_hours:
        message = "`horizons_hours` is not used: a model of shares alone says nothing of time."
        findings.append(Finding("unused_setting", "note", "horizons_hours", message))

    scenarios = {}
    for name, scenario in model.scenarios.items():
        if levers := ["since"] if scenario.since else scenario.workshop_levers:
            message = f"is skipped, because `{levers[0]}` needs the logs. A run gives it."
            findings.append(
                Finding("scenario_without_figures", "note", None, message).about(f"scenarios.{name}")
            )
        else:
            scenarios[name] = _scenario(model, name, limits, findings)
    repairs = _repairs(model, limits, findings)
    return Solution(
        model=model,
        limits=limits,
        transient=transient,
        curve=curve,
        fine_curve=process and curve and _fine_curve(process, limits, curve),
        tasks=_tasks(model, limits),
        scenarios=FrozenMapping(scenarios),
        sensitivity=tuple(sensitivities(limits, model.states, process and process.chain())),
        repairs=repairs,
        warnings=messages(findings),
        findings=tuple(findings),
    )


def _tasks(model: Model, limits: LimitFigures) -> FrozenMapping[TaskResult]:
    size, availability = model.fleet_size or 0, float(limits.availability)
    return FrozenMapping({name: assess_task(task, size, availability) for name, task in model.tasks.items()})


def _scenario(model: Model, name: str, before: LimitFigures, findings: list[Finding]) -> ScenarioSolution:
    scenario = model.scenarios[name]
    try:
        changed = model.with_scenario(name)
    except InputError as error:
        # Levers are written once and meet a new fitted model each night; one misfit must not stop the rest.
        findings.append(Finding("scenario_without_figures", "warning", f"scenarios.{name}", str(error)))
        after = LimitFigures(*(getattr(before, field.name) * np.nan for field in fields(before)))
    else:
        after = long_run(changed)
        own = structure_findings(changed, after) if np.isfinite(before.availability) else []
        if not isinstance(model, SharesModel):
            own += idle_levers(scenario, as_process(model).chain(), model.states)
        findings += [finding.about(f"scenarios.{name}") for finding in own]
    change = change_figures(before, after, model.fleet_size, scenario.annual_cost)
    return ScenarioSolution(after, _tasks(model, after), change)


def _repairs(model: Model, limits: LimitFigures, findings: list[Finding]) -> RepairFigures | None:
    if model.repairs is None:
        return None
    names = list(model.states)
    primary, secondary = names.index(model.repairs.primary), names.index(model.repairs.secondary)
    if not limits.embedded[primary] > 0:
        message = f"repairs: '{names[primary]}' has no long-run visits to count secondary ones against."
        findings.append(Finding("no_primary_repairs", "warning", names[primary], message))
        return None
    per_primary = float(limits.embedded[secondary] / limits.embedded[primary])
    return repair_figures(
        model.repairs, per_primary, float(np.nan_to_num(limits.state_mean_hours[secondary]))
    )


def _over_time(
    model: SemiMarkovModel, limits: LimitFigures, findings: list[Finding]
) -> tuple[Transient | None, Transient | None]:
    if not any(t.source == model.initial for t in model.transitions):
        message = f"No transition leaves the initial state '{model.initial}', so nothing is given over time."
        findings.append(Finding("nothing_over_time", "note", model.initial, message))
        return None, None
    if stuck := timeless_states(model):
        message = f"Time never passes in {quoted(stuck)}, so nothing is given over time."
        findings.append(Finding("nothing_over_time", "note", None, message))
        return None, None

    transient = solve_transient(model, model.horizons_hours)
    grid = np.linspace(0, _curve_hours(model, limits), _CURVE_POINTS)
    curve = solve_transient(model, grid, tolerance=_CURVE_TOLERANCE, effort=0.5)
    inexact = []
    for hours, error in zip(transient.hours, transient.error, strict=True):
        if error > USELESS_ERROR:
            inexact.append(f"Results at {hours:g} hours could not be resolved and are left empty")
        elif error > TOLERANCE:
            inexact.append(f"Results at {hours:g} hours are accurate to about {error:.2g}, not {TOLERANCE:g}")
    if rough := int((curve.error > _VISIBLE_ERROR).sum()):
        empty = int((curve.error > USELESS_ERROR).sum())
        inexact.append(
            f"The curve over time may be off by more than {_VISIBLE_ERROR:g} at {rough} of its "
            f"{len(grid)} points{f', and {empty} of those are left empty' if empty else ''}"
        )
    cause = "the model has stays of almost fixed length, or too many transitions for a finer time grid"
    findings += [Finding("coarse_time_grid", "note", None, f"{text}: {cause}.") for text in inexact]
    return transient, curve


def _fine_curve(model: SemiMarkovModel, limits: LimitFigures, curve: Transient) -> Transient:
    """The same span in steps that grow. Availability moves within a few repairs, which even steps pass over."""
    first = min(curve.hours[1], float(np.nan_to_num(limits.mean_down_hours)) or np.inf) / 20
    grid = np.geomspace(first, curve.hours[-1], _CURVE_POINTS)
    return solve_transient(model, grid, tolerance=_CURVE_TOLERANCE, effort=0.25)


def _curve_hours(model: SemiMarkovModel, limits: LimitFigures) -> float:
    """A round span that shows most vehicles' first failure, or else a few of the longest stays."""
    typical = float(limits.mean_hours_to_failure)
    if not typical > 0:
        typical = float(np.nanmax(limits.state_mean_hours)) or 1.0
    span = min(3 * typical, _LONGEST_CURVE_HOURS)
    decade = 10.0 ** np.floor(np.log10(span))
    return next(step * decade for step in (1.2, 2.4, 3.6, 6, 12) if step * decade >= span)
