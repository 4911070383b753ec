"""The config's scenarios and the standard changes, or one scenario that a user tries."""

from dataclasses import replace

from ....estimators.chain import MIN_VEHICLES
from ....estimators.chain.figures import ScenarioEstimate
from ....estimators.chain.periods import period_scenario
from ....estimators.chain.scenarios import lever_scenario
from ....models.definitions import Scenario
from ....models.findings import messages
from ....models.instants import from_us, to_us
from ...history import History, Scope
from ..base import Analysis, Context, Outcome
from ..chain.analysis import CHAIN, Estimated
from ..chain.reduction import Reducer
from ..failures.analysis import FAILURES, Classified
from ..guards.analysis import GUARDS, Guarded
from ..headcount.analysis import HEADCOUNT, Counted
from . import tables
from .figures import ScenarioFigures, ScenariosPart
from .ranking import RANKED_STAYS, rank_changes
from .reading import DownLog
from .replaying import MOST_STAYS, Logged, Replayer


def evaluate_scenarios(context: Context) -> Outcome[ScenariosPart]:
    config = context.config
    asked = bool(config.scenarios or config.workshop)
    ranker = _replayer(context, RANKED_STAYS)
    replayer = _replayer(context, MOST_STAYS) if asked and ranker.shortened else ranker
    scenarios = {name: _evaluate(context, replayer, one) for name, one in config.scenarios.items()}
    findings = [
        finding.about(f"scenarios.{name}") for name, one in scenarios.items() for finding in one.findings
    ]
    figures = ScenariosPart(
        scenarios=scenarios,
        ranked_changes=() if replayer.why_withheld else rank_changes(ranker, scenarios),
        ranked_from=from_us(ranker.history.start_us),
        workshop=replayer.use,
    )
    return Outcome(figures=figures, findings=(*(replayer.findings if asked else ()), *findings))


def try_one(context: Context, scenario: Scenario) -> ScenarioFigures:
    """The figures that a run would give for this scenario. `context` has what SCENARIOS needs."""
    replayer = _replayer(context, MOST_STAYS)
    figures = _evaluate(context, replayer, scenario)
    if not figures.replayed:
        return figures
    # A run tells these once, apart from its scenarios.
    findings = (*figures.findings, *(one for one in replayer.findings if one.severity != "note"))
    return replace(figures, findings=findings, warnings=messages(findings))


def _replayer(context: Context, most_stays: int) -> Replayer:
    history, classified = context.history, context.earlier(Classified)
    logged = Logged(
        counts=context.earlier(Counted).down_counts,
        totals=context.earlier(Estimated).totals,
        fleet_size=history.fleet_size,
        secondary_share=classified.secondary.overall.secondary_share,
        down_time_known=history.down_time_known,
        has_turnover=context.earlier(Guarded).has_turnover,
    )
    log = DownLog.read(history.con, history.config, logged.counts, classified.probabilities, most_stays)
    return Replayer(history.config, logged, log)


def _evaluate(context: Context, replayer: Replayer, scenario: Scenario) -> ScenarioFigures:
    """A scenario's figures in the model and in a replay, with its own findings."""
    history = context.history
    baseline, secondary = context.earlier(Estimated).chain.baseline, context.earlier(Classified).secondary
    if scenario.since:
        return ScenarioFigures(**vars(_before_and_after(history, scenario)), levers=scenario)
    estimate = lever_scenario(
        baseline, scenario, history.config.tasks, history.fleet_size, secondary.transition_shares
    )
    replayed, findings = replayer.scenario(scenario)
    # The model has no workshop. That it has no figures for one is as it should be, and needs no warning.
    findings = (*(() if scenario.workshop_levers else estimate.findings), *findings)
    estimate = replace(estimate, findings=findings, warnings=messages(findings))
    return ScenarioFigures(**vars(estimate), levers=scenario, replayed=replayed)


def _before_and_after(history: History, scenario: Scenario) -> ScenarioEstimate:
    assert scenario.since
    config = history.config
    start, limit = history.con.execute("SELECT min(start_us), max(limit_us) FROM assignments").fetchall()[0]
    cut = min(max(to_us(scenario.since, config.fleet.zone), start), limit)
    by_vehicle, by_time = [], []
    for scope in (Scope(start_us=start, end_us=cut), Scope(start_us=cut, end_us=limit)):
        with history.within(scope) as part:
            reducer = Reducer(part)
            by_vehicle.append(reducer.totals())
            by_time.append(reducer.totals_by_time())
    if min(totals["unit"].nunique() for totals in by_vehicle) < MIN_VEHICLES:
        # The blocks of the two periods have nothing in common, so they must not pair up by name.
        by_vehicle = [
            t.assign(unit=side + t["unit"].astype(str)) for side, t in zip("ab", by_time, strict=True)
        ]
    return period_scenario(
        (by_vehicle[0], by_vehicle[1]),
        (by_time[0], by_time[1]),
        config.states,
        scenario,
        config.tasks,
        history.fleet_size,
        config.run.seed,
        history.down_time_known,
    )


SCENARIOS = Analysis(
    "scenarios",
    "the scenarios and the gains from changes",
    evaluate_scenarios,
    tables.RELATIONS,
    tables.rows,
    needs=[GUARDS, CHAIN, FAILURES, HEADCOUNT],
)
