"""Choose among scored options, keep the runners-up, and ask the user where the choice is close."""

import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

T = TypeVar("T")
Ask = Callable[[str, Sequence[str]], int]
"""Puts a question with its possible answers, the likeliest first, and returns the place of the one chosen."""

# Scores are points of evidence: a telling header is worth about three, and so is a telling pattern of values.
_CLOSE, _WORTH_SHOWING = 1.0, 4.0
_MOST_SHOWN = 4


@dataclass(frozen=True)
class Option(Generic[T]):
    value: T
    label: str
    score: float


@dataclass(frozen=True)
class Guess:
    """What was chosen for one part of a mapping, and what came next."""

    subject: str
    chosen: str
    runners_up: tuple[str, ...]
    doubtful: bool


@dataclass
class Chooser:
    """Makes the choices for one table."""

    table: str = ""
    ask: Ask | None = None
    guesses: list[Guess] = field(default_factory=list)

    def pick(self, subject: str, options: Iterable[Option[T]]) -> T:
        """The best option, or the user's choice if another is close to it. The first wins a tie."""
        ranked = sorted(options, key=lambda option: -option.score)
        shown = [option for option in ranked if option.score > ranked[0].score - _WORTH_SHOWING][:_MOST_SHOWN]
        doubtful = len(shown) > 1 and shown[0].score - shown[1].score < _CLOSE
        place = self.confirm(subject, [option.label for option in shown]) if doubtful else 0
        chosen = shown.pop(place)
        others = tuple(option.label for option in shown)
        self.guesses.append(Guess(subject, chosen.label, others, doubtful and not self.ask))
        return chosen.value

    def confirm(self, subject: str, answers: Sequence[str]) -> int:
        """The place of the user's answer, or of the first if there is nobody to ask."""
        return self.ask(f"{self.table}: {subject}?", tuple(answers)) if self.ask else 0


def terminal() -> Ask | None:
    """A way to ask, if a person is at a terminal. No question is put twice."""
    if not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
        return None
    answered: dict[tuple[str, ...], int] = {}

    def ask(question: str, answers: Sequence[str]) -> int:
        key = (question, *answers)
        if key not in answered:
            answered[key] = _prompt(question, answers)
        return answered[key]

    return ask


def _prompt(question: str, answers: Sequence[str]) -> int:
    numbers = [str(number) for number in range(1, len(answers) + 1)]
    print(one_line(question))
    for number, answer in zip(numbers, answers, strict=True):
        print(f"  {number}. {one_line(answer)}")
    while True:
        try:
            reply = input(f"Type 1 to {len(answers)}, or Enter for 1: ").strip() or "1"
        except EOFError:
            return 0
        if reply in numbers:
            return numbers.index(reply)


def one_line(text: str) -> str:
    """A user's text with no line ends or control characters."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
