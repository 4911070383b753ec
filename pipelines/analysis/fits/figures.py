"""The fits' and the checks' part of the summary."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated

from ....estimators.fitting.results import FitFigures, Verdict
from ....models.figures import TransitionFigures
from ....models.serialising import OMITTED_IF_NONE


@dataclass(frozen=True, kw_only=True)
class FittedTransition(TransitionFigures):
    """A transition that was seen. `fit` is null where none of its stays was seen from start to end."""

    count: int
    gof_p_value: float | None
    exponential_p_value: float | None
    verdict: Verdict
    reason: str
    fit: FitFigures | None


@dataclass(frozen=True, kw_only=True)
class CheckFigures:
    """A test of one assumption. `matters` says that it failed, and by enough to move a figure."""

    p_value: float | None
    passed: bool | None
    matters: bool = False
    effect_size: float | None
    effect: str
    where: str | None
    meaning: str
    outliers: Annotated[tuple[str, ...] | None, OMITTED_IF_NONE] = None


@dataclass(frozen=True, kw_only=True)
class FitsPart:
    transitions: tuple[FittedTransition, ...] = ()
    checks: Mapping[str, CheckFigures] = field(default_factory=dict)
