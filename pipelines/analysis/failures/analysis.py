"""Failure episodes from the stays, and which of them are repairs that did not hold."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from ....estimators.secondary import SecondaryFailures
from ....estimators.secondary.classify import classify_log
from ....estimators.secondary.frames import read_frames
from ....estimators.secondary.result import secondary_figures
from ....models.findings import Finding
from ....models.instants import HOUR_US
from ...warehouse.connection import Connection, records, remember, run_sql
from ..base import Analysis, Context, Outcome
from ..guards.analysis import GUARDS, Guarded
from . import tables
from .activity import measure_hours, read_vehicles
from .building import Recent, build_failures, store_failures
from .figures import FailuresPart, FleetFailures, VehicleFailures, evidence_of
from .reopened import reopened_findings

_WORST_VEHICLES = 25


@dataclass(frozen=True, kw_only=True)
class Classified(Outcome[FailuresPart]):
    """`hidden_records` counts the failure records that lie in no episode."""

    secondary: SecondaryFailures
    hidden_records: int


def classify(context: Context) -> Classified:
    run, window, config = context.run, context.window, context.config
    with run.connect() as con, TemporaryDirectory(dir=run.scratch) as folder:
        run_sql(con, "analysis/failures/exposure", from_us=window.estimate_from_us)
        failures = build_failures(con, run, context.earlier(Guarded).figures.down_time_known, Path(folder))
        recent = failures.since(window.estimate_from_us)
        result, reopened, on_activity = _estimate(con, recent, context)
        # A failure before the estimation window keeps a null.
        probability = np.full(len(recent.inside), np.nan)
        probability[recent.inside] = result.probability
        store_failures(con, failures, probability)
        shares = [[*edge, share, draws.tolist()] for edge, (share, draws) in result.transition_shares.items()]
        remember(con, "secondary_shares", shares)
        worst = records(run_sql(con, "analysis/failures/worst_vehicles", most=_WORST_VEHICLES))
    secondary = secondary_figures(result)
    figures = FleetFailures(
        **vars(secondary),
        secondary_evidence=evidence_of(secondary),
        window_days=config.failures.window_days,
        worst_vehicles=tuple(VehicleFailures(**row) for row in worst),
        clock="activity" if on_activity else "operating",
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
        hidden_records=failures.hidden_records,
    )


def _estimate(
    con: Connection, failures: Recent, context: Context
) -> tuple[SecondaryFailures, tuple[Finding, ...], bool]:
    """The classification, the findings on reopened orders, and whether time is measured by the fleet's activity."""
    config, vehicles, components = context.config, read_vehicles(con), failures.whole.components
    hours, totals, clock = measure_hours(con, failures, vehicles, context)
    reopened = reopened_findings(con, failures, totals.sum(), clock, config)
    exposure = vehicles.table.assign(operating_hours=totals, clock_hours=vehicles.table["clock_us"] / HOUR_US)

    def named(codes: np.ndarray, names: Iterable[str]) -> "pd.Categorical[str]":
        return pd.Categorical.from_codes(codes, pd.Index(list(names)))

    frame = pd.DataFrame(
        {
            "vehicle": named(vehicles.place[failures.read("vehicle_id")], exposure["vehicle"]),
            "component": named(components.counted_as[failures.read("spelling_id")], components.names),
            "operating_hours": hours,
            "from_state": named(failures.read("from_id"), config.states),
            "to_state": named(failures.read("state_id"), config.states),
            "down_censored": failures.read("censored"),
            **{name: failures.read(name) for name in ("episode", "down_hours", "cost", "secondary_by_rule")},
        },
        copy=False,
    )
    del hours  # `read_frames` frees each column once it has sorted it
    rng = np.random.default_rng(config.run.seed)
    log = read_frames(frame, exposure, 24 * config.failures.window_days, rng)
    return classify_log(log, rng, estimated_hours=clock is not None), reopened, clock is not None


FAILURES = Analysis("classify", classify, tables.RELATIONS, tables.rows, needs=[GUARDS], large=True)
