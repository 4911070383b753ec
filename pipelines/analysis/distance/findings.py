"""What there is to say about the odometer readings."""

from collections.abc import Iterator

import pandas as pd

from ....estimators.distance import in_smaller_numbers
from ....models.arrays import Flags
from ....models.findings import Finding
from ...config import Config
from ...text.spelling import some
from ...warehouse.connection import Connection
from .figures import DistanceFigures

# Readings stand for the fleet if they span this share of its observed time.
ENOUGH_COVERAGE = 0.8
# Past these shares, wrong readings and estimated distance are more than a note.
_MANY_WRONG = 0.1
_MUCH_ESTIMATED = 0.05
_UNIT_REMEDY = "Give each file's unit: `unit` in [[odometers]], or `odometer_unit` in a source."


def about_distance(
    con: Connection, config: Config, figures: DistanceFigures, ran: list[int]
) -> Iterator[Finding]:
    """`ran` has the ids of the vehicles whose readings show some distance."""
    yield from _coverage(con, figures)
    yield from _unobserved(con, config, figures, ran)
    yield from _set_aside(con, figures)
    yield from _meter_changes(figures)
    yield from _units_within_vehicles(con)
    if any(log.meter and not log.meter_unit for log in config.logs):
        yield from _units_between_vehicles(con)


def _names(con: Connection, condition: str, *parameters: object) -> list[str]:
    query = f"SELECT vehicle FROM vehicles WHERE {condition} ORDER BY vehicle"
    return [name for (name,) in con.execute(query, parameters).fetchall()]


def _coverage(con: Connection, figures: DistanceFigures) -> Iterator[Finding]:
    if not figures.observed:
        message = (
            "The odometer readings give no distance within the time that the logs cover, so there is no MDBF. "
            "A vehicle needs two good readings. Check that the readings use the logs' vehicle ids and dates, "
            "and check their unit."
        )
        yield Finding("few_readings", "warning", None, message)
    elif figures.coverage < ENOUGH_COVERAGE:
        without = _names(
            con,
            "vehicle_id IN (SELECT vehicle_id FROM recent_periods EXCEPT SELECT vehicle_id FROM distance_months)",
        )
        message = (
            f"Odometer readings cover {figures.vehicles:,} of {figures.vehicles + len(without):,} vehicles, and "
            f"{figures.coverage:.0%} of the fleet's observed time. MDBF describes only that part, and leaves out "
            f"{figures.failures_left_out:,} of {figures.failures + figures.failures_left_out:,} failures."
        )
        missing = f" There is no distance for {some(without)}." if without else ""
        yield Finding("few_readings", "warning", None, message + missing)


def _unobserved(
    con: Connection, config: Config, figures: DistanceFigures, ran: list[int]
) -> Iterator[Finding]:
    strangers = _names(
        con, "vehicle_id IN (SELECT unnest(?::INTEGER[]) EXCEPT SELECT vehicle_id FROM periods)", ran
    )
    if strangers:
        message = f"Some vehicles have odometer readings but are not in the fleet: {some(strangers)}. "
        if config.fleet.base_state and not config.roster:
            message += "If they ran without a failure, MDBF is too low. List the fleet in a roster."
            yield Finding("vehicles_only_in_readings", "warning", None, message)
        else:
            yield Finding("vehicles_only_in_readings", "note", None, message + "They count in no rate.")
    if figures.observed and figures.total - figures.observed > 0.05 * figures.total:
        message = (
            f"The readings show {figures.total:,.0f} {figures.unit}. Rates use the {figures.observed:,.0f} "
            f"{figures.unit} that were run while the logs observed the vehicles."
        )
        if not config.fleet.start:
            message += (
                " By default that is from their first row to their last. If they are complete for longer, MDBF "
                "is too low. Set fleet.start to the day from which they are complete, and fleet.end if they have ended."
            )
        in_doubt = not config.fleet.start and figures.observed < ENOUGH_COVERAGE * figures.total
        yield Finding("distance_unobserved", "warning" if in_doubt else "note", None, message)


