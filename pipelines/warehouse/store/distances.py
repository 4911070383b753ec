"""Odometer readings, and the distance that they show."""

from ..declarations import Column, Table, View, columns_of

_VEHICLE_ID = Column("vehicle_id", "INTEGER", "The vehicle.")
_VEHICLE = Column("vehicle", "vehicle", "The vehicle.")
_PERIOD = Column("period", "INTEGER", "The vehicle's period; null while it was not observed.")
_DAY = Column("day", "DATE", "The local day; null outside the window.")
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
    key=("file_id", "position"),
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
    key=("vehicle_id", "time_us", "reading"),
)
DISTANCES = Table(
    "store.distances",
    "One row is a vehicle's day between its first and last good readings. It is split where observation begins or "
    "ends, and where the estimation window begins.",
    [
        _VEHICLE_ID,
        _PERIOD,
        _DAY,
        Column("start_us", "BIGINT", "The start."),
        Column("end_us", "BIGINT", "The end."),
        Column("start_distance", "DOUBLE", "The odometer at its start, carried on across changes of meter."),
        Column("end_distance", "DOUBLE", "The same at its end."),
        Column("operating_us", "BIGINT", "Its operating time."),
    ],
    key=("vehicle_id", "start_us"),
)
FAILURE_DISTANCES = Table(
    "store.failure_distances",
    "One row is a failure episode that counts in the rates by distance.",
    [
        _VEHICLE_ID,
        Column("episode", "INTEGER", "The episode."),
        _PERIOD,
        _DAY,
        Column("distance", "DOUBLE", "The odometer then, carried on across changes of meter."),
    ],
    key=("vehicle_id", "episode"),
)

_READINGS = View(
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
_NAMED_CHANGES = View(
    "meter_changes",
    METER_CHANGES.meaning,
    [
        _VEHICLE,
        Column("time", "make_timestamp(time_us)", "The time of the first reading after it, in UTC."),
        *columns_of(METER_CHANGES, without=("vehicle_id", "time_us")),
    ],
    "FROM store.meter_changes JOIN store.vehicles USING (vehicle_id)",
)
_NAMED_FAILURES = View(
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
    JOIN store.vehicles USING (vehicle_id) LEFT JOIN store.spellings USING (spelling_id)
    WHERE start_us >= (SELECT estimate_from_us FROM store.window)""",
)

TABLES = (SET_ASIDE, METER_CHANGES, DISTANCES, FAILURE_DISTANCES)
VIEWS = (_READINGS, _NAMED_CHANGES, _NAMED_FAILURES)
