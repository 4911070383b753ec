"""The analyses in the order that they start, and all their figures together."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ...models.findings import Finding
from .base import Analysis, Context
from .chain.analysis import CHAIN
from .chain.figures import ChainPart
from .distance.analysis import DISTANCE
from .distance.figures import DistancePart
from .factors.analysis import FACTORS
from .factors.figures import FactorsPart
from .failures.analysis import FAILURES
from .failures.figures import FailuresPart
from .feeds.analysis import FEEDS
from .feeds.figures import FeedsPart
from .forecast.analysis import FORECAST
from .forecast.figures import ForecastPart
from .guards.analysis import GUARDS
from .guards.figures import GuardsPart
from .headcount.analysis import HEADCOUNT
from .headcount.figures import HeadcountPart
from .model.analysis import MODEL, Solved
from .model.figures import ModelPart
from .quality.analysis import QUALITY
from .quality.figures import QualityPart
from .scenarios.analysis import SCENARIOS
from .scenarios.figures import ScenariosPart
from .tasks.analysis import TASKS
from .tasks.figures import TasksPart

ANALYSES: Sequence[Analysis[Any]] = (
    GUARDS,
    CHAIN,
    FAILURES,
    DISTANCE,
    FACTORS,
    FORECAST,
    FEEDS,
    QUALITY,
    HEADCOUNT,
    MODEL,
    TASKS,
    SCENARIOS,
)


@dataclass(frozen=True, kw_only=True)
class Figures(
    QualityPart,
    FeedsPart,
    ScenariosPart,
    ForecastPart,
    TasksPart,
    ModelPart,
    HeadcountPart,
    FactorsPart,
    DistancePart,
    FailuresPart,
    ChainPart,
    GuardsPart,
):
    """The keys of the summary that follow from the data and the config alone. The last base comes first."""


@dataclass(frozen=True)
class Analysed:
    """What all the analyses found, and the fitted model's file."""

    figures: Figures
    findings: tuple[Finding, ...]
    model_toml: str | None


def gather(context: Context) -> Analysed:
    """Join the outcomes, once the last analysis has run."""
    parts = {key: figure for outcome in context.outcomes for key, figure in vars(outcome.figures).items()}
    # What is wrong with the logs comes first, since the other findings are often only its symptoms.
    about_logs = (GuardsPart, FeedsPart, QualityPart)
    in_order = sorted(context.outcomes, key=lambda outcome: not isinstance(outcome.figures, about_logs))
    findings = tuple(finding for outcome in in_order for finding in outcome.findings)
    model = context.earlier(Solved).model
    return Analysed(Figures(**parts), findings, model and model.to_toml())
