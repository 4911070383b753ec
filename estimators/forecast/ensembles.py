"""A forecast of a count as a set of equally likely outcomes, and what follows from such a set."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtr, stdtrit

from ...models.arrays import Floats, Ints

_TAIL = 0.025


@dataclass(frozen=True)
class Ensembles:
    """Many forecasts. The last axis of `members` holds one's `size` outcomes, lowest first, and then zeros."""

    members: NDArray[np.float32]
    size: Ints
    most: Ints

    @classmethod
    def of(cls, outcomes: NDArray[Any], most: Ints) -> Self:
        """From outcomes with NaN for none. They are rounded to whole numbers from 0 to `most`."""
        members = np.clip(np.rint(outcomes, dtype=np.float32), 0, most[..., None].astype(np.float32))
        members.sort(axis=-1)
        missing = np.isnan(members)
        members[missing] = 0
        return cls(members, members.shape[-1] - missing.sum(axis=-1), most)

    @cached_property
    def mean(self) -> Floats:
        return self.members.sum(axis=-1, dtype=float) / self.size

    def crps(self, observed: Ints) -> Floats:
        """The continuous ranked probability score, E|X − y| − E|X − X′| / 2: in vehicles, and lower is better.

        Gneiting and Raftery, "Strictly proper scoring rules, prediction, and estimation", JASA 102 (2007).
        """
        distance = np.abs(self.members - observed[..., None].astype(np.float32)).sum(axis=-1, dtype=float)
        return (distance - self._padding * np.abs(observed)) / self.size - self._half_spread

    def range(self) -> tuple[Floats, Floats]:
        """Whole numbers that hold the mean, and the outcome at least 95% of the time.

        A new outcome falls below the r-th of n with a chance of at most r / (n + 1). Fewer than 39 outcomes cannot
        give 95% in this way, so Student's prediction interval widens their range.
        """
        rank = np.floor(_TAIL * (self.size + 1)).astype(int)
        inner = np.maximum(rank - 1, 0)
        low, high = (
            np.take_along_axis(self.members, place[..., None], axis=-1)[..., 0]
            for place in (inner, self.size - 1 - inner)
        )
        reach = np.where(rank == 0, stdtrit(self.size - 1, 1 - _TAIL) * self._deviation, 0)
        low = np.minimum(np.minimum(low, np.floor(self.mean)), np.rint(self.mean - reach))
        high = np.maximum(np.maximum(high, np.ceil(self.mean)), np.rint(self.mean + reach))
        return np.maximum(low, 0), np.minimum(high, self.most)

    def at_most(self, limit: Ints) -> Floats:
        """The probability of a count up to `limit`.

        One more member, spread as Student's t, stands for the outcomes not yet seen. Without it, a count just
        beyond the worst member would be called impossible.
        """
        within = (self.members <= limit[..., None]).sum(axis=-1) - self._padding
        unseen = stdtr(self.size - 1, (limit + 0.5 - self.mean) / np.maximum(self._deviation, 1e-9))
        return np.where(
            limit < 0, 0.0, np.where(limit >= self.most, 1.0, (within + unseen) / (self.size + 1))
        )

    @property
    def _padding(self) -> Ints:
        return self.members.shape[-1] - self.size

    @cached_property
    def _half_spread(self) -> Floats:
        ranked = np.einsum("...m,m->...", self.members, np.arange(self.members.shape[-1], dtype=float))
        return (2 * ranked / self.size - (self.size - 1) * self.mean) / self.size

    @cached_property
    def _deviation(self) -> Floats:
        """The standard deviation of a new outcome about `mean`."""
        squares = np.einsum("...m,...m->...", self.members, self.members, dtype=float)
        variance = np.maximum(squares - self.size * self.mean**2, 0) / (self.size - 1)
        return np.sqrt(variance * (1 + 1 / self.size))
