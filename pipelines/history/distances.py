"""Write the distance that each vehicle ran on each day, and its odometer at each failure."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ...models.arrays import Floats, Ints
from ...models.instants import EARLIEST_US
from ..config import Config
from ..warehouse.connection import Connection
from ..warehouse.declarations import Table
from ..warehouse.store.distances import DISTANCES, FAILURE_DISTANCES, METER_CHANGES, SET_ASIDE, TABLES
from .odometers import cleaned_batches
from .window import Window

# A span that begins and ends with the readings on two failures' own orders was chosen for those failures.
# Counting them would make MDBF too low, by two failures a vehicle.
_COUNTED_EPISODES = """
    WITH spans AS (
        SELECT vehicle_id, min(time_us) AS first_us, max(time_us) AS last_us FROM mileage GROUP BY vehicle_id
    ), logged_ends AS (
        SELECT vehicle_id, start_us AS read_us FROM store.rows JOIN spans USING (vehicle_id)
        WHERE odometer IS NOT NULL AND start_us IN (first_us, last_us)
        GROUP BY ALL HAVING min(coalesce(state_id, -1)) >= 0
    )
    SELECT DISTINCT vehicle_id, start_us, episode FROM store.failures JOIN spans USING (vehicle_id)
    ANTI JOIN logged_ends ON logged_ends.vehicle_id = failures.vehicle_id AND read_us BETWEEN start_us AND end_us
    WHERE start_us BETWEEN first_us AND last_us AND first_us < last_us"""


@dataclass(frozen=True)
class _Readings:
    time_us: Ints
    distance: Floats


@dataclass(frozen=True)
class _Spans:
    """A vehicle's periods, each with its number; or its operating stays, each with the operating time before it."""

    start_us: Ints
    end_us: Ints
    label: Ints

    def last_begun(self, times_us: Ints) -> Ints:
        return np.searchsorted(self.start_us, times_us, side="right") - 1


@dataclass(frozen=True)
class _Meter:
    """A vehicle's good readings, and what the distance between two of them is shared out by.

    The periods and the stays each begin with an empty span, so that one has begun at any time.
    """

    readings: _Readings
    periods: _Spans
    operating: _Spans

    def operated_us(self, times_us: Ints) -> Ints:
        stays, stay = self.operating, self.operating.last_begun(times_us)
        return stays.label[stay] + np.minimum(times_us, stays.end_us[stay]) - stays.start_us[stay]

    def period(self, from_us: Ints, until_us: Ints) -> Ints:
        """The period that holds each span; 0 if none does."""
        period = self.periods.last_begun(from_us)
        return np.where(self.periods.end_us[period] >= until_us, self.periods.label[period], 0)

    def distance(self, times_us: Ints) -> Floats:
        """Between two readings it grows with operating time where all of that is known, and else with the clock."""
        read_us, distances = self.readings.time_us, self.readings.distance
        earlier, later = (
            np.searchsorted(read_us, times_us, side="right") - 1,
            np.searchsorted(read_us, times_us),
        )
        from_us, until_us = read_us[earlier], read_us[later]
        so_far, in_all = (self.operated_us(time) - self.operated_us(from_us) for time in (times_us, until_us))
        share = np.where(
            (self.period(from_us, until_us) > 0) & (in_all > 0),
            so_far / np.maximum(in_all, 1),
            (times_us - from_us) / np.maximum(until_us - from_us, 1),
        )
        return np.minimum(
            distances[earlier] + (distances[later] - distances[earlier]) * share, distances[later]
        )


