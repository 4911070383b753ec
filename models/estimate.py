"""A figure with its interval."""

import math
from dataclasses import dataclass
from typing import SupportsFloat


@dataclass(frozen=True)
class Estimate:
    """A point estimate and its 95% interval. A part that the data cannot give is None, never NaN."""

    # A count of vehicles stays a whole number in JSON.
    estimate: float | int | None = None
    lower: float | int | None = None
    upper: float | int | None = None

    def scaled(self, factor: float) -> "Estimate":
        """The figure times `factor`. Under a negative one, the bounds change places."""
        ends = (self.lower, self.upper) if factor >= 0 else (self.upper, self.lower)
        return Estimate(*(None if x is None else known(x * factor) for x in (self.estimate, *ends)))

    def shifted(self, amount: float) -> "Estimate":
        """The figure plus `amount`."""
        return Estimate(*(None if x is None else x + amount for x in (self.estimate, self.lower, self.upper)))

    def widened(self, other: "Estimate") -> "Estimate":
        """The figure with bounds that hold the other's too. Where either has none, it stays as it is."""
        if self.lower is None or self.upper is None or other.lower is None or other.upper is None:
            return self
        return Estimate(self.estimate, min(self.lower, other.lower), max(self.upper, other.upper))

    def to_dict(self) -> dict[str, float | None]:
        return {"estimate": self.estimate, "lower": self.lower, "upper": self.upper}


def known(figure: SupportsFloat | None) -> float | None:
    """A plain float, or None for NaN and infinity."""
    if figure is None or not math.isfinite(figure):
        return None
    return float(figure) + 0.0  # adding 0 turns −0.0 into 0.0
