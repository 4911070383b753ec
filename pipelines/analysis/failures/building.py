"""Build the failures in batches of vehicles, and keep them on disk until their probabilities are known."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import pyarrow as pa

from ....estimators.arrays import (
    differs_from_previous,
    in_order,
    in_parts,
    rows_where,
    stays_in_order,
)
from ....models.arrays import Flags, Floats
from ...process import release_memory
from ...reconstruct.batches import VehicleBatch, cut_by_count
from ...run import Run
from ...warehouse.bulk import ROW_GROUP_ROWS, insert_pieces
from ...warehouse.connection import Connection, arrays, in_batches, joins_as_written, look_up, run_sql, value
from . import tables
from .components import Components, failures_of, look_up_components
from .episodes import NO_EPISODE, DownStays, Records, StateRules, episodes_of, find_episodes

_BATCH_DOWN_STAYS = 250_000
# numpy and DuckDB let threads run side by side. Each batch takes about 100 MB.
BATCHES_AT_ONCE = 2


@dataclass
class NewFailures:
    """The columns that `failures_of` gives, one file each. Seven million failures would take 700 MB of memory.

    `hidden_records` counts the failure records that lie in observed time, but in no episode.
    """

    folder: Path
    components: Components
    hidden_records: int = 0
    types: dict[str, np.dtype] = field(default_factory=dict)

    def append(self, columns: dict[str, np.ndarray]) -> None:
        for name, column in columns.items():
            with (self.folder / name).open("ab") as file:
                file.write(column.astype(self.types.setdefault(name, column.dtype), copy=False).data)

    def read(self, name: str, start: int = 0, count: int = -1) -> np.ndarray:
        kind = self.types[name]
        return np.fromfile(self.folder / name, kind, count, offset=start * kind.itemsize)

    def since(self, from_us: int) -> "Recent":
        return Recent(self, self.read("start_us") >= from_us)


@dataclass(frozen=True)
class Recent:
    """The failures in the estimation window, in order of vehicle number and time."""

    whole: NewFailures
    inside: Flags

    def __len__(self) -> int:
        return int(np.count_nonzero(self.inside))

    def read(self, name: str) -> np.ndarray:
        return self.whole.read(name)[rows_where(self.inside)]

    @cached_property
    def opens_visit(self) -> Flags:
        """Failures that came together are one visit. This marks the first of each."""
        return differs_from_previous(self.read("vehicle_id"), self.read("episode"))

    def of_visits(self, name: str) -> np.ndarray:
        return self.read(name)[self.opens_visit]


def batches_by_down_stays(con: Connection) -> list[VehicleBatch]:
    """Ranges of vehicles that each hold about as many down stays. It needs `exposure`."""
    return cut_by_count(con, "exposure", "down_stays", _BATCH_DOWN_STAYS)


def build_failures(con: Connection, run: Run, down_time_known: bool, folder: Path) -> NewFailures:
    """Write the failures of the whole history into `folder`. It needs `exposure`, and makes `records`."""
    config = run.config
    run_sql(con, "reconstruct/records")
    failures, states = NewFailures(folder, look_up_components(con, config)), config.states.values()
    rules = StateRules(
        available=np.array([state.available for state in states]),
        failure=np.array([state.failure for state in states]),
        cost_per_hour=np.array([state.cost_per_hour or 0 for state in states], float),
        cost_per_visit=np.array([state.cost_per_visit for state in states], float),
    )
    # A change log alone, with no components, has nothing to add to the stays and nothing that could hide a row.
    needed = any(source.component or source.cost or source.has_intervals for source in config.sources)
    run_sql(con, "analysis/failures/down_records", needed=needed)
    batches = batches_by_down_stays(con)
    vehicles = np.arange(value(con, "SELECT count(*) FROM store.vehicles"))
    batch_of = np.searchsorted([batch.first_vehicle for batch in batches[1:]], vehicles, side="right")
    # The rows are stored in order of time, so a query for each batch would read them all each time.
    with joins_as_written(con):
        records_of = in_parts(
            in_batches(con, Records, "down_records"), lambda records: batch_of[records.vehicle], len(batches)
        )

    def build(batch: VehicleBatch, records: Records) -> tuple[dict[str, np.ndarray], Records]:
        with run.connect() as own:
            stays = arrays(DownStays, run_sql(own, "analysis/failures/down_stays", **batch.ends))
        episodes = episodes_of(stays.take(stays_in_order(stays.vehicle, stays.position)), rules)
        records = records.take(in_order(records.vehicle, records.start_us, records.place))
        of_record = find_episodes(records, episodes)
        columns = failures_of(episodes, records, of_record, failures.components, config, down_time_known)
        return columns, records.take(np.flatnonzero(records.failure & (of_record == NO_EPISODE)))

    with ThreadPoolExecutor(BATCHES_AT_ONCE) as threads:
        for columns, unplaced in threads.map(build, batches, records_of):
            failures.append(columns)
            failures.hidden_records += _count_observed(con, unplaced)
    release_memory()
    return failures


def _count_observed(con: Connection, records: Records) -> int:
    if not len(records.vehicle):
        return 0
    columns = {"vehicle_id": records.vehicle, "time_us": records.start_us}
    look_up(con, "unplaced", "vehicle_id INTEGER, time_us BIGINT", columns)
    return value(
        con,
        """SELECT count(*) FROM unplaced JOIN store.observed_periods USING (vehicle_id)
        WHERE time_us >= start_us AND time_us < limit_us""",
    )


def store_failures(con: Connection, failures: NewFailures, probability: Floats) -> None:
    """Fill `store.failures` anew."""
    tables.FAILURES.clear(con)

    def piece(start: int) -> dict[str, pa.Array]:
        chances = probability[start : start + ROW_GROUP_ROWS]
        plain = {name: failures.read(name, start, len(chances)) for name in failures.types}
        plain["secondary_probability"] = chances
        nulls = {name: plain[name] < 0 for name in ("spelling_id", "from_id", "previous_episode")}
        nulls |= dict.fromkeys(("previous_start_us", "gap_operating_us"), nulls["previous_episode"])
        return {name: pa.array(plain[name], mask=nulls.get(name), from_pandas=True) for name in plain}

    insert_pieces(con, tables.FAILURES, map(piece, range(0, len(probability), ROW_GROUP_ROWS)))
