"""Propose states for a log's codes, from the words in them."""

import re
from collections.abc import Mapping

from ..config.schema import IGNORE
from ..spelling import fold

BASE_STATE, FAILURE_STATE = "service", "breakdown"
# Tried in order, so that "out of service" is not taken for service.
_WORDS = {
    "repair": r"repair|workshop|napraw|warsztat|werkstatt|reparatur",
    FAILURE_STATE: r"road ?call|\brc\d*\b|break|broke|fail|fault|damag|defect|mechanic|\bdown\b|\btow(ing)?\b"
    r"|awari|uszkodz|usterk|panne|st(ö|oe?)rung|defekt",
    "inspection": r"inspect|maint|servicing|diagnos|out of service|\boos\b|unavail"
    r"|\b(not|non|nicht|nie)\b|niesprawn|przegl|wartung",
    "depot": r"pull ?in|towed|depot|park|garage|yard|stand ?by|idle|ready|spare|return|zjazd|zajezd|rezerw|post[oó]j",
    BASE_STATE: r"pull ?out|depart|service|running|operat|driv|route|\broad\b|\bup\b|wyjazd|jazda|kurs|ausfahrt",
}
_FLAGS: dict[str | None, dict[str, bool]] = {
    BASE_STATE: {"operating": True},
    FAILURE_STATE: {"available": False, "failure": True, "unwelcome": True},
    "repair": {"available": False, "unwelcome": True},
    "inspection": {"available": False},
}
_ENDS_IT = re.compile(
    r"\b(out|end|ended|done|off|complete|completed|closed|finished|repaired|fixed|released|koniec)$"
)


def kind_of(code: str) -> str | None:
    words = re.sub(r"[\W_]+", " ", fold(code)).strip()
    kind = next((kind for kind, pattern in _WORDS.items() if re.search(pattern, words)), None)
    # REPAIR_END and INSPECTION_OUT leave a vehicle ready.
    return "depot" if _ENDS_IT.search(words) and not re.search(r"pull ?out", words) else kind


def flags_of(kind: str | None) -> dict[str, bool]:
    return dict(_FLAGS.get(kind, {}))


def propose_states(
    counts: Mapping[str, int], *, are_states: bool, has_intervals: bool
) -> tuple[dict[str, str], dict[str, dict[str, bool]]]:
    """Each code's state, and each state's flags. Event codes share states; others each keep their own."""
    targets, states = {}, {}
    for code in counts:
        kind = kind_of(code)
        own = re.sub(r"\W+", "_", fold(code)).strip("_")
        name = (
            kind
            if kind and not are_states and not has_intervals
            else own
            if own not in ("", IGNORE)
            else "other"
        )
        targets[code] = name
        # An interval log lists disruptions, whatever they are called.
        states[name] = flags_of(kind) if kind or not has_intervals else {"available": False}
    return targets, states
