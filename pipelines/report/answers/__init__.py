"""The first screen: six questions, each answered from the figures."""

from ..reading import Reading
from .advice import best_change
from .answer import Answer
from .cover import cover
from .headlines import availability, disruption, repeats
from .trust import trust


def answers(fleet: Reading) -> list[Answer]:
    return [ask(fleet) for ask in (availability, cover, disruption, repeats, best_change, trust)]
