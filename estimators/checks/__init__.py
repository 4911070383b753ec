"""Tests of the assumptions behind a semi-Markov model of a fleet."""

from .assumptions import check_assumptions
from .check import Check

__all__ = ["Check", "check_assumptions"]
