"""The distance that each vehicle ran, and the mean distance between failures (MDBF)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from ....estimators.distance import FailureRate, failure_rates
from ....models.estimate import Estimate
from ....models.instants import EARLIEST_US, LATEST_US
from ...config import Config
from ...warehouse.connection import Connection, run_sql, value
from ...warehouse.results import estimate_cells
from ..base import Analysis, Context, Outcome
from ..failures.analysis import FAILURES
from ..thresholds import at_least
from . import tables
from .cleaning import cleaned_batches
from .figures import DistanceFigures, DistancePart, ReadingCounts
from .findings import about_distance
from .timeframe import find_periods, look_up_months


@dataclass(frozen=True, kw_only=True)
class Measured(Outcome[DistancePart]):
    """Later analyses find the distances in `store.distances` and `store.failure_distances`."""


def measure(context: Context) -> Measured:
    config = context.config
    with context.run.connect() as con:
        for table in tables.TABLES:
            table.clear(con)
        if not any(log.meter for log in config.logs):
            return Measured(figures=DistancePart())
        look_up_months(con, context.window, config.fleet.zone)
        find_periods(con, context.window)
        totals = _store_distances(con, context)
        figures = _figures(con, context, math.fsum(totals.values()))
        ran = [vehicle for vehicle, total in totals.items() if total > 0]
        findings = tuple(about_distance(con, config, figures, ran))
    return Measured(figures=DistancePart(distance=figures), findings=findings)


def _store_distances(con: Connection, context: Context) -> dict[int, float]:
    """Fill the tables of readings and distances. Returns each vehicle's distance between its readings."""
    fleet, window = context.config.fleet, context.window
    variables = {
        "sources_have_meters": any(source.meter for source in context.config.sources),
        "total_from_us": window.estimate_from_us if fleet.start or fleet.window_days else EARLIEST_US,
        "total_until_us": window.end_us if fleet.end else LATEST_US,
    }
    totals: dict[int, float] = {}
    for _ in cleaned_batches(con, fleet.distance_unit):
        totals.update(run_sql(con, "analysis/distance/interpolate", **variables).fetchall())
        tables.SET_ASIDE.insert_query(con, "SELECT * FROM set_aside")
        tables.METER_CHANGES.insert_query(con, "SELECT * FROM changed_meters")
        tables.DISTANCES.insert_query(con, "SELECT * FROM new_distances")
        tables.FAILURE_DISTANCES.insert_query(con, "SELECT * FROM new_failure_distances")
    return totals


def _figures(con: Connection, context: Context, total: float) -> DistanceFigures:
    parts = run_sql(con, "analysis/distance/breakdowns").df()
    if value(con, "SELECT count(cost) FROM store.failures"):
        parts["cost"] = parts["cost"].fillna(0)
    vehicles = parts[parts["breakdown"] == "vehicle"]
    rates = {name: _store_rates(con, name, parts, vehicles) for name in tables.BREAKDOWNS}
    nothing = FailureRate("", 0, 0.0, 0, Estimate(), None)
    (fleet,) = failure_rates(vehicles.assign(name="")) or (nothing,)
    episodes = value(
        con,
        "SELECT count(DISTINCT (vehicle_id, episode)) FROM store.failures WHERE start_us >= ?",
        context.window.estimate_from_us,
    )
    covered = value(con, "SELECT coalesce(sum(end_us - start_us), 0) FROM store.distances")
    return DistanceFigures(
        unit=context.config.fleet.distance_unit,
        total=round(total, 3),
        observed=fleet.distance,
        vehicles=fleet.vehicles,
        coverage=covered / (value(con, "SELECT sum(end_us - from_us) FROM periods") or 1),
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


def _store_rates(
    con: Connection, breakdown: str, parts: pd.DataFrame, vehicles: pd.DataFrame
) -> tuple[FailureRate, ...]:
    whole_fleet = vehicles["distance"].to_numpy() if breakdown in ("component", "state") else None
    rates = failure_rates(parts[parts["breakdown"] == breakdown], whole_fleet)
    rows = (
        {
            "breakdown": breakdown,
            "name": rate.name,
            "vehicles": rate.vehicles,
            "distance": rate.distance,
            "failures": rate.failures,
            **estimate_cells("mdbf", rate.between_failures),
            "cost_per_distance": rate.cost_per_distance,
        }
        for rate in rates
    )
    tables.RATES.insert(con, rows)
    return rates


def _reading_counts(con: Connection) -> ReadingCounts:
    def counts(column: str, table: str) -> dict[str, int]:
        return dict(
            con.execute(f"SELECT {column}, count(*) FROM {table} GROUP BY 1 ORDER BY 2 DESC, 1").fetchall()
        )

    return ReadingCounts(
        count=value(con, "SELECT coalesce(sum(readings), 0) FROM paces"),
        set_aside=counts("reason", tables.SET_ASIDE.name),
        meter_changes=counts("change", tables.METER_CHANGES.name),
        estimated_distance=value(
            con, "SELECT coalesce(sum(estimated_distance::BIGINT), 0)::DOUBLE FROM store.meter_changes"
        ),
    )


def _breaches(config: Config, figures: DistancePart) -> Iterator[str]:
    mdbf = figures.distance.between_failures if figures.distance else Estimate()
    if figures.distance and not figures.distance.failures:
        # With no failure there is no mean, but the distance run may be enough to pass.
        mdbf = Estimate(figures.distance.observed or None)
    return at_least("MDBF", mdbf, "least_mdbf", config.thresholds.least_mdbf)


DISTANCE = Analysis("distance", measure, tables.RELATIONS, breaches=_breaches, needs=[FAILURES], large=True)
