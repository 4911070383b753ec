"""Scenarios on a warehouse's stays: those of the config in a run, and one tried on the last run."""

import json
from pathlib import Path
from typing import Any

from ...estimators.chain import MIN_VEHICLES, ChainEstimate, compare_periods, estimate_chain
from ...models.definitions import Scenario
from ...models.errors import InputError, refuse
from ..config import Config
from ..instants import to_us
from ..warehouse.connection import Connection, recall, value
from ..warehouse.folder import OutputFolder
from ..warehouse.schema import open_current
from .reduction import Reducer


def evaluate(
    con: Connection, config: Config, chain: ChainEstimate, scenario: Scenario, fleet_size: int
) -> dict[str, Any]:
    """A scenario's figures and paired changes, with its own `warnings`."""
    if scenario.since:
        figures = _before_and_after(con, config, scenario, fleet_size)
    else:
        secondary = {(a, b): (share, draws) for a, b, share, draws in recall(con, "secondary_shares")}
        figures = chain.scenario(scenario, tasks=config.tasks, fleet_size=fleet_size, secondary=secondary)
    return figures | {"levers": scenario.model_dump(mode="json", exclude_defaults=True)}


def _before_and_after(con: Connection, config: Config, scenario: Scenario, fleet_size: int) -> dict[str, Any]:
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
    return compare_periods(
        by_vehicle[0],
        by_vehicle[1],
        config.states,
        scenario,
        tasks=config.tasks,
        fleet_size=fleet_size,
        seed=config.run.seed,
        by_time=(by_time[0], by_time[1]),
    )


def try_scenario(out: Path, scenario: Scenario) -> dict[str, Any]:
    """The figures that the last run would have given for this scenario, with its own under `baseline`."""
    with open_current(OutputFolder(out).warehouse) as con:
        newest = "FROM runs ORDER BY run_number DESC LIMIT 1"
        config = Config.model_validate_json(value(con, f"SELECT config {newest}"))
        summary = json.loads(value(con, f"SELECT summary {newest}"))
        refuse("The scenario", scenario.unknown_names(config.states))
        chain = estimate_chain(con.execute("FROM store.totals").df(), config.states, seed=config.run.seed)
        figures = evaluate(con, config, chain, scenario, summary["fleet_size"])
    if figures["availability_change"]["estimate"] is None:
        raise InputError(f"The scenario: {' '.join(figures['warnings'])}")
    baseline = {key: summary[key] for key in ("availability", "risk_per_hour", "cost_per_hour", "tasks")}
    return figures | {"run_id": summary["run_id"], "currency": summary["currency"], "baseline": baseline}
