"""What a model, an estimator or a run has to tell its user beside the figures."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

Severity = Literal["note", "warning", "serious"]
_MOST_SEVERE_FIRST: tuple[Severity, ...] = ("serious", "warning", "note")


@dataclass(frozen=True)
class Finding:
    """One thing to know about the data or the figures.

    Parameters
    ----------
    code
        Its kind, in snake case. Programs go by this, and never by the message.
    severity
        "serious": a headline figure is probably wrong. "warning": one may be off, and the user should look.
        "note": nothing on the first screen is in doubt.
    subject
        The source, file, state, task or scenario that it concerns; None for the fleet as a whole.
    message
        The cause and the remedy, in whole sentences that stand without the other fields.
    """

    code: str
    severity: Severity
    subject: str | None
    message: str

    def about(self, subject: str) -> "Finding":
        """The same finding, told of a part of the run such as "scenarios.M2"."""
        return replace(self, subject=subject, message=f"{subject}: {self.message}")


def by_severity(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Each finding once, the serious ones first, and otherwise in the order given."""
    return tuple(sorted(dict.fromkeys(findings), key=lambda one: _MOST_SEVERE_FIRST.index(one.severity)))


def messages(findings: Iterable[Finding]) -> tuple[str, ...]:
    """What a result gives as its `warnings`."""
    return tuple(finding.message for finding in findings)
