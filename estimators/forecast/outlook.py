"""Every night's forecasts for one time of day: by the fleet model and two plain rules, and the choice among them."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from ...models.arrays import Floats, Ints
from .ensembles import Ensembles
from .history import History
from .model import FIRST_MODELLED_NIGHT, Found, expected_down
from .nights import (
    BACKTEST_NIGHTS,
    MEMORY_NIGHTS,
    WEEK,
    Nights,
    by_night,
    past_nights,
    past_weeks,
    sum_past_nights,
)
from .results import Method

METHODS: tuple[Method, ...] = ("model", "same_weekday", "usual_change")
# The model has two weeks of its own errors by then, so that the methods can be scored.
_FIRST_SCORED_NIGHT = FIRST_MODELLED_NIGHT + 3 * WEEK
FIRST_FORECAST_NIGHT = _FIRST_SCORED_NIGHT + 2 * WEEK
# A plain rule takes over when it leads by this many standard errors, over at least this many nights.
# Following any lead, however small, scored worse than keeping to either method.
_STANDARD_ERRORS = 2
_NIGHTS_TO_CHOOSE = 8 * WEEK


@dataclass(frozen=True)
class Outlook:
    """A row for each night of the backtest and for tonight, the last; a column for each day ahead.

    `observed` and `crps` mean nothing where `times_us` is after the as-of time.
    """

    made_us: Ints
    dates: pd.DatetimeIndex
    times_us: Ints
    fleet: Ints
    observed: Ints
    down: tuple[Ensembles, ...]
    method: Ints
    crps: Floats

    @classmethod
    def of(cls, history: History, nights: Nights, found: Found, at: dt.time) -> Self:
        daily_us = nights.times_ahead(at)
        times_us, down = by_night(daily_us), by_night(history.down.count(daily_us))
        fleet = history.fleet.count_known(nights.times_us)[:, None]
        count = len(times_us)
        shown = slice(max(count - 1 - BACKTEST_NIGHTS, FIRST_FORECAST_NIGHT), None)
        scored = slice(max(shown.start - MEMORY_NIGHTS - WEEK, _FIRST_SCORED_NIGHT), None)

        outcomes = _outcomes(found, times_us, down, history.down.count(nights.times_us), scored)
        ensembles = [Ensembles.of(each, fleet[scored]) for each in outcomes]
        # The choice goes by vehicles down, since the fleet of a past day can grow with what is learnt later.
        method = _choose(np.stack([each.crps(down[scored]) for each in ensembles], axis=-1))

        last = slice(shown.start - scored.start, None)
        kept = tuple(Ensembles(each.members[last], each.size[last], each.most[last]) for each in ensembles)
        observed = history.outcome(nights.times_us[shown, None], times_us[shown])
        return cls(
            made_us=nights.times_us[shown],
            dates=nights.dates_ahead(at)[shown],
            times_us=times_us[shown],
            fleet=fleet[shown],
            observed=observed,
            down=kept,
            method=method[last],
            crps=np.stack([each.crps(fleet[shown] - observed) for each in kept]),
        )

    def available(self) -> tuple[Floats, Floats, Floats]:
        """The vehicles expected to be available, and the lower and upper end of the 95% range."""
        fewest, most = self._chosen(lambda down: np.stack(down.range()))
        return self.fleet - self._chosen(lambda down: down.mean), self.fleet - most, self.fleet - fewest

    def probability(self, required: int) -> Floats:
        """The probability that at least so many vehicles are available."""
        return self._chosen(lambda down: down.at_most(self.fleet - required))

    def _chosen(self, figure: Callable[[Ensembles], Floats]) -> Floats:
        return np.choose(self.method, [figure(down) for down in self.down])


def _outcomes(found: Found, times_us: Ints, down: Ints, tonight: Ints, rows: slice) -> list[Floats]:
    """The vehicles that may be down, by each of `METHODS`.

    The model's outcomes are its own earlier errors, laid around tonight's expectation. They are errors of the whole
    fleet's count, so they hold whatever brings vehicles down together.
    """
    expected, scale = expected_down(found, times_us, down)
    errors = (down - expected) / scale
    errors[:FIRST_MODELLED_NIGHT] = np.nan
    change = (down - tonight[:, None]).astype(float)
    return [
        expected[rows, :, None] + scale[rows, :, None] * past_nights(errors)[rows],
        past_weeks(down.astype(float))[rows],
        tonight[rows, None, None].astype(float) + past_weeks(change)[rows],
    ]


def _choose(crps: Floats) -> Ints:
    """For each night and day ahead: the model, unless a plain rule has scored better on earlier nights."""
    gain = crps[..., :1] - crps
    nights = sum_past_nights(np.ones(len(crps)))[:, None, None]
    total, squares = sum_past_nights(gain), sum_past_nights(gain**2)
    error = np.sqrt(np.maximum(squares - total**2 / np.maximum(nights, 1), 0))
    better = (nights >= _NIGHTS_TO_CHOOSE) & (total > _STANDARD_ERRORS * error + 1e-6)
    return np.where(better, total.round(6), 0).argmax(axis=-1)
