"""Solve the fitted model, and lay the chain's intervals over its solution."""

from dataclasses import dataclass, replace

from ....estimators.chain import ChainEstimate
from ....estimators.chain.scenarios import lever_scenario
from ....models import Scenario, SemiMarkovModel, solve
from ....models.figures import LeverEffect, ModelSummary
from ....models.solution import summarise
from ..base import Analysis, Context, Outcome
from ..chain.analysis import CHAIN, Estimated
from ..failures.analysis import FAILURES, Classified
from ..fits.analysis import FITS, Fitted
from . import tables
from .figures import ModelPart, ObservedState

_SENSITIVITY_WORK = 2000


@dataclass(frozen=True, kw_only=True)
class Solved(Outcome[ModelPart]):
    """`model` is None where the data give none."""

    model: SemiMarkovModel | None


def solve_model(context: Context) -> Solved:
    chain, model = context.earlier(Estimated).chain, _model(context)
    # The scenarios have an analysis of their own, with intervals.
    solved = summarise(solve(replace(model, scenarios={}))) if model else None
    figures = ModelPart(
        states=_states(chain, solved),
        transient=solved.transient if solved else (),
        curve=solved.curve if solved else (),
        fine_curve=solved.fine_curve if solved else (),
        sensitivity=_with_intervals(solved.sensitivity, chain) if solved else (),
    )
    return Solved(figures=figures, findings=solved.findings if solved else (), model=model)


def _model(context: Context) -> SemiMarkovModel | None:
    config, estimated = context.config, context.earlier(Estimated)
    size = context.history.fleet_size
    shares = context.earlier(Classified).secondary.transition_shares
    return estimated.chain.model(
        name=config.fleet.name,
        distributions={edge: fit.distribution for edge, fit in context.earlier(Fitted).fits.items()},
        secondary_shares={edge: share for edge, (share, _) in shares.items()},
        fleet_size=size,
        horizons_hours=config.fleet.horizons_hours,
        tasks={name: task for name, task in config.tasks.items() if task.required <= size},
        scenarios=config.scenarios,
        currency=config.fleet.currency,
    )


def _states(chain: ChainEstimate, solved: ModelSummary | None) -> dict[str, ObservedState]:
    return {
        name: ObservedState(
            **vars(chain.states[name]),
            label=state.label or name,
            available=state.available,
            failure=state.failure,
            unwelcome=state.unwelcome,
            cost_per_hour=state.cost_per_hour,
            cost_per_visit=state.cost_per_visit,
            visits_per_1000_hours=solved.states[name].visits_per_1000_hours if solved else None,
            risk_part=solved.states[name].risk_part if solved else None,
            cost_part=solved.states[name].cost_part if solved else None,
        )
        for name, state in chain.baseline.chain.states.items()
    }


def _with_intervals(effects: tuple[LeverEffect, ...], chain: ChainEstimate) -> tuple[LeverEffect, ...]:
    """The largest effects get paired intervals. Each solves every replicate again, which many states make slow."""

    def bounded(effect: LeverEffect) -> LeverEffect:
        scenario = Scenario.model_validate({effect.lever: {effect.name: effect.factor}})
        paired = lever_scenario(chain.baseline, scenario, {}, None, None)
        return replace(
            effect,
            availability_change_interval=paired.availability_change,
            risk_change_interval=paired.risk_change,
            cost_change_interval=paired.cost_change,
        )

    most = _SENSITIVITY_WORK // max(len(chain.states), 10) ** 2
    return (*map(bounded, effects[:most]), *effects[most:])


MODEL = Analysis(
    "solve", "the solved model", solve_model, tables.RELATIONS, tables.rows, needs=[CHAIN, FITS, FAILURES]
)
