"""Availability, the cost of disruption, and repairs that did not hold."""

from ..badges import Badge
from ..numbers import duration, money, number, percent, plural, with_interval
from ..reading import Reading, days_estimated
from .answer import Answer, Figure, figure, largest_parts, since_last_run

_LEVEL = 0.05
# A log of service delays gives such figures; one of workshop stays hardly does.
_BRIEF_HOURS, _NEARLY_ALWAYS = 2, 0.995


def availability(fleet: Reading) -> Answer:
    question, share = "How available is the fleet?", fleet.summary.availability.estimate
    run = fleet.run
    observed = run and run.observed_availability
    if share is None:
        sentences = ["No long-run figure can be had: the warnings say why."]
        figures = [] if observed is None else [Figure(percent(observed), "of the hours logged")]
        return Answer("time", question, sentences, figures, Badge("No estimate", "bad"))
    sentences = []
    if size := fleet.summary.fleet_size:
        sentences.append(
            f"At an average moment {number(size * (1.0 - share))} of {plural(size, 'vehicle')} are out of action."
        )
    between, down = fleet.summary.mean_hours_between_failures.estimate, fleet.summary.mean_down_hours.estimate
    if between is not None and down is not None:
        sentences.append(
            f"A vehicle fails once in {duration(between)}, and is then down for {duration(down)} on average."
        )
    if run and down is not None and down < _BRIEF_HOURS and share > _NEARLY_ALWAYS:
        sentences.append(
            "Only logged down time counts. If the log holds delays and not workshop stays, "
            "fewer vehicles are ready for service than this."
        )
    if run and fleet.summary.availability.lower is None:
        sentences.append("The data are too thin for an interval.")
    shown = figure(fleet.summary.availability, percent, "of the time")
    unavailable = [
        (state.label, state.share.estimate, fleet.colours[name])
        for name, state in fleet.states.items()
        if not state.available
    ]
    change = since_last_run(run and run.changes and run.changes.availability, percent)
    return Answer(
        "time", question, sentences, [shown], change=change, parts=largest_parts(unavailable, percent)
    )


def disruption(fleet: Reading) -> Answer:
    question, risk, run = "What does disruption cost?", fleet.summary.risk_per_hour, fleet.run
    if not fleet.has_costs:
        sentences = ["No costs are given. Set cost_per_hour on the states to price disruption."]
        if run is None or (lost := run.failures.down_hours) is None:
            return Answer("risk", question, sentences, badge=Badge("Not priced"))
        count = plural(run.failures.count, "failure")
        sentences.insert(0, f"Counted over {count}.")
        return Answer(
            "risk",
            question,
            sentences,
            [Figure(number(lost), f"vehicle hours in {plural(days_estimated(run), 'day')}")],
        )
    unwelcome = [state for state in fleet.states.values() if state.unwelcome]
    if not any(state.cost_per_hour is not None for state in unwelcome):
        reason = "No state with a cost is marked unwelcome, so none counts as disruption."
        return Answer("risk", question, [reason], badge=Badge("Not priced"))
    if risk.estimate is None:
        return Answer(
            "risk", question, ["The data give no long-run figure."], badge=Badge("No estimate", "bad")
        )
    if fleet.fleet_hours and fleet.summary.fleet_size:
        shown = figure(risk.scaled(fleet.fleet_hours), money, fleet.money_unit("a year"))
        sentences = [
            f"That is for {plural(fleet.summary.fleet_size, 'vehicle')}, at {with_interval(risk, money)} "
            f"{fleet.money_unit('per vehicle hour')}, counting every hour of the day."
        ]
    else:
        shown = figure(risk, money, fleet.money_unit("per vehicle hour"))
        sentences = ["Give a fleet_size for the fleet's yearly total."]
    costs = [
        (state.label, (state.risk_part or 0) * (fleet.fleet_hours or 1), fleet.colours[name])
        for name, state in fleet.states.items()
    ]
    if unpriced := sum(state.cost_per_hour is None for state in unwelcome):
        sentences.append(f"It leaves out {plural(unpriced, 'unwelcome state')} with no cost.")
    change = since_last_run(
        run and run.changes and run.changes.risk_per_hour, money, " " + fleet.money_unit("per vehicle hour")
    )
    return Answer("risk", question, sentences, [shown], change=change, parts=largest_parts(costs, money))


def repeats(fleet: Reading) -> Answer:
    question, run = "How much is repairs that did not hold?", fleet.run
    if fleet.model and (repairs := fleet.model.repairs):
        shown = Figure(number(repairs.secondary_per_primary), "secondary repairs per primary one")
        hours = duration(repairs.secondary_hours_per_primary)
        return Answer("failures", question, [f"They add {hours} to each primary repair."], [shown])
    if run is None:
        return Answer("failures", question, ["This takes a run on a fleet's logs."], badge=Badge("Not known"))
    failures = run.failures
    if failures.secondary_share.estimate is None:
        reason = f"The log holds {plural(failures.count, 'failure')}, and no share can be estimated."
        return Answer("failures", question, [reason], badge=Badge("Not known"))

    sentences = []
    watched = sum(state.observed_hours for state in run.states.values())
    if failures.cost_lost.estimate is not None and fleet.fleet_hours and watched:
        yearly = with_interval(failures.cost_lost.scaled(fleet.fleet_hours / watched), money)
        sentences.append(f"They cost {yearly} {fleet.money_unit('a year')}.")
    if failures.hours_lost.estimate is not None:
        sentences.append(
            f"They took {with_interval(failures.hours_lost)} of the {number(failures.down_hours)} "
            f"hours lost to failures in {plural(days_estimated(run), 'day')}."
        )
    sentences.append("The share is inferred from how soon failures follow a repair.")
    badge = None
    if failures.excess_p_value is not None and failures.excess_p_value >= _LEVEL:
        badge = Badge("No more than chance explains", "care")
    elif any(finding.code == "secondary_share_uncertain" for finding in run.findings):
        badge = Badge("Less certain than its interval", "care")
    shown = figure(failures.secondary_share, percent, "of failures")
    return Answer(
        "failures",
        question,
        sentences,
        [shown],
        badge,
        since_last_run(run.changes and run.changes.secondary_share, percent),
    )
