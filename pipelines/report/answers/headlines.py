"""Availability, the cost of disruption, and repairs that did not hold."""

from ..numbers import duration, money, number, percent, plural, scaled, with_interval
from ..reading import Reading
from .answer import Answer, Figure, figure, largest_parts, since_last_run

_LEVEL = 0.05
# A log of service delays gives such figures; one of workshop stays hardly does.
_BRIEF_HOURS, _NEARLY_ALWAYS = 2, 0.995


def availability(fleet: Reading) -> Answer:
    question, share = "How available is the fleet?", fleet["availability"]["estimate"]
    observed = fleet["observed_availability"]
    if share is None:
        sentences = ["No long-run figure can be had: the warnings say why."]
        figures = [] if observed is None else [Figure(percent(observed), "of the hours logged")]
        return Answer("time", question, sentences, figures, "No estimate", "bad")
    sentences = []
    if size := fleet["fleet_size"]:
        sentences.append(
            f"At an average moment {number(size * (1.0 - share))} of {plural(size, 'vehicle')} are out of action."
        )
    between, down = (fleet[key]["estimate"] for key in ("mean_hours_between_failures", "mean_down_hours"))
    if between is not None and down is not None:
        sentences.append(
            f"A vehicle fails once in {duration(between)}, and is then down for {duration(down)} on average."
        )
    if fleet.is_run and down is not None and down < _BRIEF_HOURS and share > _NEARLY_ALWAYS:
        sentences.append(
            "Only logged down time counts. If the log holds delays and not workshop stays, "
            "fewer vehicles are ready for service than this."
        )
    if fleet.is_run and fleet["availability"]["lower"] is None:
        sentences.append("The data are too thin for an interval.")
    shown = figure(fleet["availability"], percent, "of the time")
    unavailable = [
        (state["label"], state["share"]["estimate"], fleet.colours[name])
        for name, state in fleet.states.items()
        if not state["available"]
    ]
    change = since_last_run(fleet.changes.get("availability"), percent)
    return Answer(
        "time", question, sentences, [shown], change=change, parts=largest_parts(unavailable, percent)
    )


def disruption(fleet: Reading) -> Answer:
    question, risk = "What does disruption cost?", fleet["risk_per_hour"]
    if not fleet.has_costs:
        sentences = ["No costs are given. Set cost_per_hour on the states to price disruption."]
        lost = (fleet["failures"] or {}).get("down_hours")
        if lost is None:
            return Answer("risk", question, sentences, verdict="Not priced")
        count = plural(fleet["failures"]["count"], "failure")
        sentences.insert(0, f"Counted over {count}.")
        return Answer(
            "risk",
            question,
            sentences,
            [Figure(number(lost), f"vehicle hours in {plural(fleet.days, 'day')}")],
        )
    unwelcome = [state for state in fleet.states.values() if state["unwelcome"]]
    if not any(state["cost_per_hour"] is not None for state in unwelcome):
        reason = "No state with a cost is marked unwelcome, so none counts as disruption."
        return Answer("risk", question, [reason], verdict="Not priced")
    if risk["estimate"] is None:
        return Answer(
            "risk", question, ["The data give no long-run figure."], verdict="No estimate", tone="bad"
        )
    if fleet.fleet_hours:
        shown = figure(scaled(risk, fleet.fleet_hours), money, fleet.money_unit("a year"))
        sentences = [
            f"That is for {plural(fleet['fleet_size'], 'vehicle')}, at {with_interval(risk, money)} "
            f"{fleet.money_unit('per vehicle hour')}, counting every hour of the day."
        ]
    else:
        shown = figure(risk, money, fleet.money_unit("per vehicle hour"))
        sentences = ["Give a fleet_size for the fleet's yearly total."]
    costs = [
        (state["label"], (state["risk_part"] or 0) * (fleet.fleet_hours or 1), fleet.colours[name])
        for name, state in fleet.states.items()
    ]
    if unpriced := sum(state["cost_per_hour"] is None for state in unwelcome):
        sentences.append(f"It leaves out {plural(unpriced, 'unwelcome state')} with no cost.")
    change = since_last_run(
        fleet.changes.get("risk_per_hour"), money, " " + fleet.money_unit("per vehicle hour")
    )
    return Answer("risk", question, sentences, [shown], change=change, parts=largest_parts(costs, money))


def repeats(fleet: Reading) -> Answer:
    question, failures = "How much is repairs that did not hold?", fleet["failures"]
    if repairs := fleet["repairs"]:
        shown = Figure(number(repairs["secondary_per_primary"]), "secondary repairs per primary one")
        hours = duration(repairs["secondary_hours_per_primary"])
        return Answer("failures", question, [f"They add {hours} to each primary repair."], [shown])
    if not failures:
        return Answer("failures", question, ["This takes a run on a fleet's logs."], verdict="Not known")
    if failures["secondary_share"]["estimate"] is None:
        reason = f"The log holds {plural(failures['count'], 'failure')}, and no share can be estimated."
        return Answer("failures", question, [reason], verdict="Not known")

    sentences = []
    watched = sum(state["observed_hours"] for state in fleet.states.values())
    if failures["cost_lost"]["estimate"] is not None and fleet.fleet_hours and watched:
        yearly = with_interval(scaled(failures["cost_lost"], fleet.fleet_hours / watched), money)
        sentences.append(f"They cost {yearly} {fleet.money_unit('a year')}.")
    if failures["hours_lost"]["estimate"] is not None:
        sentences.append(
            f"They took {with_interval(failures['hours_lost'])} of the {number(failures['down_hours'])} "
            f"hours lost to failures in {plural(fleet.days, 'day')}."
        )
    sentences.append("The share is inferred from how soon failures follow a repair.")
    verdict = None
    if failures["excess_p_value"] is not None and failures["excess_p_value"] >= _LEVEL:
        verdict = "No more than chance explains"
    elif any("secondary share is less certain" in warning for warning in fleet["warnings"]):
        verdict = "Less certain than its interval"
    shown = figure(failures["secondary_share"], percent, "of failures")
    return Answer(
        "failures",
        question,
        sentences,
        [shown],
        verdict,
        "care",
        since_last_run(fleet.changes.get("secondary_share"), percent),
    )
