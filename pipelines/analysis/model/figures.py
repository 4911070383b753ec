"""The solved model's part of the summary."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ....models.figures import CurvePoint, Horizon, LeverEffect, StateFigures


@dataclass(frozen=True, kw_only=True)
class ObservedState(StateFigures):
    """A state of the fitted model, beside what was observed. `visits` are the stays seen to end."""

    observed_hours: float
    observed_share: float | None
    visits: int


@dataclass(frozen=True, kw_only=True)
class ModelPart:
    states: Mapping[str, ObservedState] = field(default_factory=dict)
    transient: tuple[Horizon, ...] = ()
    curve: tuple[CurvePoint, ...] = ()
    fine_curve: tuple[CurvePoint, ...] = ()
    sensitivity: tuple[LeverEffect, ...] = ()
