"""The sections below the first screen, in their order. One without panels is left off the page."""

from collections.abc import Callable, Sequence

from ....models.figures import ModelSummary
from ...summary import Summary
from ..blocks import Section
from .distance import distance
from .factors import factors
from .failures import failures
from .fits import fits
from .forecast import forecast
from .groups import groups
from .model import model
from .quality import provenance, quality
from .replays import replays
from .risk import risk
from .scenarios import scenarios
from .spends import spends
from .tasks import tasks
from .time_use import time_use

_OF_A_RUN: Sequence[Callable[[Summary], Section]] = (
    forecast,
    time_use,
    tasks,
    risk,
    failures,
    distance,
    factors,
    groups,
    replays,
    scenarios,
    model,
    fits,
    quality,
    provenance,
)
_OF_A_MODEL: Sequence[Callable[[ModelSummary], Section]] = (
    time_use,
    tasks,
    risk,
    spends,
    scenarios,
    model,
    fits,
)


def sections(summary: Summary | ModelSummary) -> list[Section]:
    if isinstance(summary, Summary):
        return [build(summary) for build in _OF_A_RUN]
    return [build(summary) for build in _OF_A_MODEL]
