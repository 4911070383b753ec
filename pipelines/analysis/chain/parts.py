"""The chain again, for each group of vehicles and for each month."""

import datetime as dt
from collections.abc import Mapping

import pandas as pd

from ....estimators.chain import MIN_VEHICLES, ChainEstimate, estimate_chain, shared_periods
from ....estimators.chain.counts_only import without_down_time
from ....estimators.chain.result import long_run_figures
from ....models.errors import InputError
from ....models.instants import from_us, to_us
from ...config import Config
from ...reconstruct import Window
from ...warehouse.connection import Connection
from .figures import GroupFigures, MonthFigures
from .reduction import Reducer, Reduction

MAX_GROUPS = 500
_NO_GROUP = "(none)"
_PART_REPLICATES = 400
# For the months, a large fleet's vehicles are dealt into this many hands, which are resampled whole.
_MONTH_UNITS = 200


def by_group(
    con: Connection,
    reducer: Reducer,
    totals: pd.DataFrame,
    cells: pd.DataFrame,
    config: Config,
    down_time_known: bool,
) -> dict[str, GroupFigures]:
    named = con.execute("SELECT vehicle, group_name FROM store.groups JOIN store.vehicles USING (vehicle_id)")
    group_of = dict(named.fetchall())
    if (count := len(set(group_of.values()))) > MAX_GROUPS:
        raise InputError(
            f"`group` has {count:,} values, and the limit is {MAX_GROUPS}. Name a coarser column."
        )
    if not group_of:
        return {}
    members, cells_of = (
        dict(iter(frame.groupby(_groups_in(frame[names], group_of), observed=True)))
        for frame, names in ((totals, "unit"), (cells, "vehicle"))
    )
    groups = {}
    for (name, own), units in zip(members.items(), reducer.resampled(list(members.values())), strict=True):
        chain = _part(units, config, down_time_known, shared_periods(cells_of[name], config.states))
        groups[str(name)] = GroupFigures(
            **vars(long_run_figures(chain)),
            vehicles=own["unit"].nunique(),
            observed_availability=chain.observed_availability,
            states=dict(chain.states),
            transitions=chain.transitions,
            warnings=chain.warnings,
        )
    return groups


def _groups_in(vehicles: pd.Series, group_of: Mapping[str, str]) -> pd.Index:
    groups = pd.CategoricalIndex([group_of.get(name, _NO_GROUP) for name in vehicles.cat.categories.tolist()])
    return groups.take(vehicles.cat.codes.to_numpy())


def monthly_totals(reducer: Reducer, window: Window, config: Config) -> Reduction:
    """Totals with a `month`, which counts from the window's first."""
    starts, zone = _month_starts(window, config), config.fleet.zone
    units = {number: rank % _MONTH_UNITS for rank, number in enumerate(reducer.vehicles)}
    if len(units) >= MIN_VEHICLES:
        return reducer.in_blocks([to_us(day, zone) for day in starts[1:]], units, kept_as="months").then(
            lambda frame: frame.assign(month=frame["block"], unit=frame["unit_id"])
        )
    # There are too few vehicles to resample, so each month is cut into blocks of three days.
    edges = [to_us(day + dt.timedelta(days=3 * n), zone) for day in starts for n in range(10)]
    return reducer.in_blocks(edges[1:], dict.fromkeys(units, 0)).then(
        lambda frame: frame.assign(month=frame["block"] // 10, unit=frame["block"])
    )


def _month_starts(window: Window, config: Config) -> list[dt.date]:
    first, last = (from_us(t, config.fleet.zone) for t in (window.estimate_from_us, window.end_us - 1))
    numbers = range(first.year * 12 + first.month - 1, last.year * 12 + last.month)
    return [dt.date(number // 12, number % 12 + 1, 1) for number in numbers]


def by_month(
    totals: pd.DataFrame, window: Window, config: Config, down_time_known: bool
) -> tuple[MonthFigures, ...]:
    """The figures from `monthly_totals`."""
    months = []
    for index, day in enumerate(_month_starts(window, config)):
        own = totals[totals["month"] == index]
        if hours := float(own["hours"].sum()):
            chain = _part(own, config, down_time_known)
            months.append(
                MonthFigures(
                    month=f"{day:%Y-%m}",
                    observed_hours=hours,
                    availability=chain.availability,
                    observed_availability=chain.observed_availability,
                    risk_per_hour=chain.risk_per_hour,
                    cost_per_hour=chain.cost_per_hour,
                    mean_hours_between_failures=chain.mean_hours_between_failures,
                    mean_down_hours=chain.mean_down_hours,
                )
            )
    return tuple(months)


def _part(
    totals: pd.DataFrame, config: Config, down_time_known: bool, periods: pd.DataFrame | None = None
) -> ChainEstimate:
    chain = estimate_chain(
        totals, config.states, replicates=_PART_REPLICATES, seed=config.run.seed, periods=periods
    )
    return chain if down_time_known else without_down_time(chain)
