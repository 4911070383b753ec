"""Colours from Okabe and Ito's palette, which colour-blind readers can tell apart, and two more."""

from collections.abc import Mapping

from ....models.figures import StateFigures

BLUE, SKY, GREEN = "#0072b2", "#9fd0ee", "#009e73"
RED, ORANGE, PINK, YELLOW = "#c8480a", "#e69f00", "#cc79a7", "#e5d634"
BROWN, VIOLET = "#7d5a36", "#5e4b9c"
INK, GREY = "#1b2733", "#8794a1"

_OF_KIND = {
    "Available": (BLUE, SKY, GREEN, GREY),
    "Failure": (RED, INK),
    "Not available": (PINK, ORANGE, VIOLET, BROWN, YELLOW),
}


def kind_of(state: StateFigures) -> str:
    return "Failure" if state.failure else "Available" if state.available else "Not available"


def of_states(states: Mapping[str, StateFigures]) -> dict[str, str]:
    """A colour for each state. A kind with more states than colours has one colour for them all."""
    found = {}
    for kind, palette in _OF_KIND.items():
        names = [name for name, state in states.items() if kind_of(state) == kind]
        found |= {name: palette[i if len(names) <= len(palette) else 0] for i, name in enumerate(names)}
    return found
