"""How far the long-run figures can be believed."""

from collections.abc import Iterator

from ....models.estimate import Estimate
from ....models.figures import LongRunFigures
from ....models.findings import Finding
from ...text.numbers import percent, plural

# Fewer stays out of action than this, or failures where they have no length, are too few for any figure.
FEWEST_STAYS = 10
# Both as shares of the down time: half the interval's width, and the model's distance from the log.
_WIDE_INTERVAL, _LARGE_GAP = 0.5, 0.2
# A log of service delays gives such figures; one of workshop stays hardly does.
_BRIEF_HOURS, _NEARLY_ALWAYS = 2, 0.995


def about_evidence(share: Estimate, observed: float | None, down_stays: int) -> Iterator[Finding]:
    """`share` is the model's availability, and `observed` the log's."""
    if share.estimate is None:
        yield Finding(
            "no_model", "serious", None, "The data give no model, so only counted figures are shown."
        )
        return
    down = 1 - share.estimate
    if down_stays < FEWEST_STAYS or share.lower is None or share.upper is None:
        message = f"The data are too thin: {plural(down_stays, 'stay')} out of action."
        yield Finding("thin_data", "serious", None, message)
    elif (share.upper - share.lower) / 2 > _WIDE_INTERVAL * down:
        ends = f"{percent(1 - share.upper)} to {percent(1 - share.lower)}"
        yield Finding(
            "thin_data", "warning", None, f"The data are thin: down time could be anywhere from {ends}."
        )
    if observed is not None and abs(observed - share.estimate) > _LARGE_GAP * max(down, 1 - observed, 1e-9):
        message = f"The model misses the availability logged, {percent(observed)}."
        yield Finding("model_misses_availability", "serious", None, message)


def about_delays(figures: LongRunFigures) -> Iterator[Finding]:
    share, down = figures.availability.estimate, figures.mean_down_hours.estimate
    if share is not None and down is not None and down < _BRIEF_HOURS and share > _NEARLY_ALWAYS:
        message = (
            "Failures are so brief that the log seems to hold service delays, and not time in the workshop. "
            "If so, fewer vehicles are ready for service than its availability says."
        )
        yield Finding("delay_log", "note", None, message)
