"""The one line on trust. The run has judged it, and the reasons stand among the findings."""

from dataclasses import dataclass

from ...text.numbers import plural
from ..badges import TRUST_BADGES, Badge
from ..reading import Reading


@dataclass(frozen=True)
class TrustLine:
    badge: Badge
    sentence: str


def trust(fleet: Reading) -> TrustLine:
    run = fleet.run
    if run is None:
        return TrustLine(Badge("A model, not a log"), "These figures hold as far as the model's inputs do.")
    if run.trust.level != "sound" and not run.trust.reasons:
        return TrustLine(
            Badge("Not checked"), "This summary is from an earlier release. Run the fleet again."
        )
    failures = run.failures.count if run.failures else 0
    count, noun = (failures, "failure") if failures else (run.data.rows_used, "row")
    basis = f"These figures rest on {plural(count, noun)}"
    sentence = {
        "sound": f"{basis}, and no warning puts them in doubt.",
        "care": f"{basis}. Some may be off: read the warnings below.",
        "doubtful": "At least one of them is probably wrong, or missing:",
    }[run.trust.level]
    return TrustLine(TRUST_BADGES[run.trust.level], sentence)
