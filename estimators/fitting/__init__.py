"""Sojourn distributions fitted to rounded, censored durations, with tests of their fit."""

from .fit import fit_durations, fit_state
from .results import Candidate, DurationFit
from .verdicts import control_false_discoveries

__all__ = ["Candidate", "DurationFit", "control_false_discoveries", "fit_durations", "fit_state"]
