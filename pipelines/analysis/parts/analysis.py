"""Estimate the chain on each group's totals, and on each month's."""

import datetime as dt
from collections.abc import Iterator, Mapping

import pandas as pd

from ....estimators.chain import MIN_VEHICLES, ChainEstimate, estimate_chain, shared_periods
from ....estimators.chain.counts_only import without_down_time
from ....estimators.chain.result import long_run_figures
from ....models.findings import Finding
from ....models.instants import to_us
from ...history import History
from ...text.spelling import some
from ..base import Analysis, Context, Outcome
from ..chain.analysis import CHAIN, Estimated
from ..chain.reduction import Reducer
from . import tables
from .figures import GroupFigures, GroupsAndMonths, MonthFigures

_NO_GROUP = "(none)"
_PART_REPLICATES = 400
# For the months, a large fleet's vehicles are dealt into this many hands, which are resampled whole.
_MONTH_UNITS = 200


def estimate_parts(context: Context) -> Outcome[GroupsAndMonths]:
    reducer, findings = Reducer(context.history), []
    groups = _by_group(reducer, context.earlier(Estimated))
    if thin := [name for name, group in groups.items() if group.warnings]:
        message = f"The figures for {some(thin)} rest on little data. The table of groups has the reasons."
        findings.append(Finding("thin_groups", "note", None, message))
    return Outcome(
        figures=GroupsAndMonths(groups=groups, months=tuple(_by_month(reducer))), findings=tuple(findings)
    )


def _by_group(reducer: Reducer, whole: Estimated) -> dict[str, GroupFigures]:
    history = reducer.history
    group_of = dict(
        history.con.execute(
            "SELECT vehicle, group_name FROM vehicles WHERE group_name IS NOT NULL"
        ).fetchall()
    )
    if not group_of:
        return {}
    members, cells_of = (
        dict(iter(frame.groupby(_groups_in(frame[names], group_of), observed=True)))
        for frame, names in ((whole.totals, "unit"), (whole.cells, "vehicle"))
    )
    groups = {}
    for (name, own), units in zip(members.items(), reducer.resampled(list(members.values())), strict=True):
        chain = _part(units, history, shared_periods(cells_of[name], history.config.states))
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


def _monthly_totals(reducer: Reducer) -> pd.DataFrame:
    """Totals with a `month`, which counts from the window's first."""
    months, zone = reducer.history.months, reducer.history.config.fleet.zone
    units = {number: rank % _MONTH_UNITS for rank, number in enumerate(reducer.vehicles)}
    if len(units) >= MIN_VEHICLES:
        totals = reducer.in_blocks(months["start_us"].tolist()[1:], units)
        return totals.assign(month=totals["block"], unit=totals["unit_id"])
    # There are too few vehicles to resample, so each month is cut into blocks of three days.
    edges = [to_us(day + dt.timedelta(days=3 * n), zone) for day in months["day"].dt.date for n in range(10)]
    totals = reducer.in_blocks(edges[1:], dict.fromkeys(units, 0))
    return totals.assign(month=totals["block"] // 10, unit=totals["block"])


def _by_month(reducer: Reducer) -> Iterator[MonthFigures]:
    totals = _monthly_totals(reducer)
    for index, day in enumerate(reducer.history.months["day"]):
        own = totals[totals["month"] == index]
        if hours := float(own["hours"].sum()):
            chain = _part(own, reducer.history)
            yield MonthFigures(
                month=f"{day:%Y-%m}",
                observed_hours=hours,
                availability=chain.availability,
                observed_availability=chain.observed_availability,
                risk_per_hour=chain.risk_per_hour,
                cost_per_hour=chain.cost_per_hour,
                mean_hours_between_failures=chain.mean_hours_between_failures,
                mean_down_hours=chain.mean_down_hours,
            )


def _part(totals: pd.DataFrame, history: History, periods: pd.DataFrame | None = None) -> ChainEstimate:
    config = history.config
    chain = estimate_chain(
        totals, config.states, replicates=_PART_REPLICATES, seed=config.run.seed, periods=periods
    )
    return chain if history.down_time_known else without_down_time(chain)


PARTS = Analysis(
    "parts", "the figures by group and month", estimate_parts, tables.RELATIONS, tables.rows, needs=[CHAIN]
)
