"""A scenario tried on a published run."""

from dataclasses import replace

from ....estimators.cover import DownCounts
from ....models.definitions import Scenario
from ....models.errors import InputError, refuse
from ....models.findings import messages
from ....models.instants import to_us
from ...config import Config
from ...config.workshop import needs_workshop
from ...reconstruct import Window
from ...summary import Summary
from ...warehouse.connection import Connection
from ..chain.analysis import stored_chain
from ..headcount.analysis import down_counts, vehicles_seen
from ..headcount.counts import Headcount
from .analysis import evaluate
from .figures import MeasuredFleet, TriedScenario
from .history import DownLog
from .replaying import MOST_STAYS, Logged, Replayer


def try_on(con: Connection, config: Config, summary: Summary, scenario: Scenario) -> TriedScenario:
    """The figures that the run would have given for this scenario, with its own under `baseline`."""
    problems = scenario.unknown_names(config.states)
    if scenario.workshop_levers and not config.workshop:
        problems.append(f"{needs_workshop(scenario.workshop_levers)} Then run again.")
    refuse("The scenario", problems)
    chain = stored_chain(con, config)
    logged = Logged(
        counts=_down_counts(con, config, summary),
        fleet_size=summary.fleet_size,
        secondary_share=summary.failures.secondary_share,
        down_time_known=summary.down_time_known,
        has_turnover=any(finding.code == "fleet_turnover" for finding in summary.findings),
    )
    replayer = Replayer(con, config, logged, DownLog.read(con, config, logged.counts, MOST_STAYS))
    figures = evaluate(con, chain, replayer, scenario)
    if figures.replayed:
        # A run tells these once, apart from its scenarios.
        findings = (*figures.findings, *(one for one in replayer.findings if one.severity != "note"))
        figures = replace(figures, findings=findings, warnings=messages(findings))
    if figures.availability_change.estimate is None and (not figures.replayed or figures.replayed.withheld):
        raise InputError(f"The scenario: {' '.join(figures.warnings)}")
    baseline = MeasuredFleet(
        availability=summary.availability,
        risk_per_hour=summary.risk_per_hour,
        cost_per_hour=summary.cost_per_hour,
        tasks=summary.tasks,
    )
    return TriedScenario(**vars(figures), run_id=summary.run_id, currency=summary.currency, baseline=baseline)


def _down_counts(con: Connection, config: Config, summary: Summary) -> DownCounts:
    """The counts that the run had. They are not stored, since the stays give them back."""
    data, zone = summary.data, config.fleet.zone
    start, since, end = (to_us(moment, zone) for moment in (data.start, data.estimated_from, data.end))
    window = Window(
        start, end, limit_us=end, estimate_from_us=since, first_record_us=start, last_record_us=end
    )
    return down_counts(
        Headcount.of(con, window, zone), config, summary.fleet_size, vehicles_seen(con, window)
    )
