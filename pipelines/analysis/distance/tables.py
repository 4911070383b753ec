"""Readings, distances and MDBF in the warehouse. All are of the newest run; `runs` keeps each run's MDBF."""

from ...warehouse.declarations import Column, Table, View, columns_of
from ...warehouse.results import estimate_columns

BREAKDOWNS = ("month", "group", "component", "state", "vehicle")
_VEHICLE_ID = Column("vehicle_id", "INTEGER", "The vehicle.")
_VEHICLE = Column("vehicle", "vehicle", "The vehicle.")
_MONTH = Column("month", "DATE", "The local month's first day.")
_REASONS = "zero, repeated, digit too many, digit too few, other unit or out of line"

SET_ASIDE = Table(
    "store.readings_set_aside",
    "One row is an odometer reading that is not believed.",
    [
        Column("file_id", "INTEGER", "The file version."),
        Column("position", "INTEGER", "The row's place in it."),
        _VEHICLE_ID,
        Column("time_us", "BIGINT", "The reading's time."),
        Column("reading", "DOUBLE", "The reading."),
        Column("reason", "VARCHAR", f"Why: {_REASONS}."),
    ],
)
METER_CHANGES = Table(
    "store.meter_changes",
    "One row is a change of a vehicle's meter.",
    [
        _VEHICLE_ID,
        Column("time_us", "BIGINT", "The time of the first reading after it."),
        Column("reading", "DOUBLE", "That reading."),
        Column("change", "VARCHAR", "Replaced, rolled over or other unit."),
        Column("estimated_distance", "DOUBLE", "The distance across it that was taken at the usual pace."),
    ],
)
DISTANCES = Table(
    "store.distances",
    "One row is the part of a month in which a vehicle was observed without a break, and between readings.",
    [
        _VEHICLE_ID,
        Column("period", "INTEGER", "The number of the vehicle's unbroken period."),
        _MONTH,
        Column("start_us", "BIGINT", "The part's start."),
        Column("end_us", "BIGINT", "Its end."),
        Column("start_distance", "DOUBLE", "The odometer at its start, carried on across changes of meter."),
        Column("end_distance", "DOUBLE", "The same at its end."),
        Column("operating_us", "BIGINT", "Its operating time."),
        Column("failures", "BIGINT", "Its failure episodes."),
        Column("cost", "DOUBLE", "Their cost."),
    ],
)
FAILURE_DISTANCES = Table(
    "store.failure_distances",
    "One row is a failure episode that counts in the rates by distance.",
    [
        _VEHICLE_ID,
        Column("episode", "INTEGER", "The episode."),
        _MONTH,
        Column("distance", "DOUBLE", "The odometer then, carried on across changes of meter."),
    ],
)
RATES = Table(
    "store.distance_rates",
    "One row is an MDBF of the newest run.",
    [
        Column("breakdown", "VARCHAR", "Month, group, component, state or vehicle."),
        Column("name", "VARCHAR", "Which one."),
        Column("vehicles", "INTEGER", "The vehicles that ran the distance."),
        Column("distance", "DOUBLE", "The distance, in `distance_unit`."),
        Column("failures", "BIGINT", "The failures in it."),
        *estimate_columns("mdbf", "The mean distance between failures; null with no failure."),
        Column("cost_per_distance", "DOUBLE", "The failures' cost for each unit of distance."),
    ],
)
TABLES = (SET_ASIDE, METER_CHANGES, DISTANCES, FAILURE_DISTANCES, RATES)

READINGS = View(
    "odometer_readings",
    "One row is an odometer reading.",
    [
        _VEHICLE,
        Column("time", "make_timestamp(readings.time_us)", "Its time, in UTC."),
        Column("reading", "readings.reading", "The reading, in `distance_unit`."),
        Column("set_aside", "reason", f"Null if it is believed; or else {_REASONS}."),
        Column("file", "file", "The file, relative to the config."),
        Column("sheet", "sheet", "The sheet, in a workbook."),
        Column("line", "line", "The line; in a workbook or Parquet file, the row."),
    ],
    """FROM store.readings JOIN store.vehicles USING (vehicle_id) JOIN store.files USING (file_id)
    LEFT JOIN store.readings_set_aside USING (file_id, position)""",
)
NAMED_CHANGES = View(
    "meter_changes",
    METER_CHANGES.meaning,
    [
        _VEHICLE,
        Column("time", "make_timestamp(time_us)", "The time of the first reading after it, in UTC."),
        *columns_of(METER_CHANGES, without=("vehicle_id", "time_us")),
    ],
    "FROM store.meter_changes JOIN store.vehicles USING (vehicle_id)",
)
VEHICLE_MONTHS = View(
    "distance_by_vehicle_month",
    "One row is a vehicle in a month of the estimation window, while it was observed and between readings.",
    [
        _VEHICLE,
        Column("group_name", "group_name", "Its group."),
        Column("month", "month", _MONTH.meaning),
        Column("distance", "sum(end_distance - start_distance)", "The distance, in `distance_unit`."),
        Column("operating_hours", "sum(operating_us) / 3.6e9", "Its operating hours."),
        Column("failures", "sum(failures)::BIGINT", "Its failure episodes."),
        Column("cost", "sum(cost)", "Their cost."),
    ],
    """FROM store.distances JOIN store.vehicles USING (vehicle_id) LEFT JOIN store.groups USING (vehicle_id)
    GROUP BY vehicle, group_name, month""",
)
NAMED_FAILURES = View(
    "failure_distances",
    "One row is a failure that counts in the rates by distance.",
    [
        _VEHICLE,
        Column("episode", "episode", "As in `failures`."),
        Column("component", "component", "The component."),
        Column("time", "make_timestamp(start_us)", "When the episode began, in UTC."),
        Column("distance", "distance", "The cleaned odometer then, carried on across changes of meter."),
        Column(
            "logged_odometer",
            """(SELECT max(odometer) FROM store.used_rows AS own
            WHERE own.vehicle_id = failures.vehicle_id AND own.start_us = failures.start_us)""",
            "The `odometer` on the failure's own row, as written.",
        ),
    ],
    """FROM store.failures JOIN store.failure_distances USING (vehicle_id, episode)
    JOIN store.vehicles USING (vehicle_id) LEFT JOIN store.spellings USING (spelling_id)""",
)


def _mdbf_view(breakdown: str, column: str, meaning: str) -> View:
    return View(
        f"mdbf_by_{breakdown}",
        f"One row is {meaning}, in the newest run.",
        [Column(column, "name", f"The {breakdown}."), *columns_of(RATES, without=("breakdown", "name"))],
        f"FROM store.distance_rates WHERE breakdown = '{breakdown}'",
    )


RELATIONS = (
    *TABLES,
    READINGS,
    NAMED_CHANGES,
    VEHICLE_MONTHS,
    NAMED_FAILURES,
    _mdbf_view("month", "month", "a local month, written as 2026-01"),
    _mdbf_view("group", "group_name", "a group of vehicles"),
    _mdbf_view("component", "component", "a component, on the whole fleet's distance"),
    _mdbf_view("state", "state", "a failure state, on the whole fleet's distance"),
    _mdbf_view("vehicle", "vehicle", "a vehicle"),
)
