"""The estimated chain's part of the summary."""

from dataclasses import dataclass

from ....models.estimate import Estimate
from ....models.figures import LongRunFigures

_UNKNOWN = Estimate()


@dataclass(frozen=True, kw_only=True)
class ChainPart(LongRunFigures):
    """Where `vehicles_move_together`, the intervals come from long periods of time as well as from vehicles."""

    availability: Estimate = _UNKNOWN
    risk_per_hour: Estimate = _UNKNOWN
    cost_per_hour: Estimate = _UNKNOWN
    profit_per_hour: Estimate = _UNKNOWN
    mean_hours_to_failure: Estimate = _UNKNOWN
    mean_hours_between_failures: Estimate = _UNKNOWN
    mean_down_hours: Estimate = _UNKNOWN
    vehicles_move_together: bool = False
    initial: str = ""
    observed_availability: float | None = None
