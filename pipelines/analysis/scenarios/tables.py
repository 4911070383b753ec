"""Scenarios in the warehouse."""

from collections.abc import Iterator

from ...warehouse.declarations import Column, Table
from ...warehouse.results import Row, estimate_cells, estimate_columns, latest_view, result_table
from ..tasks.tables import TASK_RESULTS, task_row
from .figures import Replayed, ScenariosPart

SCENARIO_RESULTS = result_table(
    "scenario_results",
    "One row is a scenario in a run.",
    [
        Column("scenario", "VARCHAR", "The scenario."),
        *estimate_columns("availability", "Availability under it."),
        Column("risk_per_hour", "DOUBLE", "Risk per vehicle hour under it."),
        Column("profit_per_hour", "DOUBLE", "Profit per vehicle hour under it."),
        *estimate_columns(
            "availability_change", "Its availability less the measured one; for `since`, less the one before."
        ),
        *estimate_columns("net_yearly_gain", "The fleet's yearly gain, less the scenario's annual cost."),
        Column("exceeds_noise", "BOOLEAN", "Whether the change's interval leaves out zero."),
        *estimate_columns(
            "replayed_availability_change", "Its change in availability in a replay of the history."
        ),
        *estimate_columns(
            "replayed_net_yearly_gain", "Its yearly gain in that replay, less its annual cost."
        ),
    ],
)
CHANGE_RESULTS = result_table(
    "change_results",
    "One row is a scenario or a standard change, as replayed in a run.",
    [
        Column("rank", "INTEGER", "Its place by vehicles gained, from 1."),
        Column("change", "VARCHAR", "The scenario's name, or the standard change in words."),
        Column("is_scenario", "BOOLEAN", "Whether it is one of the config's scenarios."),
        *estimate_columns("vehicles_gained", "How many more vehicles are available on average."),
        *estimate_columns("availability_change", "The change in availability."),
        *estimate_columns("yearly_gain", "The fleet's yearly gain, before what the change itself costs."),
        Column(
            "through_workshop", "BOOLEAN", "Whether jobs went through the bays. If not, queues are left out."
        ),
    ],
)
WORKSHOP_RESULTS = result_table(
    "workshop_results",
    "One row is the workshop in a run.",
    [
        Column("bays", "INTEGER", "Its bays."),
        Column("jobs", "BIGINT", "Turns in a bay."),
        Column("load", "DOUBLE", "The share of the bays' open hours that was worked."),
        Column("mean_wait_hours", "DOUBLE", "A job's mean wait for a bay, by the clock."),
        Column("mean_work_hours", "DOUBLE", "A job's mean time in a bay, within the open hours."),
        Column(
            "replay_error", "DOUBLE", "The unchanged replay's hours in the workshop over the log's, less 1."
        ),
    ],
)
RELATIONS = (
    SCENARIO_RESULTS,
    latest_view("latest_scenarios", "One row is a scenario in the newest run.", SCENARIO_RESULTS),
    CHANGE_RESULTS,
    latest_view("latest_changes", "One row is a replayed change in the newest run.", CHANGE_RESULTS),
    WORKSHOP_RESULTS,
)


def rows(figures: ScenariosPart) -> Iterator[tuple[Table, Row]]:
    for name, scenario in figures.scenarios.items():
        replayed = scenario.replayed or Replayed()
        row = {
            "scenario": name,
            **estimate_cells("availability", scenario.availability),
            "risk_per_hour": scenario.risk_per_hour.estimate,
            "profit_per_hour": scenario.profit_per_hour.estimate,
            **estimate_cells("availability_change", scenario.availability_change),
            **estimate_cells("net_yearly_gain", scenario.net_yearly_gain),
            "exceeds_noise": scenario.exceeds_noise,
            **estimate_cells("replayed_availability_change", replayed.availability_change),
            **estimate_cells("replayed_net_yearly_gain", replayed.net_yearly_gain),
        }
        yield SCENARIO_RESULTS, row
        for task_name, task in scenario.tasks.items():
            yield TASK_RESULTS, {**task_row(task_name, task, name), **_replayed_cells(replayed, task_name)}
    for rank, change in enumerate(figures.ranked_changes, 1):
        row = {
            "rank": rank,
            "change": change.name,
            "is_scenario": change.is_scenario,
            **estimate_cells("vehicles_gained", change.replayed.vehicles_gained),
            **estimate_cells("availability_change", change.replayed.availability_change),
            **estimate_cells("yearly_gain", change.replayed.yearly_gain),
            "through_workshop": change.replayed.through_workshop,
        }
        yield CHANGE_RESULTS, row
    if use := figures.workshop:
        row = {
            "bays": use.bays,
            "jobs": use.jobs,
            "load": use.load,
            "mean_wait_hours": use.mean_wait_hours,
            "mean_work_hours": use.mean_work_hours,
            "replay_error": use.replay_error,
        }
        yield WORKSHOP_RESULTS, row


def _replayed_cells(replayed: Replayed, task: str) -> Row:
    """Where a replay gives a task's cover, that is the answer shown."""
    if not (cover := replayed.tasks.get(task)):
        return {}
    return {
        "status": replayed.statuses[task],
        "basis": "replay",
        **estimate_cells("cover", cover.probability),
        **estimate_cells("least_fleet", cover.required_fleet_size),
    }
