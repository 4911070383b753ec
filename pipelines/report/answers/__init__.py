"""The first screen: six questions, each answered from the figures."""

from dataclasses import replace

from ..badges import Badge
from ..reading import Reading
from .advice import best_change
from .answer import Answer
from .cover import cover
from .headlines import availability, disruption, repeats
from .trust import trust


def answers(fleet: Reading) -> list[Answer]:
    """The last is the answer on trust. Where that is no, no other answer keeps a green badge."""
    found = [ask(fleet) for ask in (availability, cover, disruption, repeats, best_change, trust)]
    if fleet.run and fleet.run.trust.level == "doubtful":
        return [
            replace(answer, badge=Badge(f"{answer.badge.text}, on doubtful data", "care"))
            if answer.badge and answer.badge.tone == "good"
            else answer
            for answer in found
        ]
    return found
