"""The estimate stage: the chain, the fits and the checks; and the chain again by group and by month."""

import datetime as dt
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from ...estimators.chain import MIN_VEHICLES, PERIODS, ChainEstimate, estimate_chain
from ...estimators.checks import Check, check_assumptions
from ...estimators.fitting import DurationFit, control_false_discoveries, fit_state
from ...models.errors import InputError
from ..config import Config
from ..instants import from_us, to_us
from ..reconstruct import Window
from ..run import Run
from ..spelling import some
from ..warehouse.connection import Connection, insert
from .reduction import Reducer

Edge = tuple[str, str]

MAX_GROUPS = 500
_PART_REPLICATES = 400
# For the months, a large fleet's vehicles are dealt into this many hands, which are resampled whole.
_MONTH_UNITS = 200
_MONTH_KEYS = ("availability", "observed_availability", "risk_per_hour", "cost_per_hour")


@dataclass(frozen=True)
class Estimated:
    chain: ChainEstimate
    vehicles: int
    fits: dict[Edge, DurationFit]
    checks: dict[str, Check]
    groups: dict[str, dict[str, Any]]
    months: list[dict[str, Any]]
    warnings: list[str]


def estimate(run: Run, window: Window) -> Estimated:
    config = run.config
    with run.connect() as con, ThreadPoolExecutor(1) as beside:
        reducer = Reducer(con, window.estimate_from_us, window.limit_us)
        by_vehicle = reducer.totals()
        if not by_vehicle["hours"].sum():
            raise InputError(
                "No vehicle is observed in the last fleet.window_days. Raise it, or mend fleet.end."
            )
        totals = reducer.resampled(by_vehicle)
        con.execute("DELETE FROM store.totals")
        insert(con, "store.totals", {str(name): totals[name] for name in totals})
        chain = estimate_chain(totals, config.states, seed=config.run.seed)
        # Fitting uses one core, so the queries that follow run beside it.
        fitting = beside.submit(_fit, run, reducer.durations(), chain)
        cells, triples = reducer.cells(PERIODS), reducer.triples()
        groups = _by_group(con, reducer, by_vehicle, config)
        months = _by_month(reducer, window, config)
    fits = fitting.result()
    exponential = {edge: (fit.exponential_p_value, fit.exponential_gap) for edge, fit in fits.items()}
    checks = check_assumptions(cells, triples, config.states, exponential)
    warnings = list(chain.warnings)
    if doubtful := [name for name, group in groups.items() if group["warnings"]]:
        warnings.append(
            f"The figures of the groups {some(doubtful)} rest on little data: see their own warnings."
        )
    return Estimated(chain, by_vehicle["unit"].nunique(), fits, checks, groups, months, warnings)


def _fit(run: Run, durations: pd.DataFrame, chain: ChainEstimate) -> dict[Edge, DurationFit]:
    by_state = {str(state): frame for state, frame in durations.groupby("state", observed=True)}
    fitted = run.spread(partial(fit_state, seed=run.config.run.seed), list(by_state.values()))
    pairs = zip(by_state, fitted, strict=True)
    by_edge = {(state, to): fit for state, fits in pairs for to, fit in fits.items()}
    return control_false_discoveries(
        by_edge, {(t.source, t.target): t.mean_hours.estimate for t in chain.transitions}
    )


def _by_group(
    con: Connection, reducer: Reducer, totals: pd.DataFrame, config: Config
) -> dict[str, dict[str, Any]]:
    named = con.execute("SELECT vehicle, group_name FROM store.groups JOIN store.vehicles USING (vehicle_id)")
    group_of = dict(named.fetchall())
    if (count := len(set(group_of.values()))) > MAX_GROUPS:
        raise InputError(
            f"`group` has {count:,} values, and the limit is {MAX_GROUPS}. Name a coarser column."
        )
    groups = {}
    for name, own in totals.groupby(totals["unit"].map(group_of).fillna("(none)")) if group_of else ():
        chain = _part(reducer.resampled(own), config)
        groups[str(name)] = chain.to_dict() | {
            "vehicles": own["unit"].nunique(),
            "warnings": list(chain.warnings),
        }
    return groups


def _by_month(reducer: Reducer, window: Window, config: Config) -> list[dict[str, Any]]:
    zone = config.fleet.zone
    first, last = (from_us(t, zone) for t in (window.estimate_from_us, window.end_us - 1))
    numbers = range(first.year * 12 + first.month - 1, last.year * 12 + last.month)
    starts = [dt.date(number // 12, number % 12 + 1, 1) for number in numbers]
    units = {number: rank % _MONTH_UNITS for rank, number in enumerate(reducer.vehicles)}
    if len(units) >= MIN_VEHICLES:
        frame = reducer.in_blocks([to_us(day, zone) for day in starts[1:]], units)
        frame = frame.assign(month=frame["block"], unit=frame["unit_id"])
    else:  # too few vehicles to resample, so each month is cut into blocks of three days
        edges = [to_us(day + dt.timedelta(days=3 * n), zone) for day in starts for n in range(10)]
        frame = reducer.in_blocks(edges[1:], dict.fromkeys(units, 0))
        frame = frame.assign(month=frame["block"] // 10, unit=frame["block"])
    months = []
    for index, day in enumerate(starts):
        own = frame[frame["month"] == index]
        if hours := float(own["hours"].sum()):
            figures = _part(own, config).to_dict()
            months.append(
                {"month": f"{day:%Y-%m}", "observed_hours": hours} | {k: figures[k] for k in _MONTH_KEYS}
            )
    return months


def _part(totals: pd.DataFrame, config: Config) -> ChainEstimate:
    return estimate_chain(totals, config.states, replicates=_PART_REPLICATES, seed=config.run.seed)
