"""The sections below the first screen, in their order. One without panels is left off the page."""

from collections.abc import Callable, Mapping, Sequence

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

# Each with the analyses that it cannot be shown without.
_OF_A_RUN: Mapping[Callable[[Summary], Section], Sequence[str]] = {
    forecast: ["forecast"],
    time_use: ["solve"],
    tasks: ["tasks"],
    risk: ["solve"],
    failures: ["classify"],
    distance: ["distance"],
    factors: ["factors"],
    groups: ["parts", "solve"],
    replays: ["scenarios", "solve"],
    scenarios: ["scenarios"],
    model: ["solve"],
    fits: ["fit"],
    quality: ["quality"],
    provenance: [],
}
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
        return [build(summary) for build, needs in _OF_A_RUN.items() if summary.has(*needs)]
    return [build(summary) for build in _OF_A_MODEL]
