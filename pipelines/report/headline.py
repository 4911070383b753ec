"""A run's answers in a few lines, for the console and for Prefect's artifact."""

from ..analysis.scenarios.figures import ScenarioFigures
from ..summary import Summary
from ..text.numbers import plural, points, rough_money, signed, with_interval
from .answers import answers
from .badges import TRUST_BADGES
from .reading import Reading


def headline(summary: Summary) -> list[str]:
    """The answers of the report's first screen."""
    data = summary.data
    return [
        f"{plural(summary.fleet_size, 'vehicle')}, {data.rows_used:,} of {data.rows_read:,} rows used",
        *(line for answer in answers(Reading(summary)) for line in answer.lines),
        *(_scenario_line(name, one, summary.currency) for name, one in summary.scenarios.items()),
        f"Trust: {TRUST_BADGES[summary.trust.level].text.lower()}",
    ]


def _scenario_line(name: str, scenario: ScenarioFigures, currency: str | None) -> str:
    replayed = scenario.replayed
    if replayed and not replayed.withheld:
        change, net = replayed.availability_change, replayed.net_yearly_gain
        basis = "; a rough size only" if replayed.rough else ""
    else:
        change, net = scenario.availability_change, scenario.net_yearly_gain
        basis = "" if scenario.before else ", by the model, which has no workshop queue"
    if change.estimate is None:
        return f"Scenario {name}: no figures"
    line = f"Scenario {name}: {with_interval(change, signed(points))} points of availability"
    if net.estimate is not None:
        line += f", net {signed(rough_money)(net.estimate)}{f' {currency}' if currency else ''} a year"
    return line + basis
