"""Can these figures be trusted? The run has judged that; this shows its level and its first reasons."""

from ..badges import TRUST_BADGES, Badge
from ..numbers import percent, plural
from ..reading import Reading
from .answer import Answer

_MOST_TOLD = 3


def trust(fleet: Reading) -> Answer:
    question, run = "Can these figures be trusted?", fleet.run
    if run is None:
        sentences = [
            "They follow from the model's inputs. No log was read, so there are no intervals or checks."
        ]
        if count := sum(finding.severity != "note" for finding in fleet.summary.findings):
            sentences.append(f"Read the {plural(count, 'warning')} on this page.")
        return Answer("fits", question, sentences, badge=Badge("As far as the inputs hold"))
    # A finding's own message stands in the list of warnings, and is not told twice.
    own = [reason for reason in run.trust.reasons if reason not in run.findings]
    sentences = [reason.message for reason in own[:_MOST_TOLD]]
    if listed := len(run.trust.reasons) - len(own):
        sentences.append(f"Read the {plural(listed, 'warning')} on this page.")
    if run.trust.level == "sound":
        sentences.insert(
            0,
            f"They rest on {plural(run.data.rows_used, 'row')}, with {run.data.rows_rejected:,} rejected. "
            f"A plain count of the hours gives {percent(run.observed_availability)} availability.",
        )
    elif not run.trust.reasons:
        sentences = ["This summary is from a release that did not judge that. Run the fleet again."]
    return Answer("fits", question, sentences, badge=TRUST_BADGES[run.trust.level])
