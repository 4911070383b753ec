"""The first screen: six questions, each answered from the figures."""

from dataclasses import replace

from ..reading import Reading
from .advice import best_change
from .answer import Answer
from .cover import cover
from .headlines import availability, disruption, repeats
from .trust import trust


def answers(fleet: Reading) -> list[Answer]:
    """The last is the answer on trust. Where that is no, no other answer keeps a green badge."""
    found = [ask(fleet) for ask in (availability, cover, disruption, repeats, best_change, trust)]
    if found[-1].tone == "bad":
        return [
            replace(a, verdict=f"{a.verdict}, on doubtful data", tone="care") if a.tone == "good" else a
            for a in found
        ]
    return found
