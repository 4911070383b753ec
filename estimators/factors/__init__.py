"""What drives failures: group, age and season; wear-out; and vehicles that fail more than those explain.

The estimators here take *cells*: a frame with one row for each vehicle and calendar month, and the columns

- `vehicle`, and its `group` ("" for none);
- `month`, as 12 × year + month − 1;
- when it was `built` and its `age`, both in years, and NaN where unknown;
- `exposure`, the distance or the operating hours; and the number of `failures`.
"""

from .design import Confounding
from .ratios import RateRatio, RateRatios, rate_ratios
from .vehicles import ProblemVehicle, ProblemVehicles, problem_vehicles
from .wear import Wear, wear_out

__all__ = [
    "Confounding",
    "ProblemVehicle",
    "ProblemVehicles",
    "RateRatio",
    "RateRatios",
    "Wear",
    "problem_vehicles",
    "rate_ratios",
    "wear_out",
]
