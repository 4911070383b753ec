"""Odometer readings, distance between failures, and the cumulative count of failures by age."""

from .cumulative import CumulativeFailures, CumulativePoint, mean_cumulative_failures
from .meters import MeterHistory, follow_meters
from .rates import FailureRate, failure_rates
from .units import in_smaller_numbers

__all__ = [
    "CumulativeFailures",
    "CumulativePoint",
    "FailureRate",
    "MeterHistory",
    "failure_rates",
    "follow_meters",
    "in_smaller_numbers",
    "mean_cumulative_failures",
]
