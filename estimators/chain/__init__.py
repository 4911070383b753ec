"""The embedded chain and mean stays of a fleet, with 95% intervals, and scenarios on them."""

from .fit import estimate_chain
from .periods import compare_periods
from .result import ChainEstimate
from .shared import shared_periods
from .tallies import MIN_VEHICLES, PERIODS, TIME_BLOCKS, Tally, tally

__all__ = [
    "MIN_VEHICLES",
    "PERIODS",
    "TIME_BLOCKS",
    "ChainEstimate",
    "Tally",
    "compare_periods",
    "estimate_chain",
    "shared_periods",
    "tally",
]
