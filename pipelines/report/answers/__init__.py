"""The first screen: up to six questions. One that the log cannot answer is left out."""

from dataclasses import replace

from ..badges import Badge
from ..reading import Reading
from .answer import Answer
from .best_change import best_change
from .disruption import disruption
from .fleet_needed import fleet_needed
from .pull_out import pull_out
from .reliability import reliability
from .repeats import repeats

_QUESTIONS = (pull_out, reliability, fleet_needed, disruption, repeats, best_change)


def answers(fleet: Reading) -> list[Answer]:
    found = [answer for ask in _QUESTIONS if (answer := ask(fleet))]
    if fleet.run and fleet.run.trust.level == "doubtful":
        return [_without_green(answer) for answer in found]
    return found


def _without_green(answer: Answer) -> Answer:
    if answer.badge and answer.badge.tone == "good":
        return replace(answer, badge=Badge(f"{answer.badge.text}, on doubtful data", "care"))
    return answer
