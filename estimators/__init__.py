"""Arrays and frames in, estimates out. Nothing here reads a file or runs SQL."""

from ..models.estimate import Estimate
from .chain import ChainEstimate, Tally, compare_periods, estimate_chain, tally
from .checks import Check, check_assumptions
from .fitting import DurationFit, control_false_discoveries, fit_durations, fit_state
from .secondary import SecondaryFailures, classify_failures

__all__ = [
    "ChainEstimate",
    "Check",
    "DurationFit",
    "Estimate",
    "SecondaryFailures",
    "Tally",
    "check_assumptions",
    "classify_failures",
    "compare_periods",
    "control_false_discoveries",
    "estimate_chain",
    "fit_durations",
    "fit_state",
    "tally",
]
