"""Which failures are repairs that did not hold."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....estimators.secondary import SecondaryFailures
from ....estimators.secondary.classify import classify_log
from ....estimators.secondary.frames import read_frames
from ....estimators.secondary.result import secondary_figures
from ....models.findings import Finding
from ....models.instants import HOUR_US
from ...history import History
from ...history.components import Components
from ...text.numbers import plural
from ...warehouse.connection import Connection, records, registered
from ...warehouse.results import REPEAT_PROBABILITIES
from ..base import Analysis, Context, Outcome
from ..chain.findings import FEWEST_STAYS
from . import tables
from .activity import measure_hours
from .figures import FailuresPart, FleetFailures, VehicleFailures, evidence_of
from .reading import Failures, Vehicles
from .reopened import reopened_findings

_WORST_VEHICLES = 25


@dataclass(frozen=True, kw_only=True)
class Classified(Outcome[FailuresPart]):
    """`probabilities` has the rows of REPEAT_PROBABILITIES."""

    secondary: SecondaryFailures
    probabilities: pd.DataFrame


def classify(context: Context) -> Classified:
    history, config = context.history, context.config
    failures, vehicles = Failures(history.con), Vehicles.read(history.con)
    result, reopened, on_activity = _estimate(history, failures, vehicles)
    probabilities = history.con.execute("SELECT vehicle_id, episode, spelling_id FROM recent_failures").df()
    probabilities["secondary_probability"] = result.probability
    secondary = secondary_figures(result)
    figures = FleetFailures(
        **vars(secondary),
        secondary_evidence=evidence_of(secondary),
        window_days=config.failures.window_days,
        worst_vehicles=_worst_vehicles(history.con, vehicles, probabilities),
        clock="activity" if on_activity else "operating",
    )
    findings = []
    if not history.down_time_known and figures.count < FEWEST_STAYS:
        message = f"The data are too thin: {plural(figures.count, 'failure')}."
        findings.append(Finding("thin_data", "serious", None, message))
    if any(state.failure for state in config.states.values()):
        # Reopened orders explain the repeats that come at once.
        findings += [
            *reopened,
            *(one for one in result.findings if not (reopened and one.code == "repeats_at_once")),
        ]
    return Classified(
        figures=FailuresPart(failures=figures),
        findings=tuple(findings),
        tables=[(REPEAT_PROBABILITIES, probabilities)],
        secondary=result,
        probabilities=probabilities,
    )


def _estimate(
    history: History, failures: Failures, vehicles: Vehicles
) -> tuple[SecondaryFailures, tuple[Finding, ...], bool]:
    """The classification, the findings on reopened orders, and whether time is measured by the fleet's activity."""
    config, components = history.config, Components.read(history.con)
    hours, totals, clock = measure_hours(history, failures, vehicles)
    reopened = reopened_findings(history.con, failures, totals.sum(), clock, config)
    exposure = vehicles.table.assign(operating_hours=totals, clock_hours=vehicles.table["clock_us"] / HOUR_US)

    def named(codes: np.ndarray, names: Iterable[str]) -> "pd.Categorical[str]":
        return pd.Categorical.from_codes(codes, pd.Index(list(names)))

    frame = pd.DataFrame(
        {
            "vehicle": named(vehicles.place[failures.read("vehicle_id")], exposure["vehicle"]),
            "component": named(
                components.counted_as[failures.read("coalesce(spelling_id, -1)")], components.names
            ),
            "operating_hours": hours,
            "from_state": named(failures.read("coalesce(from_id, -1)"), config.states),
            "to_state": named(failures.read("state_id"), config.states),
            "down_censored": failures.read("censored"),
            **{name: failures.read(name) for name in ("episode", "secondary_by_rule")},
            **{name: failures.read(f"coalesce({name}, 'NaN')") for name in ("down_hours", "cost")},
        },
        copy=False,
    )
    del hours  # `read_frames` frees each column once it has sorted it
    rng = np.random.default_rng(config.run.seed)
    log = read_frames(frame, exposure, 24 * config.failures.window_days, rng)
    return classify_log(log, rng, estimated_hours=clock is not None), reopened, clock is not None


def _worst_vehicles(
    con: Connection, vehicles: Vehicles, probabilities: pd.DataFrame
) -> tuple[VehicleFailures, ...]:
    """Those that lost most hours, or else had most failures."""
    secondary = probabilities.groupby("vehicle_id")["secondary_probability"].sum(min_count=1)
    with registered(con, "exposure", vehicles.table.join(secondary, on="vehicle_id")):
        worst = records(
            con.execute(f"""
            WITH totals AS (
                SELECT vehicle_id, count(*) AS failures, round(sum(down_hours), 4) AS down_hours
                FROM recent_failures GROUP BY vehicle_id)
            SELECT vehicle, group_name AS "group", failures, down_hours,
                round(secondary_probability, 4) AS secondary_failures, operating_us / 3.6e9 AS operating_hours
            FROM totals JOIN exposure USING (vehicle_id)
            ORDER BY down_hours DESC, failures DESC, vehicle LIMIT {_WORST_VEHICLES}""")
        )
    return tuple(VehicleFailures(**row) for row in worst)


FAILURES = Analysis("classify", "failures and repeat repairs", classify, tables.RELATIONS, tables.rows)
