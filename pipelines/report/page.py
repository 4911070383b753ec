"""Puts the answers and the sections into the templates."""

from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from .answers import answers
from .numbers import plural
from .reading import Json, Reading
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


def render(summary: Json) -> str:
    fleet = Reading(summary)
    built, breaches = sections(fleet), fleet["breaches"] or []
    return (
        _templates()
        .get_template("report.html")
        .render(
            name=fleet["name"] or "Fleet",
            facts=_facts(fleet),
            note=fleet["note"],
            is_run=fleet.is_run,
            breaches=breaches,
            answers=answers(fleet),
            warnings=[text for text in fleet["warnings"] if not any(breach in text for breach in breaches)],
            sections=[section for section in built if section.panels],
            left_out=[line for section in built if not section.panels for line in section.absent],
        )
    )


def _facts(fleet: Reading) -> list[str]:
    size = [plural(fleet["fleet_size"], "vehicle")] if fleet["fleet_size"] else []
    if not fleet.is_run:
        return ["A solved model", plural(len(fleet.states), "state"), *size]
    made = fleet.local(fleet["provenance"]["started_at"])
    first = [] if fleet["changes"] else ["first run, so no changes to show"]
    return [fleet.period, *size, f"made {made.day} {made:%b %Y, %H:%M}", *first]
