"""Which failures are repairs that did not hold. docs/methods/repeat-repairs.md gives the method."""

from .classify import classify_failures
from .result import AfterRepair, FailureFigures, SecondaryFailures

__all__ = ["AfterRepair", "FailureFigures", "SecondaryFailures", "classify_failures"]
