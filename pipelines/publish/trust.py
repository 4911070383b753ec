"""Can a run's figures be trusted? The most severe of its findings decides."""

from collections.abc import Iterable

from ...models.findings import Finding, Severity, by_severity
from ..summary import Trust, TrustLevel

_LEVELS: dict[Severity, TrustLevel] = {"note": "sound", "warning": "care", "serious": "doubtful"}
# These tell of the fleet or of the night, and cast no doubt on a figure.
_NO_DOUBT = ("threshold_breached", "no_new_data")
# These notes lower no trust, but say how far the model fits.
_ON_THE_MODEL = ("vehicles_differ", "stays_depend", "fits_unchecked")


def judge_trust(findings: Iterable[Finding]) -> Trust:
    reasons = by_severity(
        one
        for one in findings
        if one.code in _ON_THE_MODEL or (one.severity != "note" and one.code not in _NO_DOUBT)
    )
    return Trust(_LEVELS[reasons[0].severity] if reasons else "sound", reasons)
