"""Rate ratios for group, age and season, each adjusted for the others."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from ...models.arrays import Floats
from ...models.estimate import Estimate, known
from ..arrays import differs_from_previous
from ..poisson import poisson_regression
from .design import Confounding, Design, Factor, design

LEAST_FLEET = 5
LEAST_FLEET_FAILURES = 30


@dataclass(frozen=True)
class RateRatio:
    """The failure rate at `level` over that at `reference`, whose own row has exactly 1. For age, per year."""

    factor: Factor
    level: str
    rate_ratio: Estimate
    reference: str | None


@dataclass(frozen=True)
class RateRatios:
    """The ratios that the log can give, and what it cannot.

    Parameters
    ----------
    ratios
        None is given for a factor that is named in `confounded`.
    adjusted_for
        The factors in the regression.
    confounded
        Pairs of factors that the log cannot tell apart.
    pooled_groups
        How many groups were too small for a ratio, or beyond the largest twenty, and were taken as one.
    """

    ratios: tuple[RateRatio, ...] = ()
    adjusted_for: tuple[Factor, ...] = ()
    confounded: tuple[Confounding, ...] = ()
    pooled_groups: int = 0

    @property
    def per_year(self) -> float:
        """The ratio for a year of age; 1 if there is none."""
        return next((one.rate_ratio.estimate or 1.0 for one in self.ratios if one.factor == "age"), 1.0)


def rate_ratios(cells: pd.DataFrame, *, southern: bool = False) -> RateRatios:
    """Fit log(failures / exposure) = group + season + β × age by Poisson regression, with errors clustered by vehicle.

    Groups are compared with the one that has most exposure, and seasons with summer. A fleet of fewer than
    5 vehicles or 30 failures gets no ratios. If age is known for half of the exposure, the rest is left out.

    Parameters
    ----------
    cells
        One row for each vehicle and month; see the package's docstring.
    southern
        Whether winter is June to August, and not December to February.
    """
    if not _enough(cells[cells["exposure"] > 0]):
        return RateRatios()
    plan = design(cells, southern)
    unclear = {name for pair in plan.confounded for name in (pair.factor, pair.other)}
    told = [n for n, term in enumerate(plan.terms, 1) if term.level and term.factor not in unclear]
    ratios: list[RateRatio] = []
    if told and _enough(plan.rows) and (fit := _fit(plan)):
        logs, margins = fit
        for column in told:
            term = plan.terms[column - 1]
            if term.reference and not any(one.factor == term.factor for one in ratios):
                ratios.append(RateRatio(term.factor, term.reference, Estimate(1.0, 1.0, 1.0), term.reference))
            with np.errstate(over="ignore"):
                figures = np.exp(logs[column] + margins[column] * np.array([0, -1, 1]))
            ratios.append(
                RateRatio(term.factor, str(term.level), Estimate(*map(known, figures)), term.reference)
            )
    return RateRatios(
        ratios=tuple(ratios),
        adjusted_for=tuple(dict.fromkeys(term.factor for term in plan.terms)),
        confounded=plan.confounded,
        pooled_groups=plan.pooled_groups,
    )


def _enough(rows: pd.DataFrame) -> bool:
    return rows["vehicle"].nunique() >= LEAST_FLEET and rows["failures"].sum() >= LEAST_FLEET_FAILURES


def _fit(plan: Design) -> tuple[Floats, Floats] | None:
    """The coefficients, and the half-widths of their 95% intervals; None if the regression does not settle."""
    matrix, vehicle = plan.matrix(), pd.factorize(plan.rows["vehicle"])[0]
    counts, exposure = (plan.rows[name].to_numpy(float) for name in ("failures", "exposure"))
    # The sandwich estimate (Liang and Zeger, 1986). `_few_vehicles` takes the place of its usual correction.
    by_vehicle = {"groups": vehicle, "use_correction": False}
    fit = poisson_regression(counts, matrix, exposure, cov_type="cluster", cov_kwds=by_vehicle)
    if fit is None:
        return None
    inverse = np.linalg.pinv(-fit.model.hessian(fit.params), hermitian=True).astype(float)
    starts = np.flatnonzero(differs_from_previous(vehicle))
    understated, freedom = _few_vehicles(matrix, fit.mu, inverse, starts)
    clustered = np.sqrt(np.maximum(np.diag(fit.cov_params()), 0) / understated) * stdtrit(freedom, 0.975)
    return fit.params, np.fmax(clustered, np.sqrt(np.diag(inverse)) * ndtri(0.975))


def _few_vehicles(
    matrix: Floats, fitted: Floats, inverse: Floats, starts: np.ndarray
) -> tuple[Floats, Floats]:
    """For each coefficient: the share of its Poisson variance that clustered errors find, and their freedom.

    Clustered errors are too small where a coefficient rests on few vehicles, since the fit follows those
    vehicles. Under the Poisson model both the shortfall and the effective number of vehicles can be computed.
    This is the idea of Bell and McCaffrey (2002), with one factor for each coefficient.
    """
    influence = matrix @ inverse
    own = np.add.reduceat(influence**2 * fitted[:, None], starts)
    followed = np.empty_like(own)
    for column in range(matrix.shape[1]):
        pull = np.add.reduceat(matrix * (influence[:, column] * fitted)[:, None], starts)
        followed[:, column] = ((pull @ inverse) * pull).sum(axis=1)
    found = np.maximum(own - followed, 1e-12 * own)
    # Satterthwaite's count, less the freedom that the fit took from the vehicles that matter.
    share = found.sum(axis=0) / own.sum(axis=0)
    freedom = share * found.sum(axis=0) ** 2 / (found**2).sum(axis=0)
    return share, np.maximum(freedom, 1)
