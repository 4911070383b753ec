"""The keys of the summary that need no analysis, and so are there whichever of them fail."""

from dataclasses import dataclass, fields

from ...models.instants import from_us
from ...models.serialising import Instant
from ..history import History
from ..warehouse.connection import records, value


@dataclass(frozen=True, kw_only=True)
class RowCounts:
    """The rows read are the next four together. Those that a later version replaced are apart."""

    rows_read: int
    rows_used: int
    rows_duplicate: int
    rows_ignored: int
    rows_rejected: int
    rows_replaced: int


@dataclass(frozen=True, kw_only=True)
class Data(RowCounts):
    """The whole history. The figures are estimated on the part from `estimated_from` on."""

    vehicles: int
    start: Instant
    end: Instant
    estimated_from: Instant


@dataclass(frozen=True, kw_only=True)
class Facts:
    """Without `down_time_known`, most failures have no duration, and no figure of availability is given."""

    down_time_known: bool = True
    fleet_size: int
    data: Data


def facts_of(history: History) -> Facts:
    con, window = history.con, history.window
    sums = ", ".join(f"sum({kind.name})::BIGINT AS {kind.name}" for kind in fields(RowCounts))
    data = Data(
        **records(con.execute(f"SELECT {sums} FROM version_facts"))[0],
        vehicles=value(con, "SELECT count(DISTINCT vehicle_id) FROM assignments"),
        start=from_us(window.start_us),
        end=from_us(window.end_us),
        estimated_from=from_us(window.estimate_from_us),
    )
    return Facts(down_time_known=history.down_time_known, fleet_size=history.fleet_size, data=data)
