"""The guards' part of the summary."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class GuardsPart:
    """Without `down_time_known`, most failures have no duration, and no figure of availability is given."""

    down_time_known: bool = True
