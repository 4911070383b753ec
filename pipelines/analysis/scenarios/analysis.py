"""A scenario on a warehouse's stays, and those of the config in a run."""

from ....estimators.chain import MIN_VEHICLES, ChainEstimate
from ....estimators.chain.figures import ScenarioEstimate
from ....estimators.chain.periods import period_scenario
from ....estimators.chain.scenarios import lever_scenario
from ....models.definitions import Scenario
from ...config import Config
from ...instants import to_us
from ...warehouse.connection import Connection, recall
from ..base import Analysis, Context, Outcome
from ..chain.analysis import Estimated
from ..chain.reduction import Reducer
from ..headcount.analysis import Counted
from . import tables
from .figures import ScenarioFigures, ScenariosPart


def evaluate_scenarios(context: Context) -> Outcome[ScenariosPart]:
    config, chain = context.config, context.earlier(Estimated).chain
    size = context.earlier(Counted).figures.fleet_size
    with context.run.connect() as con:
        scenarios = {name: evaluate(con, config, chain, s, size) for name, s in config.scenarios.items()}
    findings = tuple(
        finding.about(f"scenarios.{name}") for name, one in scenarios.items() for finding in one.findings
    )
    return Outcome(figures=ScenariosPart(scenarios=scenarios), findings=findings)


def evaluate(
    con: Connection, config: Config, chain: ChainEstimate, scenario: Scenario, fleet_size: int
) -> ScenarioFigures:
    """A scenario's figures and paired changes, with its own findings."""
    if scenario.since:
        estimate = _before_and_after(con, config, scenario, fleet_size)
    else:
        secondary = {(a, b): (share, draws) for a, b, share, draws in recall(con, "secondary_shares")}
        estimate = lever_scenario(chain.baseline, scenario, config.tasks, fleet_size, secondary)
    return ScenarioFigures(**vars(estimate), levers=scenario)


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
        fleet_size,
        config.run.seed,
    )


SCENARIOS = Analysis("scenarios", evaluate_scenarios, tables.RELATIONS, tables.rows)
