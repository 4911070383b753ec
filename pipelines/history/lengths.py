"""Whether the logs say how long vehicles were down."""

from dataclasses import dataclass

from ..config import Config
from ..warehouse.connection import Connection
from .window import Window


@dataclass(frozen=True)
class UnknownLengths:
    """Records of unavailable states in the estimation window, and how many of them have no duration."""

    records: int = 0
    unknown: int = 0
    failures: int = 0
    unknown_failures: int = 0

    @property
    def down_time_known(self) -> bool:
        return 2 * self.unknown <= self.records and 2 * self.unknown_failures <= self.failures


def count_unknown_lengths(con: Connection, config: Config, window: Window) -> UnknownLengths:
    if all(source.unknown_duration == "reject" for source in config.sources):
        return UnknownLengths()
    counts = con.execute(
        """
        SELECT count(*), count(*) FILTER (length_unknown), count(*) FILTER (failure),
            count(*) FILTER (failure AND length_unknown)
        FROM used_rows JOIN states USING (state_id) WHERE NOT available AND start_us >= ? AND start_us < ?""",
        [window.estimate_from_us, window.limit_us],
    )
    return UnknownLengths(*counts.fetchall()[0])
