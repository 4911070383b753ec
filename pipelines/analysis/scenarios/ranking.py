"""The changes that any depot can weigh, ranked with the config's scenarios by their replayed gain."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from ....estimators.replay import Changes
from ....models.definitions import Scenario
from .figures import RankedChange, Replayed, ScenarioFigures
from .replaying import Replayer

# Every run makes the ranking, with a replay for each row, so it takes fewer stays than a scenario does.
RANKED_STAYS = 100_000
_CUT = 0.1
_LONGEST_STATES = 3


def rank_changes(replayer: Replayer, scenarios: Mapping[str, ScenarioFigures]) -> tuple[RankedChange, ...]:
    """The largest gain in vehicles available comes first. Money cannot rank them, as their own costs are unknown."""
    if replayer.why_withheld:
        return ()
    ranked, standard = [], dict(_standard_changes(replayer))
    for name, scenario in scenarios.items():
        replayed = scenario.replayed
        if replayed and not replayed.withheld and replayer.shortened:
            replayed, _ = replayer.scenario(scenario.levers)  # all rows must come from the same history
        if replayed and not replayed.withheld:
            own = replayer.changes(scenario.levers)
            same_as = next((words for words, changes in standard.items() if changes == own), None)
            ranked.append(RankedChange(name, is_scenario=True, replayed=_brief(replayed), same_as=same_as))
    for name, changes in standard.items():
        if not any(change.same_as == name for change in ranked):
            replayed = replayer.measure(replayer.replay, changes, brief=True)
            ranked.append(
                RankedChange(
                    name, is_scenario=False, replayed=replayed, adds_vehicles=changes.more_vehicles > 0
                )
            )
    return tuple(sorted(ranked, key=lambda change: -(change.replayed.vehicles_gained.estimate or 0)))


def _standard_changes(replayer: Replayer) -> Iterator[tuple[str, Changes]]:
    history, workshop, kept = replayer.history, replayer.replay.workshop, 1 - _CUT
    yield "One more vehicle", Changes(more_vehicles=1)
    if workshop:
        yield "One more bay", Changes(workshop=workshop.changed_by(Scenario(bays=workshop.bays + 1)))
        yield f"{_CUT:.0%} less hands-on work", Changes(scale_work=kept)
    if history.outages.failure.any():
        yield f"{_CUT:.0%} fewer failures", Changes(scale_failures=kept)
    # A share whose interval reaches 0 does not show that there are any to remove.
    if replayer.logged.secondary_share.lower:
        yield "No repeat repairs", Changes(remove_secondary=1)
    inside = workshop.queue + workshop.work if workshop else ()
    lasted = dict(zip(history.states, history.hours, strict=True))
    others = [
        name
        for name, state in history.states.items()
        if lasted[name] and not state.available and name not in inside
    ]
    for name in sorted(others, key=lambda name: -lasted[name])[:_LONGEST_STATES]:
        yield (
            f"{_CUT:.0%} shorter stays in “{history.states[name].label or name}”",
            Changes(scale_stays={name: kept}),
        )


def _brief(replayed: Replayed) -> Replayed:
    """Without each task's figures by weekday and by fleet size, which would fill the summary."""
    tasks = {name: replace(cover, by_weekday={}, by_fleet_size=()) for name, cover in replayed.tasks.items()}
    return replace(replayed, tasks=tasks)
