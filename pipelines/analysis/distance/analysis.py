"""The distance that each vehicle ran, and the mean distance between failures (MDBF)."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import pandas as pd

from ....estimators.distance import FailureRate, failure_rates
from ....models.estimate import Estimate
from ....models.instants import EARLIEST_US, LATEST_US
from ...config import Config
from ...history import History
from ...warehouse.connection import Connection, run_sql, value
from ...warehouse.results import estimate_cells
from ..base import Analysis, Context, Outcome
from ..thresholds import Breach, judge
from . import tables
from .figures import DistanceFigures, DistancePart, ReadingCounts
from .findings import about_distance

Rates = Mapping[str, tuple[FailureRate, ...]]


@dataclass(frozen=True, kw_only=True)
class Measured(Outcome[DistancePart]):
    """`months` has the rows of `distance_months`, in months.sql. It is None where no log has readings."""

    months: pd.DataFrame | None = None


def measure(context: Context) -> Measured:
    history, con = context.history, context.history.con
    if not any(log.meter for log in context.config.logs):
        return Measured(figures=DistancePart())
    vehicle_months = run_sql(con, "analysis/distance/months").df()
    totals, rates = _totals(history), _rates(con)
    figures = _figures(history, rates, math.fsum(totals.values()))
    ran = [vehicle for vehicle, total in totals.items() if total > 0]
    return Measured(
        figures=DistancePart(distance=figures),
        findings=tuple(about_distance(con, context.config, figures, ran)),
        tables=[(tables.VEHICLE_MONTHS, vehicle_months), (tables.RATES, _rate_rows(rates))],
        months=con.execute("FROM distance_months ORDER BY vehicle_id, period, month").df(),
    )


def _totals(history: History) -> dict[int, float]:
    """Each vehicle's distance between its readings, observed or not, within the limits that the config sets."""
    fleet, window = history.config.fleet, history.window
    from_us = window.estimate_from_us if fleet.start or fleet.window_days else EARLIEST_US
    totals = """SELECT vehicle_id, max(end_distance) - min(start_distance) FROM distances
        WHERE start_us >= ? AND end_us <= ? GROUP BY vehicle_id"""
    return dict(history.con.execute(totals, [from_us, window.end_us if fleet.end else LATEST_US]).fetchall())


def _rates(con: Connection) -> Rates:
    """By breakdown; the one of the whole fleet is under "fleet"."""
    parts = run_sql(con, "analysis/distance/breakdowns").df()
    if value(con, "SELECT count(cost) FROM failures"):
        parts["cost"] = parts["cost"].fillna(0)
    vehicles = parts[parts["breakdown"] == "vehicle"]
    rates = {"fleet": failure_rates(vehicles.assign(name=""))}
    for breakdown in tables.BREAKDOWNS:
        whole_fleet = vehicles["distance"].to_numpy() if breakdown in ("component", "state") else None
        rates[breakdown] = failure_rates(parts[parts["breakdown"] == breakdown], whole_fleet)
    return rates


def _figures(history: History, rates: Rates, total: float) -> DistanceFigures:
    con = history.con
    (fleet,) = rates["fleet"] or (FailureRate("", 0, 0.0, 0, Estimate(), None),)
    episodes = value(con, "SELECT count(DISTINCT (vehicle_id, episode)) FROM recent_failures")
    covered = value(con, "SELECT coalesce(sum(length_us), 0) FROM distance_months")
    return DistanceFigures(
        unit=history.config.fleet.distance_unit,
        total=round(total, 3),
        observed=fleet.distance,
        vehicles=fleet.vehicles,
        coverage=covered / (value(con, "SELECT sum(end_us - start_us) FROM recent_periods") or 1),
        failures=fleet.failures,
        failures_left_out=episodes - fleet.failures,
        between_failures=fleet.between_failures,
        cost_per_distance=fleet.cost_per_distance,
        by_month=rates["month"],
        by_group=rates["group"],
        by_component=rates["component"],
        by_state=rates["state"],
        readings=_reading_counts(con),
    )


def _rate_rows(rates: Rates) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "breakdown": breakdown,
            "name": rate.name,
            "vehicles": rate.vehicles,
            "distance": rate.distance,
            "failures": rate.failures,
            **estimate_cells("mdbf", rate.between_failures),
            "cost_per_distance": rate.cost_per_distance,
        }
        for breakdown in tables.BREAKDOWNS
        for rate in rates[breakdown]
    )


def _reading_counts(con: Connection) -> ReadingCounts:
    def counts(column: str, table: str) -> dict[str, int]:
        return dict(
            con.execute(f"SELECT {column}, count(*) FROM {table} GROUP BY 1 ORDER BY 2 DESC, 1").fetchall()
        )

    return ReadingCounts(
        count=value(con, "SELECT count(*) FROM readings"),
        set_aside=counts("reason", "readings_set_aside"),
        meter_changes=counts("change", "meter_changes"),
        estimated_distance=value(
            con, "SELECT coalesce(sum(estimated_distance::BIGINT), 0)::DOUBLE FROM meter_changes"
        ),
    )


def _breaches(config: Config, figures: DistancePart) -> Iterator[Breach]:
    mdbf = figures.distance.between_failures if figures.distance else Estimate()
    if figures.distance and not figures.distance.failures:
        # With no failure there is no mean, but the distance run may be enough to pass.
        mdbf = Estimate(figures.distance.observed or None)
    return judge(config, "least_mdbf", "MDBF", mdbf)


DISTANCE = Analysis(
    "distance", "distance and MDBF", measure, tables.RELATIONS, thresholds=["least_mdbf"], breaches=_breaches
)
