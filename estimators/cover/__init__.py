"""Cover and least fleet from how many vehicles were down at a task's times. No model of a vehicle enters."""

from .counts import DownCounts, task_instants, task_times
from .findings import cover_findings
from .fit import FEWEST_DAYS, estimate_cover
from .result import Cover

__all__ = [
    "FEWEST_DAYS",
    "Cover",
    "DownCounts",
    "cover_findings",
    "estimate_cover",
    "task_instants",
    "task_times",
]
