"""The fleet model: how many vehicles will be down, from who is down tonight and from what usually follows.

    down = down tonight + the weekday's usual change + β · (x − the weekday's usual x)

x holds the returns to be expected of tonight's vehicles, given their states and how long they have been in them,
and the same figure levelled off, as it is in a workshop that is full. β is fitted on the fleet's earlier nights.
New failures and the workshop's hours are in the usual change. docs/methods/forecast.md has the details.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...models.arrays import Floats, Ints
from ...models.instants import HOUR_US
from ..arrays import expand_ranges
from .history import DownStays
from .nights import (
    MEMORY_WEEKS,
    WEEK,
    mean_past_weeks,
    sum_last_week,
    sum_past_nights,
    sum_past_weeks,
)

# Time in the present state falls in one of four classes: under a day, under four days, under two weeks, longer.
_AGES_US = np.array([24, 96, 336]) * HOUR_US
# β is drawn towards 0 as if by this many nights without any effect, for each day ahead.
_RIDGE_NIGHTS = 6
# Where no earlier night tells, β takes the expected returns at their word.
_DEFAULT_BETA = np.array([-1.0, 0.0])
# The chances of a return need a week of nights, and the weekday's usual change two more.
FIRST_MODELLED_NIGHT = 3 * WEEK


@dataclass(frozen=True)
class Found:
    """One entry for each vehicle that a night found down: the night, its class, and when its episode ended."""

    night: Ints
    kind: Ints
    back_us: Ints
    kinds: int

    @classmethod
    def of(cls, stays: DownStays, nights_us: Ints) -> Self:
        first = np.searchsorted(nights_us, stays.start_us)
        nights = np.searchsorted(nights_us, stays.end_us) - first
        lasting = np.flatnonzero(nights)
        row, night = expand_ranges(first[lasting], nights[lasting])
        stay = lasting[row]
        states, state = np.unique(stays.state[stay], return_inverse=True)
        age = np.searchsorted(_AGES_US, nights_us[night] - stays.start_us[stay])
        ages = len(_AGES_US) + 1
        return cls(night, state * ages + age, stays.end_us[stays.last(stay)], len(states) * ages)

    def count(self, nights: int, chosen: slice | np.ndarray = slice(None)) -> Ints:
        """The chosen entries, by night and class."""
        cells = (self.night * self.kinds + self.kind)[chosen]
        return np.bincount(cells, minlength=nights * self.kinds).reshape(nights, self.kinds)


def expected_down(found: Found, times_us: Ints, down: Ints) -> tuple[Floats, Floats]:
    """For each night and day ahead, the vehicles expected to be down, and the scale of that figure's error.

    `down` holds the counts at `times_us`. No night's result depends on a count that came after it.
    """
    nights = len(times_us)
    waiting = found.count(nights)
    back = np.stack(
        [found.count(nights, found.back_us <= times[found.night]) for times in times_us.T], axis=1
    )
    returns = _expected_returns(waiting[:, None, :], back)
    usual_returns = mean_past_weeks(back.sum(axis=2)) + 0.5
    levelled = -usual_returns * np.expm1(-returns / usual_returns)

    tonight = waiting.sum(axis=1, keepdims=True)
    change = _regress(down - tonight, np.stack([returns, levelled], axis=-1))
    # Vehicles that go down and vehicles that come back each vary about as a Poisson count does.
    usual_new = mean_past_weeks(down - tonight + back.sum(axis=2))
    variance = usual_new + np.minimum(returns, usual_returns) + 0.1
    # What was fitted on few weeks errs more. Without this, the first errors would widen a year of later ranges.
    weeks = np.clip(np.arange(nights) // WEEK - 1, 1, MEMORY_WEEKS)[:, None]
    return tonight + change, np.sqrt(variance * (1 + 2 / weeks))


def _expected_returns(waiting: Ints, back: Ints) -> Floats:
    """Each class's share that came back on earlier nights, times the weekday's factor, summed over tonight's."""
    # One made-up vehicle in each class settles those that no night has found. Stays under a day old that are never
    # found must be short. An older stay of a kind never seen is taken to go on.
    youngest = np.arange(waiting.shape[2]) % (len(_AGES_US) + 1) == 0
    chance = (sum_past_nights(back) + youngest) / (sum_past_nights(waiting) + 1)
    came = sum_past_weeks(back).sum(axis=2, keepdims=True)
    due = (sum_past_weeks(waiting) * chance).sum(axis=2, keepdims=True)
    return (waiting * np.minimum(chance * (came + 1) / (due + 1), 1)).sum(axis=2)


def _regress(change: Ints, x: Floats) -> Floats:
    """Each night's change as predicted by a ridge regression on earlier nights, with a mean for each weekday."""
    usable = (np.arange(len(x)) >= WEEK)[:, None, None]
    values = np.concatenate([x, change[..., None]], axis=-1, dtype=float) * usable
    weeks = np.maximum(sum_past_weeks(usable), 1)
    means = sum_past_weeks(values) / weeks
    products = sum_past_weeks(_outer(values)) - _outer(means) * weeks[..., None]
    within = sum_last_week(products)
    xx, xy = within[..., :-1, :-1], within[..., :-1, -1]

    ridge = _RIDGE_NIGHTS * np.arange(1, WEEK + 1)[:, None, None] / sum_last_week(weeks)[..., None]
    penalty = np.eye(x.shape[-1]) * (1 + ridge * xx)
    beta = np.linalg.solve(xx + penalty, (xy + _DEFAULT_BETA)[..., None])[..., 0]
    return means[..., -1] + (beta * (x - means[..., :-1])).sum(axis=-1)


def _outer(values: Floats) -> Floats:
    return values[..., :, None] * values[..., None, :]
