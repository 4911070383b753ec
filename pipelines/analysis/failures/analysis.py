"""Failure episodes from the stays, and which of them are repairs that did not hold."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from ....estimators.secondary import SecondaryFailures, classify_failures
from ....estimators.secondary.result import secondary_figures
from ...config import Config
from ...instants import DAY_US
from ...reconstruct.stage import vehicle_batches
from ...spelling import fold, matches
from ...warehouse.connection import Connection, look_up, records, registered, remember, run_sql, value
from ..base import Analysis, Context, Outcome
from ..guards.analysis import Guarded
from . import tables
from .activity import measure_on_activity
from .figures import FailuresPart, FleetFailures, VehicleFailures, evidence_of
from .reopened import reopened_findings

_WORST_VEHICLES = 25
# Vehicles are taken in batches of about this many down stays, which are all that is sorted here.
_BATCH_DOWN_STAYS = 1_500_000


@dataclass(frozen=True, kw_only=True)
class Classified(Outcome[FailuresPart]):
    """`hidden_records` counts the failure records that lie in no episode."""

    secondary: SecondaryFailures
    hidden_records: int


def classify(context: Context) -> Classified:
    run, window, config = context.run, context.window, context.config
    with run.connect() as con:
        hidden = _build_failures(con, config, context.earlier(Guarded).figures.down_time_known)
        failures = run_sql(con, "analysis/failures/exposure", from_us=window.estimate_from_us).df()
        exposure = _exposure(con, failures)
        clock = measure_on_activity(con, failures, exposure, context)
        result = _estimate(failures, exposure, config, estimated_hours=clock is not None)
        reopened = reopened_findings(con, failures, exposure, clock, config)
        # A failure before the estimation window keeps a null.
        probability = np.full(value(con, "SELECT count(*) FROM new_failures"), np.nan)
        probability[failures["row"].to_numpy()] = result.probability
        with registered(
            con, "estimated", pa.table({"secondary_probability": pa.array(probability, from_pandas=True)})
        ):
            tables.FAILURES.clear(con)
            tables.FAILURES.insert_query(con, "SELECT * FROM new_failures POSITIONAL JOIN estimated")
        shares = [[*edge, share, draws.tolist()] for edge, (share, draws) in result.transition_shares.items()]
        remember(con, "secondary_shares", shares)
        worst = records(run_sql(con, "analysis/failures/worst_vehicles", most=_WORST_VEHICLES))
    secondary = secondary_figures(result)
    figures = FleetFailures(
        **vars(secondary),
        secondary_evidence=evidence_of(secondary),
        window_days=config.failures.window_days,
        worst_vehicles=tuple(VehicleFailures(**row) for row in worst),
        clock="activity" if clock else "operating",
    )
    has_failure_state = any(state.failure for state in config.states.values())
    # Reopened orders explain the repeats that come at once.
    findings = (
        *reopened,
        *(one for one in result.findings if not (reopened and one.code == "repeats_at_once")),
    )
    return Classified(
        figures=FailuresPart(failures=figures),
        findings=findings if has_failure_state else (),
        secondary=result,
        hidden_records=hidden,
    )


def _build_failures(con: Connection, config: Config, down_time_known: bool) -> int:
    """Fill `new_failures`. Returns how many failure records lie in no episode."""
    run_sql(con, "reconstruct/records")
    _look_up_components(con, config)
    entry_costs = [(number, state.cost_per_visit) for number, state in enumerate(config.states.values())]
    look_up(con, "entry_costs", "state_id SMALLINT, entry_cost DOUBLE", entry_costs)
    con.execute(
        "CREATE TEMP TABLE new_failures AS SELECT * EXCLUDE (secondary_probability) FROM store.failures LIMIT 0"
    )
    variables = {
        "rule_us": round(config.failures.window_days * DAY_US),
        "down_time_known": down_time_known,
        "has_costs": down_time_known
        and any(s.cost_per_hour is not None for s in config.states.values() if s.failure or not s.available),
        # A change log alone, with no components, has nothing to add to the stays and nothing that could hide a row.
        "needs_records": any(
            source.component or source.cost or source.has_intervals for source in config.sources
        ),
    }
    rows = value(con, "SELECT sum(rows) FROM store.row_counts")
    down = value(
        con,
        "SELECT count(*) FROM store.stays JOIN store.states USING (state_id) WHERE failure OR NOT available",
    )
    return sum(
        run_sql(
            con, "analysis/failures/failures", first_vehicle=first, last_vehicle=last, **variables
        ).fetchall()[0][0]
        for first, last in vehicle_batches(con, round(_BATCH_DOWN_STAYS * rows / max(down, 1)))
    )


def _look_up_components(con: Connection, config: Config) -> None:
    """Spellings that differ in case count as the commonest of them, and related components as their group."""
    commonest: dict[str, str] = {}
    rows = []
    for (name,) in con.execute("""
        SELECT component FROM store.used_rows WHERE component IS NOT NULL
        GROUP BY component ORDER BY count(*) DESC, component""").fetchall():
        logged = commonest.setdefault(fold(name), name)
        related = config.failures.related.items()
        group = next(
            (
                g
                for g, patterns in related
                if fold(g) == fold(name) or any(matches(p, name) for p in patterns)
            ),
            None,
        )
        rows.append((name, logged, group or logged))
    look_up(con, "components", "component VARCHAR, logged_as VARCHAR, counted_as VARCHAR", rows)


def _exposure(con: Connection, failures: pd.DataFrame) -> pd.DataFrame:
    """One row a vehicle, in order of name. Each failure gets its vehicle's row as `vehicle`."""
    exposure = con.execute("""
        SELECT vehicle_id, vehicle, operating_us / 3.6e9 AS operating_hours, clock_us / 3.6e9 AS clock_hours
        FROM exposure JOIN store.vehicles USING (vehicle_id) ORDER BY vehicle""").df()
    places = pd.Index(exposure["vehicle_id"]).get_indexer(pd.Index(failures["vehicle_id"]))
    failures["vehicle"] = pd.Categorical.from_codes(places, pd.Index(exposure["vehicle"]))
    return exposure


def _estimate(
    failures: pd.DataFrame, exposure: pd.DataFrame, config: Config, *, estimated_hours: bool
) -> SecondaryFailures:
    for name, column in (("from_state", "from_id"), ("to_state", "state_id")):
        failures[name] = pd.Categorical.from_codes(
            failures[column].fillna(-1).to_numpy(int), pd.Index(list(config.states))
        )
    return classify_failures(
        failures,
        exposure,
        window_hours=24 * config.failures.window_days,
        seed=config.run.seed,
        estimated_hours=estimated_hours,
    )


FAILURES = Analysis("classify", classify, tables.RELATIONS, tables.rows)