def write_distances(con: Connection, config: Config, window: Window) -> None:
    for table in TABLES:
        table.clear(con)
    if not any(log.meter for log in config.logs):
        return
    days = {
        name: np.asarray(own)
        for name, own in con.execute("FROM store.days ORDER BY day").fetchnumpy().items()
    }
    edges = np.append(days["start_us"], [window.start_us, window.estimate_from_us, window.end_us])
    for batch in cleaned_batches(con, config.fleet.distance_unit):
        SET_ASIDE.insert_query(con, "SELECT * FROM set_aside")
        METER_CHANGES.insert_query(con, "SELECT * FROM changed_meters")
        meters = _read_meters(con, batch.holds)
        _store(con, DISTANCES, [_pieces(vehicle, meter, edges) for vehicle, meter in meters.items()], days)
        episodes = _by_vehicle(con, _COUNTED_EPISODES)
        located = [_located(vehicle, meters[vehicle], *own) for vehicle, own in episodes.items()]
        _store(con, FAILURE_DISTANCES, located, days)


def _by_vehicle(con: Connection, query: str) -> dict[int, list[np.ndarray]]:
    """Each vehicle's rows in order, as columns. The query's first column is the vehicle."""
    vehicle, *columns = map(np.asarray, con.execute(f"{query} ORDER BY ALL").fetchnumpy().values())
    numbers, firsts, counts = np.unique(vehicle, return_index=True, return_counts=True)
    return {
        int(number): [column[first : first + count] for column in columns]
        for number, first, count in zip(numbers, firsts, counts, strict=True)
    }


def _read_meters(con: Connection, in_batch: str) -> dict[int, _Meter]:
    """The batch's vehicles with good readings at two times or more."""
    empty = f"UNION ALL SELECT DISTINCT vehicle_id, {EARLIEST_US}, {EARLIEST_US}, 0 FROM mileage"
    periods = _by_vehicle(
        con, f"SELECT vehicle_id, start_us, end_us, period FROM periods WHERE {in_batch} {empty}"
    )
    operating = _by_vehicle(
        con,
        f"""SELECT vehicle_id, start_us, end_us, operating_us FROM store.stays JOIN states USING (state_id)
        WHERE operating AND end_us > start_us AND {in_batch} {empty}""",
    )
    return {
        vehicle: _Meter(_Readings(*own), _Spans(*periods[vehicle]), _Spans(*operating[vehicle]))
        for vehicle, own in _by_vehicle(con, "SELECT vehicle_id, time_us, distance FROM mileage").items()
        if len(own[0]) > 1
    }


def _pieces(vehicle: int, meter: _Meter, edges: Ints) -> dict[str, np.ndarray]:
    ends = meter.readings.time_us[[0, -1]]
    cuts = np.unique(
        np.clip(np.concatenate([ends, edges, meter.periods.start_us, meter.periods.end_us]), *ends)
    )
    distance = meter.distance(cuts)
    return {
        "vehicle_id": np.full(len(cuts) - 1, vehicle),
        "period": meter.period(cuts[:-1], cuts[1:]),
        "start_us": cuts[:-1],
        "end_us": cuts[1:],
        "start_distance": distance[:-1],
        "end_distance": distance[1:],
        "operating_us": np.diff(meter.operated_us(cuts)),
    }


def _located(vehicle: int, meter: _Meter, start_us: Ints, episode: Ints) -> dict[str, np.ndarray]:
    return {
        "vehicle_id": np.full(len(episode), vehicle),
        "episode": episode,
        "period": meter.period(start_us, start_us),
        "start_us": start_us,
        "distance": meter.distance(start_us),
    }


def _store(
    con: Connection, table: Table, parts: list[dict[str, np.ndarray]], days: dict[str, np.ndarray]
) -> None:
    """Add each vehicle's rows, with the day on which each starts."""
    if not parts:
        return
    rows = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    day = np.searchsorted(days["start_us"], rows["start_us"], side="right") - 1
    is_outside = (day < 0) | (rows["start_us"] >= days["end_us"][-1])
    columns = rows | {
        "day": pa.array(days["day"][day].astype("datetime64[D]"), mask=is_outside),
        "period": pa.array(rows["period"], mask=rows["period"] == 0),
    }
    table.insert_columns(con, {column.name: columns[column.name] for column in table.columns})
