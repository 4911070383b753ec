"""Every family fitted to one sample, and the choice among them by BIC."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from ...models.arrays import Floats
from .cells import Cells, merge
from .families import FAMILIES, FARTHEST_LOG_SCALE, Family
from .likelihood import Maximum, cell_probabilities, maximise
from .results import Candidate

FEWEST_FOR_A_SHAPE = 10
FEWEST_FOR_A_MIXTURE = 50
FEWEST_IN_A_PART = 5
# Nearer to 1, the log-logistic's mean lies almost wholly beyond any data, and cannot carry a scale.
LEAST_LOGLOGISTIC_SHAPE = 1.05
MIXTURE_SPLITS = (0.1, 0.35, 0.65, 0.9)
SEARCH_CELLS = 96


@dataclass(frozen=True)
class Choice:
    """`cells` carry the kind of rounding that fitted better. `best` is None if no family could be fitted."""

    cells: Cells
    candidates: tuple[Candidate, ...]
    best: Maximum | None
    exponential: Maximum

    @property
    def bic(self) -> float:
        return min((c.bic for c in self.candidates if c.bic is not None), default=np.inf)


def choose(cells: Cells, names: Sequence[str], *, heaped: bool) -> Choice:
    """Fit the named families as rounded once and, where the data could tell the difference, twice."""
    once = _fit_all(cells, names)
    if cells.step is None or heaped or once.best is None:  # heaps are people rounding a duration, once
        return once
    blurred = replace(cells, rounded_twice=True)
    a, b = (cell_probabilities(once.best.family, once.best.theta[None], c)[0] for c in (cells, blurred))
    if cells.ended.sum() * ((a - b) ** 2 / (a + b)).sum() < 0.25:  # the expected gain in log-likelihood
        return once
    return min(once, _fit_all(blurred, names), key=lambda choice: choice.bic)


def _fit_all(cells: Cells, names: Sequence[str]) -> Choice:
    stays, filled = cells.ended.sum(), int(np.count_nonzero(cells.ended))
    exponential = _fit(FAMILIES["exponential"], cells)
    candidates, usable = [], []
    for name in names:
        family = FAMILIES[name]
        if reason := _too_few(family, stays, filled):
            candidates.append(Candidate(name, reason=reason))
            continue
        fit = exponential if name == "exponential" else _fit(family, cells)
        if reason := _unusable(fit, stays):
            candidates.append(Candidate(name, reason=reason))
            continue
        bic = float(family.size * np.log(stays) - 2 * fit.log_likelihood)
        shape = float(np.exp(fit.theta[1])) if family.size == 2 else None
        mean = float(family.mean(fit.theta) * cells.unit)
        candidates.append(Candidate(name, shape, mean, fit.log_likelihood, bic))
        usable.append((bic, fit))
    best = min(usable, key=lambda pair: pair[0])[1] if usable else None
    return Choice(cells, tuple(candidates), best, exponential)


def _too_few(family: Family, stays: float, filled: int) -> str | None:
    if family.size == 1:
        return None
    needed = FEWEST_FOR_A_MIXTURE if family.name == "mixture" else FEWEST_FOR_A_SHAPE
    if stays < needed:
        return f"It needs {needed} ended stays."
    if filled < family.size + 2:
        return f"It needs {family.size + 2} clearly different durations."
    return None


def _unusable(fit: Maximum, stays: float) -> str | None:
    family, theta = fit.family, fit.theta[:-1]
    if family.name == "loglogistic" and np.exp(theta[1]) < LEAST_LOGLOGISTIC_SHAPE:
        return f"Its shape, {np.exp(theta[1]):.2f}, leaves it no usable mean."
    if family.name == "mixture" and stays * special.expit(-abs(theta[4])) < FEWEST_IN_A_PART:
        return f"One part holds fewer than {FEWEST_IN_A_PART} stays."
    low, high = np.array(family.limits).T
    if np.any((theta <= low) | (theta >= high)):
        return "A parameter ran to its limit."
    return None if fit.converged else "The search for its maximum did not settle."


def _fit(family: Family, cells: Cells) -> Maximum:
    starts = _starts(family, cells)
    if family.name == "mixture":
        # Its likelihood has several tops. Few cells are enough to find the highest.
        every = -(-cells.edges.size // SEARCH_CELLS)
        coarse = merge(cells, np.arange(cells.edges.size)[::-every][::-1])
        starts, values, _ = maximise(family, coarse, starts, tolerance=0.01, steps=25)
        starts = starts[[np.argmax(values)]]
    tolerance = 1e-3 if family.name == "mixture" else 1e-6
    theta, values, converged = maximise(family, cells, starts, tolerance=tolerance, steps=80)
    fit = Maximum(family, theta[0], float(values[0]), bool(converged[0]))
    return _centre_spikes(fit, cells) if family.name == "mixture" else fit


def _centre_spikes(fit: Maximum, cells: Cells) -> Maximum:
    """Spread a mixture part that lies within one step of the clock over that step.

    The likelihood is flat there, so the search leaves such a part anywhere in the cell, at any width.
    """
    if cells.step is None:
        return fit
    for part in (slice(0, 2), slice(2, 4)):
        centre, log_sigma = fit.theta[part]
        tick = np.round(np.exp(centre) / cells.step)
        low, high = np.log(np.array([max(tick - 0.5, 0.01), tick + 0.5]) * cells.step)
        if tick and np.exp(log_sigma) > (high - low) / 8:
            continue
        theta = fit.theta.copy()
        theta[part] = (low + high) / 2, np.log(max((high - low) / 8, 1e-9))
        theta, value, _ = maximise(fit.family, cells, theta[None], tolerance=0, steps=0)
        if value[0] > fit.log_likelihood - 0.5:
            fit = replace(fit, theta=theta[0], log_likelihood=float(value[0]))
    return fit


def _starts(family: Family, cells: Cells) -> Floats:
    """Starting rows from the moments of log time, with the unseen tail placed where a constant rate would."""
    own, _, unseen = (part[0] for part in cells.incidence)
    seen = max(1 - unseen, 1e-12)
    right = np.append(cells.edges, cells.edges[-1] * (2 / seen - 1))
    times = (right + np.append(0, cells.edges)) / 2
    weights = own / own.sum() * seen
    weights[-1] += unseen
    log_time = np.minimum(np.log(times), FARTHEST_LOG_SCALE)
    rows: list[tuple[float, ...]]
    if family.name == "exponential":
        rows = [(np.log(np.average(times, weights=weights)),)]
    else:
        rows = [family.guess(*_moments(log_time, weights))]
    if family.name == "mixture":
        running = np.cumsum(weights)
        for split in MIXTURE_SPLITS:
            early = np.diff(np.minimum(running, split), prepend=0)
            (a, spread_a), (b, spread_b) = _moments(log_time, early), _moments(log_time, weights - early)
            rows.append((a, np.log(spread_a), b, np.log(spread_b), special.logit(split)))
    return np.column_stack([rows, np.full(len(rows), np.log(own.sum() / seen))])


def _moments(log_time: Floats, weights: Floats) -> tuple[float, float]:
    centre = weights @ log_time / weights.sum()
    variance = weights @ (log_time - centre) ** 2 / weights.sum()
    return float(centre), float(np.sqrt(max(variance, 1e-4)))
