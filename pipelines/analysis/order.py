"""The analyses in the order that they start, and all their figures together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ...models.findings import Finding
from ..history import History
from .base import Analysis, Context, Outcome
from .chain.analysis import CHAIN
from .chain.figures import ChainPart
from .distance.analysis import DISTANCE
from .distance.figures import DistancePart
from .factors.analysis import FACTORS
from .factors.figures import FactorsPart
from .facts import Facts, facts_of
from .failures.analysis import FAILURES
from .failures.figures import FailuresPart
from .feeds.analysis import FEEDS
from .feeds.figures import FeedsPart
from .fits.analysis import FITS
from .fits.figures import FitsPart
from .forecast.analysis import FORECAST
from .forecast.figures import ForecastPart
from .guards.analysis import GUARDS
from .headcount.analysis import HEADCOUNT
from .headcount.figures import HeadcountPart
from .model.analysis import MODEL, Solved
from .model.figures import ModelPart
from .parts.analysis import PARTS
from .parts.figures import GroupsAndMonths
from .quality.analysis import QUALITY
from .quality.figures import QualityPart
from .scenarios.analysis import SCENARIOS
from .scenarios.figures import ScenariosPart
from .tasks.analysis import TASKS
from .tasks.figures import TasksPart

Outcomes = Mapping[Analysis[Any], Outcome[Any]]

ANALYSES: Sequence[Analysis[Any]] = (
    GUARDS,
    CHAIN,
    FITS,
    PARTS,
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
    GroupsAndMonths,
    FitsPart,
    ChainPart,
    Facts,
):
    """The keys of the summary that follow from the data and the config alone. The last base comes first.

    `missing_analyses` names those that failed, and those that need them. Their keys are null or empty.
    """

    missing_analyses: tuple[str, ...] = ()

    def has(self, *analyses: str) -> bool:
        """Whether all of these gave their figures."""
        return not set(analyses) & set(self.missing_analyses)


@dataclass(frozen=True)
class Analysed:
    """What all the analyses found, and the fitted model's file. `outcomes` is None if they are the last run's."""

    figures: Figures
    findings: tuple[Finding, ...]
    model_toml: str | None
    outcomes: Outcomes | None = None


def context_for(analysis: Analysis[Any], context: Context, outcomes: Outcomes) -> Context:
    """An analysis sees the outcomes of those that it needs, and no others."""
    return replace(context, outcomes=tuple(outcomes[needed] for needed in analysis.needs))


def with_needs(analysis: Analysis[Any], context: Context) -> Context:
    """The context for one analysis, once those that it needs have run."""
    needed, outcomes = set(analysis.needs), {}
    for one in reversed(ANALYSES):
        needed.update(one.needs if one in needed else ())
    for one in ANALYSES:
        if one in needed:
            outcomes[one] = one.analyse(context_for(one, context, outcomes))
    return context_for(analysis, context, outcomes)


def gather(history: History, outcomes: Outcomes, failures: Sequence[Finding] = ()) -> Analysed:
    """Join the outcomes. `failures` are the findings on the analyses that have none."""
    parts = [facts_of(history), *(outcome.figures for outcome in outcomes.values() if outcome.figures)]
    figures = Figures(
        **{key: figure for part in parts for key, figure in vars(part).items()},
        missing_analyses=tuple(analysis.name for analysis in ANALYSES if analysis not in outcomes),
    )
    # What is wrong with the logs comes first, since the other findings are often only its symptoms.
    in_order = sorted(outcomes, key=lambda analysis: analysis not in (GUARDS, FEEDS, QUALITY))
    findings = (*failures, *(finding for analysis in in_order for finding in outcomes[analysis].findings))
    solved = outcomes.get(MODEL)
    model_toml = solved.model.to_toml() if isinstance(solved, Solved) and solved.model else None
    return Analysed(figures, findings, model_toml, outcomes)
