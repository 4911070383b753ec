"""The forecast's part of the summary."""

from dataclasses import dataclass

from ....estimators.forecast import Forecast


@dataclass(frozen=True, kw_only=True)
class ForecastPart:
    """`forecast` is None in a summary of the first release, and where its analysis failed."""

    forecast: Forecast | None = None


@dataclass(frozen=True)
class KeptScore:
    """How the forecasts that earlier runs made so many days ahead did, once their days had come."""

    task: str
    lead_days: int
    forecasts: int
    absolute_error: float
    range_held: float
