"""The solve stage: solve the fitted model, and lay the intervals and observed figures over its solution."""

from dataclasses import dataclass, replace
from typing import Any

from ...estimators.chain import ChainEstimate
from ...models import Scenario, SemiMarkovModel, solve
from ...models.solution import SUMMARY_VERSION
from ..config import Config
from ..reconstruct import Window
from ..run import Run
from .classify import Classified
from .estimate import Estimated
from .flaws import flaw_warnings
from .headcount import Headcount
from .quality import assess_quality
from .scenarios import evaluate
from .tasks import assess_tasks, fleet_size
from .timeline import last_week

_SENSITIVITY_WORK = 2000
_NO_FIT = dict.fromkeys(("shape", "gof_p_value", "exponential_p_value")) | {
    "family": "exponential",
    "verdict": "too little data",
    "reason": "No stay was seen from start to end, so the exponential is used unchecked.",
}


@dataclass(frozen=True)
class Solved:
    """The parts of the summary that follow from the data and the config alone, and the model's file."""

    figures: dict[str, Any]
    model_toml: str | None


def solve_fleet(run: Run, window: Window, estimated: Estimated, classified: Classified) -> Solved:
    config, chain = run.config, estimated.chain
    with run.connect() as con:
        size = fleet_size(con, config, window, estimated.vehicles)
        headcount = Headcount.of(con, window, config.fleet.zone)
        tasks, task_warnings = assess_tasks(config, chain, headcount, size, estimated.vehicles)
        scenarios = {name: evaluate(con, config, chain, s, size) for name, s in config.scenarios.items()}
        data, quality = assess_quality(con, config, window, chain, classified.hidden_records)
        data_warnings = flaw_warnings(con, config, window, data, quality)
        observed = {
            "hours_of_day": headcount.store_hours(con),
            "timeline": last_week(con, window, config.fleet.zone),
        }
    model = _model(config, estimated, classified, size)
    # The scenarios are solved above, with intervals.
    solution = solve(replace(model, scenarios={})).to_dict() if model else {}
    has_failures = any(state.failure for state in config.states.values())
    warnings = [
        *data_warnings,
        *estimated.warnings,
        *solution.get("warnings", ()),
        *(classified.failures.warnings if has_failures else ()),
        *task_warnings,
        *(
            f"scenarios.{name}: {text}"
            for name, scenario in scenarios.items()
            for text in scenario["warnings"]
        ),
    ]
    figures = {
        "format_version": SUMMARY_VERSION,
        "name": config.fleet.name,
        "currency": config.fleet.currency,
        "timezone": config.fleet.timezone,
        "fleet_size": size,
        "initial": chain.initial,
        "warnings": list(dict.fromkeys(warnings)),
        "data": data,
        **_chain_figures(config, estimated, solution),
        **{key: solution.get(key, []) for key in ("transient", "curve")},
        "sensitivity": _with_intervals(solution.get("sensitivity", []), chain),
        "checks": {name: check.to_dict() for name, check in estimated.checks.items()},
        "failures": classified.failures.to_dict()
        | {"window_days": config.failures.window_days, "worst_vehicles": classified.worst_vehicles},
        "tasks": tasks,
        "scenarios": scenarios,
        "groups": estimated.groups,
        "months": estimated.months,
        **observed,
        "quality": quality,
    }
    return Solved(figures, model and model.to_toml())


def _model(config: Config, estimated: Estimated, classified: Classified, size: int) -> SemiMarkovModel | None:
    return estimated.chain.model(
        name=config.fleet.name,
        distributions={edge: fit.distribution for edge, fit in estimated.fits.items()},
        secondary_shares={edge: share for edge, (share, _) in classified.failures.transition_shares.items()},
        fleet_size=size,
        horizons_hours=config.fleet.horizons_hours,
        tasks={name: task for name, task in config.tasks.items() if task.required <= size},
        scenarios=config.scenarios,
        currency=config.fleet.currency,
    )


def _with_intervals(effects: list[dict[str, Any]], chain: ChainEstimate) -> list[dict[str, Any]]:
    """The largest effects get paired intervals. Each solves every replicate again, which many states make slow."""
    for effect in effects[: _SENSITIVITY_WORK // max(len(chain.states), 10) ** 2]:
        paired = chain.scenario(
            Scenario.model_validate({effect["lever"]: {effect["name"]: effect["factor"]}})
        )
        effect |= {
            f"{key}_interval": paired[key] for key in ("availability_change", "risk_change", "cost_change")
        }
    return effects


def _chain_figures(config: Config, estimated: Estimated, solution: dict[str, Any]) -> dict[str, Any]:
    figures = estimated.chain.to_dict()
    for name, state in config.states.items():
        solved = solution.get("states", {}).get(name, {})
        figures["states"][name] |= (
            state.model_dump(include={"available", "failure", "unwelcome", "cost_per_hour"})
            | {"label": state.label or name}
            | {key: solved.get(key) for key in ("visits_per_1000_hours", "risk_part", "cost_part")}
        )
    for transition in figures["transitions"]:
        fit = estimated.fits.get((transition["from"], transition["to"]))
        own = fit.to_dict() if fit else _NO_FIT
        transition |= {key: own[key] for key in _NO_FIT} | {"fit": own if fit else None}
    cost = figures["cost_per_hour"]
    flipped = {"estimate": cost["estimate"], "lower": cost["upper"], "upper": cost["lower"]}
    return figures | {"profit_per_hour": {key: None if x is None else 0 - x for key, x in flipped.items()}}