def _set_aside(con: Connection, figures: DistanceFigures) -> Iterator[Finding]:
    counts = figures.readings.set_aside
    if not counts:
        return
    file, line = con.execute("""
        SELECT file, line FROM readings JOIN readings_set_aside USING (file_id, position) JOIN versions USING (file_id)
        ORDER BY reason = 'repeated', file, line LIMIT 1""").fetchall()[0]
    message = (
        f"{sum(counts.values()):,} of {figures.readings.count:,} odometer readings "
        f"{'was' if sum(counts.values()) == 1 else 'were'} set aside "
        f"({', '.join(f'{reason}: {count:,}' for reason, count in counts.items())}), such as line {line} of {file}. "
        "The view `odometer_readings` lists them."
    )
    if sum(counts.values()) - counts.get("repeated", 0) > _MANY_WRONG * figures.readings.count:
        message += " So many can mean a wrong column or unit, or two meters on one vehicle."
        yield Finding("readings_set_aside", "warning", None, message)
    else:
        yield Finding("readings_set_aside", "note", None, message)


def _meter_changes(figures: DistanceFigures) -> Iterator[Finding]:
    readings = figures.readings
    if readings.meter_changes:
        message = (
            f"Odometers started anew ({', '.join(f'{kind}: {n:,}' for kind, n in readings.meter_changes.items())}). "
            f"Across these changes, {readings.estimated_distance:,.0f} {figures.unit} were estimated from each "
            "vehicle's usual pace. The view `meter_changes` lists them."
        )
        much = readings.estimated_distance > _MUCH_ESTIMATED * figures.total
        yield Finding("meters_changed", "warning" if much else "note", None, message)


def _units_within_vehicles(con: Connection) -> Iterator[Finding]:
    switched = _names(con, "vehicle_id IN (SELECT vehicle_id FROM meter_changes WHERE change = 'other unit')")
    # Now and then a typing error has that ratio too, so it must be most of a vehicle's errors.
    mixed = _names(
        con,
        """vehicle_id IN (SELECT vehicle_id FROM readings_set_aside WHERE reason NOT IN ('zero', 'repeated')
        GROUP BY vehicle_id HAVING count(*) FILTER (reason = 'other unit') > greatest(count(*) / 2, 1))""",
    )
    if switched or mixed:
        message = (
            f"The readings of {some(sorted({*switched, *mixed}))} jump by the ratio of miles to kilometres, so "
            f"they seem to be in both units, and their distance may be wrong. {_UNIT_REMEDY}"
        )
        yield Finding("mixed_units", "serious" if len(switched) > 1 else "warning", None, message)


def _units_between_vehicles(con: Connection) -> Iterator[Finding]:
    speeds = con.execute("""
        SELECT vehicle, any_value(last_file) AS file, coalesce(any_value(group_name), '') AS "group",
            sum(distance)::DOUBLE / sum(operating_us) AS speed
        FROM distance_months JOIN vehicles USING (vehicle_id)
        JOIN (SELECT vehicle_id, max(file_id) AS last_file FROM readings GROUP BY vehicle_id) USING (vehicle_id)
        GROUP BY vehicle HAVING speed > 0 AND isfinite(speed) ORDER BY vehicle""").df()
    slow = in_smaller_numbers(speeds["speed"].to_numpy(), speeds["file"])
    if not slow.any():
        return
    by_group, by_file = (_explains(speeds[key], slow) for key in ("group", "file"))
    named = some(speeds["vehicle"][slow])
    message = f"For each operating hour, the other vehicles run about 1.6 times as far as {named}. "
    if by_group and not by_file:
        message += (
            "They are of other groups, so their duty probably differs; but check that all count in one unit."
        )
        yield Finding("groups_run_unequally", "note", None, message)
    else:
        message += (
            f"If these count miles and the others kilometres, distance and MDBF are wrong. {_UNIT_REMEDY}"
        )
        yield Finding("mixed_units", "warning", None, message)


def _explains(labels: pd.Series, chosen: Flags) -> bool:
    """Whether the labels tell the chosen vehicles from the others, but for a quarter of the smaller set.

    With labels that say nothing, the exceptions are about the whole of that set.
    """
    exceptions = pd.crosstab(labels, pd.Series(chosen)).min(axis=1).sum()
    return bool(exceptions <= 0.25 * min(chosen.sum(), (~chosen).sum()))
