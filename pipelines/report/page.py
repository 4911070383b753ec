"""Puts the answers and the sections into the templates."""

from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ...models.figures import ModelSummary
from ...models.findings import by_severity
from ..summary import Summary
from ..text.numbers import plural
from .answers import answers
from .answers.trust import trust
from .reading import Reading, local, period
from .sections import sections


@cache
def _templates() -> Environment:
    return Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def render(summary: Summary | ModelSummary) -> str:
    fleet, built = Reading(summary), sections(summary)
    # Breaches have their own place, at the top.
    findings = [one for one in by_severity(summary.findings) if one.code != "threshold_breached"]
    return (
        _templates()
        .get_template("report.html")
        .render(
            name=summary.name or "Fleet",
            facts=_facts(summary),
            note=fleet.model and fleet.model.note,
            is_run=fleet.run is not None,
            breaches=fleet.run.breaches if fleet.run else (),
            trust=trust(fleet),
            answers=answers(fleet),
            serious=[one.message for one in findings if one.severity == "serious"],
            warnings=[one.message for one in findings if one.severity == "warning"],
            notes=[one.message for one in findings if one.severity == "note"],
            sections=[section for section in built if section.panels],
            left_out=[line for section in built if not section.panels for line in section.absent],
        )
    )


def _facts(summary: Summary | ModelSummary) -> list[str]:
    size = [plural(summary.fleet_size, "vehicle")] if summary.fleet_size else []
    if isinstance(summary, ModelSummary):
        return ["A solved model", plural(len(summary.states), "state"), *size]
    if size and summary.data.vehicles > summary.fleet_size:
        size = [f"{size[0]} ({summary.data.vehicles:,} in the whole log)"]
    made = local(summary, summary.provenance.started_at)
    return [period(summary), *size, f"made {made.day} {made:%b %Y, %H:%M}"]
