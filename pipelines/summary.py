"""All that a run publishes: the type of `summary.json`.

`python -m roadcall.pipelines.summary > docs/summary.schema.json` renews its JSON Schema.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeVar

from pydantic import JsonValue

from ..models.estimate import Estimate
from ..models.figures import SUMMARY_VERSION, ModelSummary
from ..models.findings import Finding, by_severity
from ..models.serialising import Instant, adapter, from_json
from ..models.tasks import TaskFigures, task_status
from .analysis.chain.findings import about_delays
from .analysis.failures.figures import evidence_of
from .analysis.forecast.figures import KeptScore
from .analysis.order import Figures
from .analysis.thresholds import Breach

TrustLevel = Literal["sound", "care", "doubtful"]
AnyTask = TypeVar("AnyTask", bound=TaskFigures)
AnySummary = TypeVar("AnySummary", "Summary", ModelSummary)


@dataclass(frozen=True)
class Trust:
    """How far the figures can be trusted, and why: the most severe reason comes first, and sets the level."""

    level: TrustLevel
    reasons: tuple[Finding, ...]


@dataclass(frozen=True)
class EarlierEstimate:
    run_id: str
    estimate: float | None


@dataclass(frozen=True, kw_only=True)
class Change:
    """A figure against the last run's. `differs_from_run` is the newest run that it differs from beyond noise."""

    previous: float | None
    change: float | None
    beyond_noise: bool | None
    differs_from_run: str | None
    history: tuple[EarlierEstimate, ...]


@dataclass(frozen=True, kw_only=True)
class Changes:
    """The headline figures against those of earlier runs, and how those runs' forecasts turned out.

    `cover` follows the answer that is shown for each task, and `tasks` its binomial probability.
    """

    previous_run_id: str
    availability: Change
    risk_per_hour: Change
    secondary_share: Change
    tasks: Mapping[str, Change]
    cover: Mapping[str, Change] = field(default_factory=dict)
    forecasts: tuple[KeptScore, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """What made the run. `config` is without its defaults."""

    roadcall_version: str
    started_at: Instant
    seed: int
    new_files: int
    config_file: str
    config_sha256: str
    config: Mapping[str, JsonValue]
    roster_sha256: Mapping[str, str]


@dataclass(frozen=True, kw_only=True)
class RunFacts:
    format_version: int = SUMMARY_VERSION
    run_id: str
    name: str
    currency: str | None
    timezone: str
    trust: Trust = Trust("care", ())
    findings: tuple[Finding, ...] = ()
    warnings: tuple[str, ...]
    breaches: tuple[str, ...]
    breached: tuple[Breach, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Summary(Figures, RunFacts):
    """A run of roadcall. `findings` has the serious ones first.

    `warnings` has the messages of `findings`, and `breaches` those of `breached`.
    """

    changes: Changes | None
    provenance: Provenance


def read_summary(content: Mapping[str, Any]) -> Summary | ModelSummary:
    """A run's `summary.json` or a solved model's `to_dict()`, of this release or an earlier one."""
    if "data" in content:
        return read_run_summary(content)
    summary = from_json(ModelSummary, content)
    return summary if "findings" in content else _completed(summary)


def read_run_summary(content: Mapping[str, Any]) -> Summary:
    summary = from_json(Summary, content)
    if "findings" in content:
        # The second release had some of its doubts under `trust` alone.
        return replace(summary, findings=by_severity([*summary.findings, *summary.trust.reasons]))
    checks = {name: replace(check, matters=check.passed is False) for name, check in summary.checks.items()}
    summary = _completed(summary)
    failures = summary.failures and replace(
        summary.failures, secondary_evidence=evidence_of(summary.failures)
    )
    findings = (*summary.findings, *about_delays(summary))
    return replace(summary, checks=checks, failures=failures, findings=findings)


def _completed(summary: AnySummary) -> AnySummary:
    """The first release stored no judgements, so its messages and its plain figures stand in for them."""
    return replace(
        summary,
        findings=tuple(Finding("unclassified", "warning", None, message) for message in summary.warnings),
        tasks={name: _with_status(task) for name, task in summary.tasks.items()},
    )


def _with_status(task: AnyTask) -> AnyTask:
    cover = task.probability if task.observed_probability is None else task.observed_probability
    return replace(task, status=task_status(Estimate(cover), task.target))


def summary_schema() -> str:
    schema = adapter(Summary).json_schema(mode="serialization")
    return json.dumps({"$schema": "https://json-schema.org/draft/2020-12/schema"} | schema, indent=1)


if __name__ == "__main__":
    print(summary_schema())
