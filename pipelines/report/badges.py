"""The words and the tone in which a stored judgement is shown. Imports nothing heavy."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from ...models.tasks import TaskStatus
    from ..summary import TrustLevel

Tone = Literal["good", "none", "care", "bad"]


@dataclass(frozen=True)
class Badge:
    text: str
    tone: Tone = "none"


# From the least trouble to the most.
TASK_BADGES: Mapping["TaskStatus", Badge] = {
    "met": Badge("Covered", "good"),
    "unknown": Badge("Not known"),
    "probably_met": Badge("Probably covered", "care"),
    "probably_not_met": Badge("Probably not covered", "care"),
    "not_met": Badge("Not covered", "bad"),
}
TRUST_BADGES: Mapping["TrustLevel", Badge] = {
    "sound": Badge("Sound", "good"),
    "care": Badge("Use with care", "care"),
    "doubtful": Badge("Do not act on these figures yet", "bad"),
}
