"""The failure rate after a repair beside its baseline, and findings where the model looks wrong."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...models.arrays import Floats
from ...models.findings import Finding
from .fit import Fit
from .history import History
from .intervals import CLOCK_ERROR, MISFIT_ERROR, Allowance
from .lags import BINS, BINS_PER_DOUBLING, EDGES
from .result import AfterRepair

# Spans of 0 to 1, 1 to 2, 2 to 4 hours and so on.
SPAN_STARTS = np.append(0, np.arange(np.searchsorted(EDGES, 1.0), BINS, BINS_PER_DOUBLING))
SPAN_EDGES = EDGES[np.append(SPAN_STARTS, BINS)]
FEWEST_FAILURES_IN_LAST_SPAN = 10
MOST_REPAIRS_FOR_BASELINE = 100_000
LATE_HOURS = 100.0
SPELLS = (
    "Failures that come in spells, as with uneven use, would look the same. So the share of repeat "
    "repairs may be too high, and its interval is widened downwards."
)
# A repaired vehicle often waits some hours for its turn to go out. A dip that short is no sign of wear.
EARLIEST_WEAR_HOURS = 16.0


@dataclass(frozen=True)
class RatesAfterRepair:
    """By span after a repair: the hours at risk, the failures seen, and those that the baseline gives."""

    hours: Floats
    observed: Floats
    baseline: Floats

    @classmethod
    def from_fit(cls, history: History, fit: Fit) -> "RatesAfterRepair":
        hours, observed = (
            np.add.reduceat(table.sum(axis=0)[:BINS], SPAN_STARTS) for table in (fit.at_risk, fit.failures)
        )
        rows = np.arange(0, len(history), len(history) // MOST_REPAIRS_FOR_BASELINE + 1)
        gaps, rates = history.gaps_after(), []
        for start, end in pairwise(SPAN_EDGES):
            rows = rows[gaps[rows] > start]
            spent = np.minimum(gaps[rows], end) - start
            rate = fit.baseline.rate(history, rows, start + spent / 2)
            rates.append(rate @ spent / spent.sum() if len(rows) else np.nan)
        return cls(hours, observed, hours * rates)

    def spans(self) -> tuple[AfterRepair, ...]:
        edges = SPAN_EDGES.tolist()
        later = np.cumsum(self.observed[::-1])[::-1]
        return tuple(
            AfterRepair(
                edges[i], edges[i + 1], float(self.observed[i] / hours), float(self.baseline[i] / hours)
            )
            for i, hours in enumerate(self.hours)
            if self.baseline[i] > 0 and later[i] >= FEWEST_FAILURES_IN_LAST_SPAN
        )

    def falls_below_baseline(self) -> bool:
        """Whether some span in the first half of the baseline's failures has clearly too few."""
        early = np.cumsum(self.baseline) < np.nansum(self.baseline) / 2
        early &= SPAN_EDGES[:-1] >= EARLIEST_WEAR_HOURS
        shortfall = self.baseline - self.observed
        return bool((early & (shortfall > 0.1 * self.baseline + 3 * np.sqrt(self.baseline))).any())


def allowance_for(findings: Iterable[Finding], *, estimated_hours: bool) -> Allowance:
    """How far the true share may lie outside what sampling error allows."""
    codes, least = {finding.code for finding in findings}, CLOCK_ERROR * estimated_hours
    return Allowance(
        below=MISFIT_ERROR if "secondary_share_uncertain" in codes else least,
        above=MISFIT_ERROR if "wear_out" in codes else least,
    )


def model_findings(
    history: History, fit: Fit, rates: RatesAfterRepair, *, estimated_hours: bool = False
) -> Iterator[Finding]:
    hours, minutes = (
        f"{unit} of fleet activity" if estimated_hours else f"operating {unit}"
        for unit in ("hours", "minutes")
    )
    secondary = fit.probability.sum()
    at_once = fit.secondary[:, 0].sum()
    if at_once >= max(3, 0.05 * secondary):
        message = (
            f"About {at_once:,.0f} of the {secondary:,.0f} repeat repairs came within "
            f"{60 * EDGES[1]:g} {minutes} of the repair. They may be one incident logged twice."
        )
        yield Finding("repeats_at_once", "warning", None, message)
    gaps = history.gaps_before()
    late, last = (fit.probability @ (gaps > lag) for lag in (LATE_HOURS, fit.horizon_hours / 4))
    if fit.cut_short and last > 0.1 * secondary:
        message = (
            "Failures stay frequent for as long after a repair as can be measured "
            f"({fit.horizon_hours:,g} {hours}). {SPELLS}"
        )
        yield Finding("secondary_share_uncertain", "warning", None, message)
    elif late > max(0.1 * secondary, 0.025 * len(history)):
        message = (
            f"Of the repeat repairs, {late / secondary:.0%} came over {LATE_HOURS:g} {hours} "
            f"after the repair. {SPELLS}"
        )
        yield Finding("secondary_share_uncertain", "warning", None, message)
    if rates.falls_below_baseline():
        message = (
            "For a time after a repair, components fail less often than their baseline, as parts that "
            "wear out do. The model assumes no wear, so it misses some of the repeat repairs, and the "
            "interval of their share is widened upwards."
        )
        yield Finding("wear_out", "warning", None, message)
    if not fit.converged:
        message = "The fit of repeat repairs did not settle, so their figures are rough."
        yield Finding("secondary_fit_unsettled", "warning", None, message)
    if idle := int(np.diff(history.pair_edges)[history.vehicle_hours[history.pair_vehicle] == 0].sum()):
        message = (
            f"{idle:,} failures are of vehicles with no operating hours, so any repeat among them counts as "
            "a repeat repair. Check which states are `operating`."
        )
        yield Finding("failures_without_operating_hours", "warning", None, message)
