"""Propose a state for each of a log's codes."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from ..config.schema import IGNORE
from ..text.spelling import fold
from . import words
from .choices import Chooser

BASE_STATE, FAILURE_STATE, PLANNED_STATE, OTHER_STATE = "service", "breakdown", "planned_work", "other_stop"
AVAILABLE_KINDS = (BASE_STATE, "depot")
# Tried in order, so that "out of service" is not taken for service.
_WORDS = {
    "repair": r"repair|workshop|\bshop\b|queue|towed|\bparts\b|napraw|warsztat|werkstatt|reparatur|instandsetz",
    FAILURE_STATE: r"road ?call|\brc\d*\b|break|broke|fail|fault|damag|defect|mechanic|\bdown\b|\btow(ing)?\b"
    r"|non operational|awari|uszkodz|usterk|panne|stoe?rung|defekt|ausfall",
    "inspection": r"inspect|maint|servicing|diagnos|out of service|\boos\b|unavail|\bpm\b"
    r"|\b(not|non|nicht|nie)\b|niesprawn|przegl|obslug|wartung|ausser betrieb",
    "depot": r"pull ?in|depot|park|garage|yard|stand ?by|idle|ready|spare|return|available|zjazd|zajezd"
    r"|rezerw|postoj|abgestellt|bereit|reserve|einfahrt",
    BASE_STATE: r"pull ?out|depart|service|running|operat|driv|riding|route|\broad\b|\bup\b|\btrip\b|\bactive"
    r"|\bok\b|wyjazd|jazda|kurs|\bsprawny|ausfahrt|einsatz|in betrieb",
}
_ENDS_IT = (
    r"(?<!pull )\b(out|end|ended|done|off|complete|completed|closed|finished|repaired|fixed|released|koniec)$"
)
_FLAGS: dict[str | None, dict[str, bool | int]] = {
    BASE_STATE: {"operating": True},
    FAILURE_STATE: {"available": False, "failure": True, "unwelcome": True},
    "repair": {"available": False, "unwelcome": True},
    "inspection": {"available": False},
    PLANNED_STATE: {"available": False},
    OTHER_STATE: {"available": False},
}
_STOPS = {
    FAILURE_STATE: "a failure",
    PLANNED_STATE: "planned work",
    OTHER_STATE: "another stop, but no failure",
    IGNORE: "no stop: ignore it",
}
_CONDITIONS = {None: "available", "inspection": "not available", FAILURE_STATE: "a failure"}
_MOST_QUESTIONS = 8


def kind_of(code: str) -> str | None:
    """The state that a code's words suggest. REPAIR_END and INSPECTION_OUT leave a vehicle ready."""
    if words.says(code, _ENDS_IT):
        return "depot"
    return next((kind for kind, pattern in _WORDS.items() if words.says(code, pattern)), None)


@dataclass
class States:
    """The config's states with their settings, gathered source by source, and the codes that nothing explained."""

    settings: dict[str, dict[str, bool | int]] = field(default_factory=dict)
    unexplained: list[str] = field(default_factory=list)

    def add(self, name: str, kind: str | None = None) -> str:
        if name != IGNORE:
            self.settings.setdefault(name, dict(_FLAGS.get(kind or name, {})))
        return name

    def named(self, key: str, setting: bool) -> list[str]:
        """The states with this setting."""
        return [name for name, settings in self.settings.items() if settings.get(key) is setting]

    def of_conditions(
        self, codes: Mapping[str, int], chooser: Chooser, *, are_states: bool
    ) -> dict[str, str]:
        """For a log of every state. Events share the state that they lead to; states keep their own names."""
        targets = {}
        for place, code in enumerate(codes):
            kind = kind_of(code)
            own = re.sub(r"\W+", "_", fold(code)).strip("_")
            name = kind if kind and not are_states else own if own not in ("", IGNORE) else "other"
            if not kind:
                kind = list(_CONDITIONS)[self._ask(chooser, code, place, list(_CONDITIONS.values()))]
            targets[code] = self.add(name, kind)
        return targets

    def of_stops(
        self, codes: Mapping[str, int], work: Mapping[str, words.Work], chooser: Chooser, failure: str
    ) -> dict[str, str]:
        """For a log of stops. An unexplained code is a failure, except among incidents, where failures are named."""
        named = {code: work.get(code) or words.work_named(code) for code in codes}
        likeliest = OTHER_STATE if set(work.values()) == {"failure"} else FAILURE_STATE
        answers = sorted(_STOPS, key=lambda state: state != likeliest)
        targets = {}
        for place, (code, meaning) in enumerate(named.items()):
            if meaning:
                state = PLANNED_STATE if meaning == "planned" else FAILURE_STATE
            elif words.says(code, words.NO_STOP):
                state = IGNORE
            else:
                state = answers[self._ask(chooser, code, place, [_STOPS[answer] for answer in answers])]
            targets[code] = self.add(failure if state == FAILURE_STATE else state)
        if failure in targets.values():
            self.settings[failure]["priority"] = 1  # or other work at the same time would hide a failure
        return targets

    def _ask(self, chooser: Chooser, code: str, place: int, answers: list[str]) -> int:
        """Only the commonest codes are worth a question."""
        if chooser.ask and place < _MOST_QUESTIONS:
            return chooser.confirm(f"the code '{code}'", answers)
        self.unexplained.append(f"'{code}' as {answers[0]}")
        return 0
