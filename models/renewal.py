"""Choosing grids for the Markov renewal equations, and estimating the error that remains.

Times are served by a ladder of spans, each a quarter of the next. On each, the step is halved until two
grids agree or the allowance of work is spent. Two coarse grids could agree wrongly, by both smoothing
away a rhythm such as a fixed shift; so each span must also keep the ripples that the one below it saw.
"""

import numpy as np

from .arrays import Floats
from .lattice import Lattice

_RATIO = 4
_MARGIN = 1.125  # a grid runs past its span, so that interpolation has cells on both sides
_FEWEST_CELLS = 64
_USUAL_CELLS = 256
_MOST_RUNGS = 16
_OVERDRAFT = 2  # the first grids may exceed the allowance, since without them there is no answer at all


class _Grid:
    def __init__(self, lattice: Lattice, span: float, cells: int) -> None:
        self.span, self.cells, self.step = span, cells, span * _MARGIN / cells
        self.values = lattice.solve(self.step, cells)

    def at(self, hours: Floats) -> Floats:
        """Cubic interpolation through the four nearest cells."""
        position = hours / self.step - 0.5
        k = np.clip(position.astype(int), 1, self.cells - 3)
        x, v = (position - k)[..., None], self.values
        outer = x * (x - 1) * ((x + 1) * v[k + 2] - (x - 2) * v[k - 1]) / 6
        return outer + (x + 1) * (x - 2) * ((x - 1) * v[k] - x * v[k + 1]) / 2

    def ripple_lost_by(self, other: "_Grid") -> float:
        """How far `other` strays near this span's end, where that is a fifth or more of the movement."""
        # Irregular spacing, so that the samples cannot fall in step with a rhythm.
        hours = self.span * np.sqrt(np.linspace(0.6, 1, 400))
        mine = self.at(hours)
        gap = np.abs(mine - other.at(hours)).mean(axis=0)
        movement = np.abs(mine - mine.mean(axis=0)).mean(axis=0)
        return float(np.where(gap > movement / 5, gap, 0).max())


def solve_renewal(lattice: Lattice, hours: Floats, tolerance: float, work: float) -> tuple[Floats, Floats]:
    """The lattice's columns at `hours`, and each time's estimated absolute error (inf: not solved)."""
    values, errors = np.full((len(hours), lattice.size + 1), np.nan), np.full(len(hours), np.inf)
    values[hours == 0], errors[hours == 0] = lattice.at_start(), 0.0
    spans = _spans(hours, lattice.quickest_hours)
    served = [(hours > span / _RATIO) & (hours <= span) for span in spans]
    first = _USUAL_CELLS if 12 * len(spans) * lattice.work(_USUAL_CELLS) < work else _FEWEST_CELLS
    opening = lattice.work(first) + lattice.work(2 * first)
    if opening * len(spans) > _OVERDRAFT * work or 2 * first > lattice.most_cells:
        return values, errors
    work -= opening * len(spans)

    below: _Grid | None = None
    inherited = 0.0
    for rung, (span, wanted) in enumerate(zip(spans, served, strict=True)):
        allowance = work / (sum(times.any() for times in served[rung + 1 :]) + (1 if wanted.any() else 3))
        coarse, fine = _Grid(lattice, span, first), _Grid(lattice, span, 2 * first)
        while True:
            # Comparing beside each time too exposes a jump, at which both grids give the midpoint.
            near = hours[wanted, None] + coarse.step * np.linspace(-1, 1, 5)
            error = 2 * np.abs(fine.at(near) - coarse.at(near)).max(axis=(1, 2))
            missed = 2 * below.ripple_lost_by(fine) if below and below.span * _RATIO >= span else 0.0
            passed_on = 2 * fine.ripple_lost_by(coarse) if span < spans[-1] else 0.0
            cost = lattice.work(2 * fine.cells)
            done = max(error.max(initial=0), missed, passed_on) <= tolerance
            if done or cost > allowance or 2 * fine.cells > lattice.most_cells:
                break
            allowance, work = allowance - cost, work - cost
            coarse, fine = fine, _Grid(lattice, span, 2 * fine.cells)
        # Richardson's step: on smooth solutions the error falls with the square of the step.
        values[wanted] = (4 * fine.at(hours[wanted]) - coarse.at(hours[wanted])) / 3
        inherited = max(inherited, missed)
        errors[wanted] = np.maximum(error, inherited)
        below, inherited = fine, max(inherited, passed_on)
    return values, np.where(np.isfinite(values).all(axis=1), errors, np.inf)


def _spans(hours: Floats, quickest_hours: float) -> list[float]:
    """Ascending spans that serve every positive time, and reach down to where any rhythm shows."""
    spans: list[float] = []
    span = float(hours.max(initial=0))
    while span > 0:
        spans.append(span)
        span /= _RATIO
        if span < 4 * quickest_hours or len(spans) >= _MOST_RUNGS:
            span = float(hours[hours <= span].max(initial=0))
    return spans[::-1]
