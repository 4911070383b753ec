"""How many failures are repeat repairs?"""

import math
from collections.abc import Mapping

from ....models.repairs import RepairFigures
from ...analysis.failures.figures import Evidence, FleetFailures
from ...summary import Summary
from ...text.numbers import percent, plural, rough, rough_duration, rough_money, rough_percent
from ..badges import Badge
from ..reading import Reading, days_estimated
from .answer import Answer, Figure, figure, since_last_run

_QUESTION = "How many failures are repeat repairs?"
_UNCLEAR: Mapping[Evidence | None, str] = {
    "none": "Failures do not come back after a repair clearly sooner than chance explains.",
    "ambiguous": "Failures come back sooner than chance explains, but the repairs may not be to blame.",
}
# Work that is found during a visit dilutes the share of failures. From this many failures a visit, that shows.
_DILUTING = 1.02


def repeats(fleet: Reading) -> Answer | None:
    if fleet.model:
        return fleet.model.repairs and _of_a_model(fleet.model.repairs)
    run = fleet.run
    if run is None or run.failures is None or run.failures.secondary_share.estimate is None:
        return None
    found, share = run.failures, run.failures.secondary_share
    unit, badge = f"of {plural(found.count, 'failure')}", None
    if found.by_visit.with_several_components and found.count >= _DILUTING * found.by_visit.count:
        share, unit = found.by_visit.secondary_share, f"of {plural(found.by_visit.count, 'visit')}"
    codes = {finding.code for finding in run.findings}
    if found.secondary_evidence in _UNCLEAR:
        shown = Figure(
            "Not clear" if share.upper is None else f"At most {math.ceil(round(100 * share.upper, 6))}%", unit
        )
        badge = Badge("There may be none")
        sentences = [_UNCLEAR[found.secondary_evidence]]
    else:
        shown = figure(share, rough_percent, unit)
        sentences = ["These failures came back because a repair did not hold.", *_loss(fleet, run, found)]
        if "reopened_orders" in codes:
            badge = Badge("Too high: reopened orders are counted", "care")
        elif "secondary_share_uncertain" in codes:
            badge = Badge("Uncertain: see the warnings", "care")
        if badge:
            sentences[0] = "These failures came back soon after a repair."
    return Answer(
        anchor="failures",
        question=_QUESTION,
        figure=shown,
        badge=badge,
        sentences=sentences,
        footer=since_last_run(run.changes and run.changes.secondary_share, percent, " of failures"),
        lines=[f"Repeat repairs: {shown}" + (f". {badge.text}" if badge else "")],
    )


def _loss(fleet: Reading, run: Summary, found: FleetFailures) -> list[str]:
    cost, hours = found.cost_lost.estimate, found.hours_lost.estimate
    watched = sum(state.observed_hours for state in run.states.values())
    if cost and fleet.fleet_hours and watched:
        return [
            f"They cost about {rough_money(cost * fleet.fleet_hours / watched)} {fleet.money_unit('a year')}."
        ]
    if hours:
        return [f"They took about {rough(hours)} vehicle hours in {plural(days_estimated(run), 'day')}."]
    return []


def _of_a_model(repairs: RepairFigures) -> Answer:
    per_first = repairs.secondary_per_primary
    return Answer(
        anchor="failures",
        question=_QUESTION,
        figure=Figure(rough_percent(per_first / (1 + per_first)), "of repairs"),
        sentences=[f"They add {rough_duration(repairs.secondary_hours_per_primary)} to each first repair."],
    )
