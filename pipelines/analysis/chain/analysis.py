"""Reduce the stays, and estimate the chain."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from ....estimators.chain import PERIODS, ChainEstimate, estimate_chain, shared_periods
from ....estimators.chain.counts_only import without_down_time
from ....estimators.chain.result import long_run_figures
from ...config import Config
from ..base import Analysis, Context, Outcome
from ..thresholds import Breach, judge
from .figures import ChainPart
from .findings import about_delays, about_evidence
from .reduction import Reducer


@dataclass(frozen=True, kw_only=True)
class Estimated(Outcome[ChainPart]):
    """`totals` are by vehicle, and `cells` by vehicle and period."""

    chain: ChainEstimate
    totals: pd.DataFrame
    cells: pd.DataFrame


def estimate(context: Context) -> Estimated:
    config, reducer = context.config, Reducer(context.history)
    totals, cells = reducer.totals(), reducer.cells(PERIODS)
    (units,) = reducer.resampled([totals])
    chain = estimate_chain(
        units, config.states, seed=config.run.seed, periods=shared_periods(cells, config.states)
    )
    doubts = ()
    if context.history.down_time_known:
        down_stays = sum(
            chain.states[name].visits for name, state in config.states.items() if not state.available
        )
        doubts = about_evidence(chain.availability, chain.observed_availability, down_stays)
    else:
        chain = without_down_time(chain)
    figures = ChainPart(
        **vars(long_run_figures(chain)),
        vehicles_move_together=chain.vehicles_move_together,
        initial=chain.initial,
        observed_availability=chain.observed_availability,
    )
    findings = (*doubts, *chain.findings, *about_delays(figures))
    return Estimated(figures=figures, findings=findings, chain=chain, totals=totals, cells=cells)


def _breaches(config: Config, figures: ChainPart) -> Iterator[Breach]:
    yield from judge(config, "least_availability", "availability", figures.availability)
    yield from judge(config, "most_risk_per_hour", "risk_per_hour", figures.risk_per_hour)
    yield from judge(config, "least_mtbf_hours", "MTBF", figures.mean_hours_between_failures)
    yield from judge(config, "most_mttr_hours", "MTTR", figures.mean_down_hours)


CHAIN = Analysis(
    "estimate",
    "availability, cost, MTBF and MTTR",
    estimate,
    thresholds=["least_availability", "most_risk_per_hour", "least_mtbf_hours", "most_mttr_hours"],
    breaches=_breaches,
)
