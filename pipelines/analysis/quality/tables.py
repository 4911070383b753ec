"""The data's quality in the warehouse."""

from collections.abc import Iterator

from ...warehouse.declarations import Column, Table
from ...warehouse.results import Row, result_table
from .figures import Quality, QualityPart

QUALITY_RESULTS = result_table(
    "quality_results",
    "One row is a count or an oddity of the data in a run.",
    [
        Column("finding", "VARCHAR", "Its kind, as named in the summary's `quality`."),
        Column("subject", "VARCHAR", "The reason, transition, vehicle or day that it concerns."),
        Column("count", "BIGINT", "How many rows or stays."),
    ],
)


def rows(figures: QualityPart) -> Iterator[tuple[Table, Row]]:
    for kind, subject, count in _oddities(figures.quality) if figures.quality else ():
        yield QUALITY_RESULTS, {"finding": kind, "subject": subject, "count": count}


def _oddities(quality: Quality) -> Iterator[tuple[str, str | None, int | None]]:
    for rejects in quality.rejects:
        yield "rejects", rejects.reason, rejects.count
    for move in quality.forbidden_transitions:
        yield "forbidden_transitions", f"{move.source} -> {move.target}", move.count
    for day in quality.thin_days:
        yield "thin_days", f"{day.day} in sources[{day.source}]", day.rows
    for kind, found in vars(quality).items():
        if isinstance(found, int):
            yield kind, None, found
        else:
            yield from ((kind, name, None) for name in found if isinstance(name, str))
