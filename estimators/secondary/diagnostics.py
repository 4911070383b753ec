"""The failure rate after a repair beside its baseline, and warnings where the model's assumptions look wrong."""

from dataclasses import dataclass

import numpy as np

from .fit import Fit
from .history import Floats, History, sum_by
from .lags import BINS, BINS_PER_DOUBLING, EDGES, hours_at_risk, lag_bins
from .result import AfterRepair

# Spans of 0 to 1, 1 to 2, 2 to 4 hours and so on.
SPAN_STARTS = np.append(0, np.arange(np.searchsorted(EDGES, 1.0), BINS, BINS_PER_DOUBLING))
FEWEST_FAILURES_IN_LAST_SPAN = 10


@dataclass(frozen=True)
class RatesAfterRepair:
    """By span after a repair: the hours at risk, the failures seen, and those that the baseline gives."""

    hours: Floats
    observed: Floats
    baseline: Floats

    @classmethod
    def from_fit(cls, history: History, fit: Fit) -> "RatesAfterRepair":
        ends = lag_bins(history.gap_after)
        by_bin = (
            hours_at_risk(sum_by(ends, None, BINS + 1)),
            sum_by(fit.lag_bin, None, BINS + 1),
            hours_at_risk(sum_by(ends, fit.baseline_after, BINS + 1)),
        )
        return cls(*(np.add.reduceat(values[:BINS], SPAN_STARTS) for values in by_bin))

    def spans(self) -> tuple[AfterRepair, ...]:
        edges = EDGES[np.append(SPAN_STARTS, BINS)].tolist()
        later = np.cumsum(self.observed[::-1])[::-1]
        return tuple(
            AfterRepair(
                edges[i], edges[i + 1], float(self.observed[i] / hours), float(self.baseline[i] / hours)
            )
            for i, hours in enumerate(self.hours)
            if hours > 0 and later[i] >= FEWEST_FAILURES_IN_LAST_SPAN
        )

    def falls_below_baseline(self) -> bool:
        """Whether some span in the first half of the baseline's failures has clearly too few."""
        early = np.cumsum(self.baseline) < self.baseline.sum() / 2
        shortfall = self.baseline - self.observed
        return bool((early & (shortfall > 0.1 * self.baseline + 3 * np.sqrt(self.baseline))).any())


def model_warnings(history: History, fit: Fit, rates: RatesAfterRepair) -> list[str]:
    warnings = []
    secondary = fit.probability.sum()
    at_once = fit.probability[fit.lag_bin == 0].sum()
    if at_once >= max(3, 0.05 * secondary):
        warnings.append(
            f"About {at_once:,.0f} of the {secondary:,.0f} secondary failures came within "
            f"{60 * EDGES[1]:g} operating minutes of the repair. They may be one incident logged twice."
        )
    if fit.cut_short:
        warnings.append(
            f"Failures stay above their baseline for as long after a repair as can be measured "
            f"({fit.horizon_hours:,g} operating hours). Bad spells or uneven use would look the same, so the "
            "secondary share is less certain than its interval."
        )
    if rates.falls_below_baseline():
        warnings.append(
            "For a time after a repair, components fail less often than their baseline, as parts that wear out "
            "do. The model assumes no wear, so the secondary share is probably too low."
        )
    if not fit.converged:
        warnings.append("The fit of secondary failures did not settle, so their figures are rough.")
    if idle := int((history.vehicle_hours[history.rows.vehicle] == 0).sum()):
        warnings.append(
            f"{idle:,} failures are of vehicles with no operating hours, so any repeat among them counts as "
            "secondary. Check which states are `operating`."
        )
    return warnings
