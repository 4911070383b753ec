"""Cover and least fleet from how many vehicles were down at a task's times. No model of a vehicle enters."""

from .counts import DownCounts
from .findings import cover_findings
from .fit import estimate_cover
from .result import Cover

__all__ = ["Cover", "DownCounts", "cover_findings", "estimate_cover"]
