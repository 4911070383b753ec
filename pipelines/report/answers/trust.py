"""Can these figures be trusted? A failed check counts by its size, since a large log fails every test."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

from ..numbers import number, percent, plural
from ..reading import Json, Reading
from .answer import Answer


class Weight(IntEnum):
    ASIDE = 0
    CARE = 1
    GRAVE = 2


@dataclass(frozen=True)
class Doubt:
    weight: Weight
    text: str


# The effect size from which a failed check matters, in that check's own measure.
_MATTERS_FROM = {
    "exponential": 0.05,
    "first_order": 0.1,
    "independent_durations": 0.2,
    "stable_in_time": 1.25,
    "alike_vehicles": 0.25,
}
_GRAVE_DRIFT = 3
_SOME_REJECTS, _MANY_REJECTS = 0.01, 0.1
_FEW_STAYS = 10
_WIDE, _GRAVE_GAP = 0.5, 0.2
_MOST_TOLD = 3
# Warnings that are weighed here from their figures, or that cast no doubt. Any other lowers the verdict.
_ACCOUNTED_FOR = ("rows were rejected", "Threshold breached", "the binomial gives", "No new data arrived")
_VERDICTS = {
    Weight.ASIDE: ("Yes, as long-run averages", "good"),
    Weight.CARE: ("With care", "care"),
    Weight.GRAVE: ("Not as they stand", "bad"),
}


def matters(name: str, check: Json) -> bool:
    """Whether a check failed, and by enough to move a figure."""
    if check["passed"] is not False:
        return False
    return check["effect_size"] is None or abs(check["effect_size"]) >= _MATTERS_FROM.get(name, 0)


def trust(fleet: Reading) -> Answer:
    question = "Can these figures be trusted?"
    if not fleet.is_run:
        sentences = [
            "They follow from the model's inputs. No log was read, so there are no intervals or checks."
        ]
        if fleet["warnings"]:
            sentences.append(f"Read the {plural(len(fleet['warnings']), 'warning')} below.")
        return Answer("fits", question, sentences, verdict="As far as the inputs hold")
    doubts = [*_about_evidence(fleet), *_about_assumptions(fleet), *_about_rows(fleet)]
    doubts.sort(key=lambda doubt: -doubt.weight)
    weight = doubts[0].weight if doubts else Weight.ASIDE
    sentences = [doubt.text for doubt in doubts[:_MOST_TOLD]]
    if untold := sum(doubt.weight > Weight.ASIDE for doubt in doubts[_MOST_TOLD:]):
        sentences.append(f"The warnings and checks hold {plural(untold, 'more doubt')}.")
    if weight == Weight.ASIDE:
        sentences.insert(
            0,
            f"They rest on {plural(fleet['data']['rows_used'], 'row')}, with "
            f"{fleet['data']['rows_rejected']:,} rejected. "
            f"A plain count of the hours gives {percent(fleet['observed_availability'])} availability.",
        )
    return Answer("fits", question, sentences, (), *_VERDICTS[weight])


def _about_evidence(fleet: Reading) -> Iterator[Doubt]:
    share, observed = fleet["availability"], fleet["observed_availability"]
    if share["estimate"] is None:
        yield Doubt(Weight.GRAVE, "The data give no model, so only counted figures are shown.")
        return
    down = 1 - share["estimate"]
    stays = sum(state["visits"] for state in fleet.states.values() if not state["available"])
    if stays < _FEW_STAYS or share["lower"] is None or share["upper"] is None:
        yield Doubt(Weight.GRAVE, f"The data are too thin: {plural(stays, 'stay')} out of action.")
    elif (share["upper"] - share["lower"]) / 2 > _WIDE * down:
        ends = f"{percent(1 - share['upper'])} to {percent(1 - share['lower'])}"
        yield Doubt(Weight.CARE, f"The data are thin: down time could be anywhere from {ends}.")
    if observed is not None and abs(observed - share["estimate"]) > _GRAVE_GAP * max(
        down, 1 - observed, 1e-9
    ):
        yield Doubt(Weight.GRAVE, f"The model misses the availability logged, {percent(observed)}.")


def _about_rows(fleet: Reading) -> Iterator[Doubt]:
    data = fleet["data"]
    # Ignored rows were never wanted, and would dilute the share.
    rejected = data["rows_rejected"] / max(data["rows_rejected"] + data["rows_used"], 1)
    if rejected >= _SOME_REJECTS:
        weight = Weight.GRAVE if rejected >= _MANY_REJECTS else Weight.CARE
        yield Doubt(
            weight, f"{percent(rejected)} of the rows that count were rejected, so down time may be missing."
        )
    if others := sum(not any(known in text for known in _ACCOUNTED_FOR) for text in fleet["warnings"]):
        yield Doubt(Weight.CARE, f"They come with {plural(others, 'warning')}, listed below.")
    if fleet.config.get("fleet", {}).get("base_state") and not fleet.config.get("roster"):
        yield Doubt(
            Weight.CARE,
            "With no roster, each logged vehicle counts for the whole period, and any never logged is missed.",
        )


def _about_assumptions(fleet: Reading) -> Iterator[Doubt]:
    failed = {name: check["effect_size"] for name, check in fleet["checks"].items() if matters(name, check)}
    if "stable_in_time" in failed:
        ratio = failed["stable_in_time"]
        yield Doubt(
            Weight.GRAVE if ratio is None or ratio >= _GRAVE_DRIFT else Weight.CARE,
            f"A transition's rate changed{'' if ratio is None else f' {number(ratio)}-fold'} within the period, "
            "so the averages may not describe today.",
        )
    elif fleet["checks"]["stable_in_time"]["passed"] is None:
        yield Doubt(Weight.CARE, "The log cannot show whether the fleet is changing.")
    if "alike_vehicles" in failed:
        yield Doubt(
            Weight.ASIDE,
            "Vehicles differ widely, so the average fits no single one and task cover is approximate.",
        )
    if failed.keys() & {"first_order", "independent_durations"}:
        yield Doubt(
            Weight.ASIDE, "Stays depend on the one before, so short-term figures and scenarios are rougher."
        )
    verdicts = [transition["verdict"] for transition in fleet["transitions"]]
    if unchecked := verdicts.count("too little data"):
        yield Doubt(Weight.ASIDE, f"{unchecked} of {len(verdicts)} fits rest on too little data to check.")
