"""A scenario on a warehouse's stays, and those of the config in a run."""

from dataclasses import replace

from ....estimators.chain import MIN_VEHICLES, ChainEstimate
from ....estimators.chain.figures import ScenarioEstimate
from ....estimators.chain.periods import period_scenario
from ....estimators.chain.scenarios import lever_scenario
from ....models.definitions import Scenario
from ....models.findings import messages
from ....models.instants import from_us, to_us
from ...config import Config
from ...warehouse.connection import Connection, recall
from ..base import Analysis, Context, Outcome
from ..chain.analysis import CHAIN, Estimated
from ..chain.reduction import Reducer
from ..failures.analysis import FAILURES, Classified
from ..guards.analysis import GUARDS, Guarded
from ..headcount.analysis import HEADCOUNT, Counted
from . import tables
from .figures import ScenarioFigures, ScenariosPart
from .history import DownLog
from .ranking import RANKED_STAYS, rank_changes
from .replaying import MOST_STAYS, Logged, Replayer


def evaluate_scenarios(context: Context) -> Outcome[ScenariosPart]:
    config, chain, counted = context.config, context.earlier(Estimated).chain, context.earlier(Counted)
    guarded = context.earlier(Guarded)
    logged = Logged(
        counts=counted.down_counts,
        fleet_size=counted.figures.fleet_size,
        secondary_share=context.earlier(Classified).secondary.overall.secondary_share,
        down_time_known=guarded.figures.down_time_known,
        has_turnover=guarded.has_turnover,
    )
    asked = bool(config.scenarios or config.workshop)
    with context.run.connect() as con:
        log = DownLog.read(con, config, logged.counts, MOST_STAYS if asked else RANKED_STAYS)
        replayer, newest = Replayer(con, config, logged, log), log.newest(RANKED_STAYS)
        ranker = replayer if newest is log else Replayer(con, config, logged, newest)
        del log, newest  # the replayers have what they need of them, and a long one is large
        scenarios = {name: evaluate(con, chain, replayer, one) for name, one in config.scenarios.items()}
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


def evaluate(
    con: Connection, chain: ChainEstimate, replayer: Replayer, scenario: Scenario
) -> ScenarioFigures:
    """A scenario's figures in the model and in a replay, with its own findings."""
    config, size = replayer.config, replayer.logged.fleet_size
    if scenario.since:
        return ScenarioFigures(**vars(_before_and_after(con, config, scenario, size)), levers=scenario)
    secondary = {(a, b): (share, draws) for a, b, share, draws in recall(con, "secondary_shares")}
    estimate = lever_scenario(chain.baseline, scenario, config.tasks, size, secondary)
    replayed, findings = replayer.scenario(scenario)
    # The model has no workshop. That it has no figures for one is as it should be, and needs no warning.
    findings = (*(() if scenario.workshop_levers else estimate.findings), *findings)
    estimate = replace(estimate, findings=findings, warnings=messages(findings))
    return ScenarioFigures(**vars(estimate), levers=scenario, replayed=replayed)


def _before_and_after(
    con: Connection, config: Config, scenario: Scenario, fleet_size: int
) -> ScenarioEstimate:
    assert scenario.since
    start, limit = con.execute("SELECT min(start_us), max(limit_us) FROM store.observed_periods").fetchall()[
        0
    ]
    cut = min(max(to_us(scenario.since, config.fleet.zone), start), limit)
    by_vehicle, by_time = [], []
    for span in ((start, cut), (cut, limit)):
        reducer = Reducer(con, *span)
        totals, totals_by_time = reducer.reduce(reducer.totals(), reducer.totals_by_time())
        by_vehicle.append(totals)
        by_time.append(totals_by_time)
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
        fleet_size,
        config.run.seed,
    )


SCENARIOS = Analysis(
    "scenarios",
    evaluate_scenarios,
    tables.RELATIONS,
    tables.rows,
    needs=[GUARDS, CHAIN, FAILURES, HEADCOUNT],
    large=True,
)
