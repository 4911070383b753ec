"""What a fit returns."""

from dataclasses import dataclass, field
from typing import Any, Literal

from ...models.distributions import Distribution
from ...models.serialising import to_json

Verdict = Literal["fits", "close enough", "poor", "too little data"]


@dataclass(frozen=True)
class Candidate:
    """One family's fit, or the `reason` that there is none. Likelihoods compare within one fit only."""

    family: str
    shape: float | None = None
    mean_hours: float | None = None
    log_likelihood: float | None = None
    bic: float | None = None
    reason: str | None = None


@dataclass(frozen=True)
class FitPlot:
    """Points of the observed and the best parametric distribution function, and of their quantiles."""

    hours: tuple[float, ...] = ()
    observed: tuple[float, ...] = ()
    fitted: tuple[float, ...] = ()
    qq_observed: tuple[float, ...] = ()
    qq_fitted: tuple[float, ...] = ()


@dataclass(frozen=True)
class Evidence:
    """What a verdict rests on beside the p-value, kept so that it can be given again after adjustment."""

    parametric: Distribution
    parametric_mean_hours: float
    empirical: Distribution
    empirical_mean_hours: float
    seen_share: float  # how far the observed distribution function rises
    mean_ratio: float  # fitted over observed, as far as stays were watched
    hours_per_exit: float  # the mean to which a model scales the shape
    heaped: bool
    too_coarse: bool  # a test was wanted, but the fit has a parameter for nearly every cell


@dataclass(frozen=True)
class DurationFit:
    """The distribution of one transition's stays, and how well it fits.

    `count` stays ended by this exit; `censored` were cut off in its state, bound for any exit.
    `distribution` and `mean_hours` are those to use: the empirical ones where the verdict is "poor".
    The p-values, `largest_gap` and `plot` are always about `best_family`. None means not available.
    """

    distribution: Distribution
    mean_hours: float | None
    count: int
    censored: int
    verdict: Verdict
    reason: str
    resolution_hours: float | None = None
    best_family: str | None = None
    gof_p_value: float | None = None
    gof_q_value: float | None = None
    ks_p_value: float | None = None
    largest_gap: float | None = None
    exponential_p_value: float | None = None
    exponential_gap: float | None = None
    candidates: tuple[Candidate, ...] = field(default=(), repr=False)
    plot: FitPlot = field(default=FitPlot(), repr=False)
    evidence: Evidence | None = field(default=None, repr=False)

    @property
    def family(self) -> str:
        return self.distribution.family

    @property
    def shape(self) -> float | None:
        return self.distribution.shape

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON types. A mixture's `parts` have their means in hours."""
        return to_json(fit_figures(self))


@dataclass(frozen=True)
class PartFigures:
    """One lognormal of a mixture."""

    weight: float
    mean_hours: float
    sigma: float


@dataclass(frozen=True, kw_only=True)
class FitFigures:
    """A `DurationFit` as it is published."""

    family: str
    shape: float | None
    mean_hours: float | None
    count: int
    censored: int
    verdict: Verdict
    reason: str
    resolution_hours: float | None
    best_family: str | None
    gof_p_value: float | None
    gof_q_value: float | None
    ks_p_value: float | None
    largest_gap: float | None
    exponential_p_value: float | None
    exponential_gap: float | None
    parts: tuple[PartFigures, ...]
    candidates: tuple[Candidate, ...]
    plot: FitPlot


def fit_figures(fit: DurationFit) -> FitFigures:
    return FitFigures(
        **{name: content for name, content in vars(fit).items() if name not in ("distribution", "evidence")},
        family=fit.family,
        shape=fit.shape,
        parts=tuple(
            PartFigures(part.weight, part.mean * (fit.mean_hours or 0), part.sigma)
            for part in fit.distribution.parts
        ),
    )
