"""Scores of past forecasts, from a table with a row for each."""

import itertools

import pandas as pd

from .results import CalibrationBand, LeadScore, TaskRecord

_BAND_EDGES = (0.0, 0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 1.0)


def task_record(rows: pd.DataFrame) -> TaskRecord:
    """The record of one task's rows of `Forecasted.backtests`."""
    leads = sorted(set(rows["lead_days"]))
    return TaskRecord(
        days=rows["time_us"].nunique(),
        forecasts=len(rows),
        range_held=_range_held(rows),
        leads=tuple(_lead_score(lead, rows[rows["lead_days"] == lead]) for lead in leads),
        calibration=calibration(rows),
    )


def calibration(rows: pd.DataFrame) -> tuple[CalibrationBand, ...]:
    """The forecast probability of a shortfall against how often one came, for each band that has forecasts."""
    chance, short = 1 - rows["probability"], rows["observed"] < rows["required"]
    bands = []
    for lower, upper in itertools.pairwise(_BAND_EDGES):
        inside = (chance >= lower) & ((chance < upper) | (upper == 1))
        if inside.any():
            means = float(chance[inside].mean()), float(short[inside].mean())
            bands.append(CalibrationBand(lower, upper, int(inside.sum()), *means))
    return tuple(bands)


def _lead_score(lead: int, rows: pd.DataFrame) -> LeadScore:
    crps, weekday, change = (
        float(rows[name].mean()) for name in ("crps", "crps_same_weekday", "crps_usual_change")
    )
    plain = min(weekday, change)
    return LeadScore(
        lead_days=lead,
        forecasts=len(rows),
        absolute_error=float((rows["available"] - rows["observed"]).abs().mean()),
        range_held=_range_held(rows),
        crps=crps,
        crps_same_weekday=weekday,
        crps_usual_change=change,
        crps_ratio=crps / plain if plain > 0 else None,
    )


def _range_held(rows: pd.DataFrame) -> float:
    return float(rows["observed"].between(rows["lower"], rows["upper"]).mean())
