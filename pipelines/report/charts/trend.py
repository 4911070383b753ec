"""A figure month by month, small enough for a line of text. Its band shows how much is chance."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from ....models.estimate import Estimate


@dataclass(frozen=True)
class Trend:
    """SVG paths in a square of side 100."""

    line: str
    band: str


def trend(figures: Sequence[Estimate]) -> Trend | None:
    """None unless most of the figures are known. The line breaks where one is not."""
    known = [one for one in figures if one.estimate is not None]
    if len(known) < max(2, len(figures) / 2):
        return None
    heights = [x for one in known for x in (one.estimate, one.lower, one.upper) if x is not None]
    low, span = min(heights), max(heights) - min(heights)

    def point(index: int, height: float | None) -> str:
        y = 100 - 100 * ((height or 0) - low) / span if span else 50
        return f"{100 * index / (len(figures) - 1):.1f} {y:.1f}"

    line = band = ""
    for is_known, run in groupby(enumerate(figures), key=lambda pair: pair[1].estimate is not None):
        if is_known:
            points = [point(index, one.estimate) for index, one in run]
            # The first point is given twice, so that a lone one shows as a dot.
            line += "M" + "L".join([points[0], *points])
    for is_bounded, run in groupby(enumerate(figures), key=lambda pair: None not in vars(pair[1]).values()):
        if is_bounded:
            months = list(run)
            uppers = [point(index, one.upper) for index, one in months]
            lowers = [point(index, one.lower) for index, one in reversed(months)]
            band += "M" + "L".join(uppers + lowers) + "Z"
    return Trend(line, band)
