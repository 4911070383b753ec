"""A finding for each flaw of the data that can move a figure."""

from collections.abc import Iterator

from ....models.findings import Finding
from ...config import Config
from ...instants import DAY_US
from ...reconstruct import Window
from ...reconstruct.window import SURPRISING_ROWS
from ...spelling import some
from ...warehouse.connection import Connection, value
from .figures import Data, Quality
from .thin_days import WHOLE_HISTORY

# The shares of rejected rows from which their finding is a warning, and serious.
_SOME_REJECTS, _MANY_REJECTS = 0.01, 0.1


def quality_findings(
    con: Connection, config: Config, window: Window, data: Data, quality: Quality
) -> Iterator[Finding]:
    if all(state.available for state in config.states.values()):
        message = "Every state counts as available. Set available = false on those that are down time."
        yield Finding("no_down_state", "serious", None, message)
    yield from _about_rejects(con, data, quality)
    yield from _about_rows(config, quality)
    yield from _about_vehicles(quality)
    yield from _about_window(con, config, window, data.vehicles)
    yield from _about_sources(con, config, window)


def _about_rejects(con: Connection, data: Data, quality: Quality) -> Iterator[Finding]:
    if quality.rejects:
        # That of the worst source. Ignored rows were never wanted, and would dilute it.
        share = value(
            con,
            """
            SELECT sum(rows) FILTER (status = 'rejected') / sum(rows) AS share
            FROM store.row_counts JOIN store.files USING (file_id) WHERE status IN ('used', 'rejected')
            GROUP BY source_id ORDER BY share DESC NULLS LAST LIMIT 1""",
        )
        severity = "serious" if share >= _MANY_REJECTS else "warning" if share >= _SOME_REJECTS else "note"
        kinds = ", ".join(f"{kind.reason} {kind.count:,}" for kind in quality.rejects)
        message = (
            f"{data.rows_rejected:,} of {data.rows_read:,} rows were rejected ({kinds}). "
            "The table `rejects` lists them."
        )
        yield Finding("rejects", severity, None, message)


def _about_rows(config: Config, quality: Quality) -> Iterator[Finding]:
    if moves := quality.forbidden_transitions:
        listed = some(f"{move.source} -> {move.target} ({move.count:,})" for move in moves)
        message = f"Transitions that `next` does not allow were seen, so events may be missing: {listed}."
        yield Finding("forbidden_transitions", "warning", None, message)
    if hidden := quality.hidden_failure_records:
        message = (
            f"{hidden:,} failure records count as no failure, as another state covers them or the vehicle is "
            "unobserved then. If they should count, raise the failure state's priority, or mark the "
            "covering state as a failure."
        )
        yield Finding("hidden_failure_records", "warning", None, message)
    if outside := quality.rows_outside_observation:
        message = (
            f"{outside:,} rows lie where their vehicle is not observed: outside its roster dates or, with no "
            "base_state, before its change log begins. They add no time."
        )
        yield Finding("rows_outside_observation", "warning", None, message)
    if ids := quality.shared_ids:
        message = (
            f"The ids {some(ids)} each name records of different vehicles, times or components, and only one of "
            "each counts. If they are separate records, remove `id`, or give each depot a source of its own."
        )
        yield Finding("shared_ids", "warning", None, message)
    if states := quality.instant_states:
        message = (
            f"Most stays in {some(states)} last no time at all, so down time is understated. If the log has dates "
            "alone, map its time of day too."
        )
        yield Finding("instant_states", "warning", None, message)
    if days := quality.thin_days:
        listed = some(f"{day.day} in {_label(config, day.source)}" for day in days)
        message = (
            f"Some days have suspiciously few rows: {listed}. If exports are missing, the figures are off."
        )
        yield Finding("thin_days", "warning", None, message)


def _about_vehicles(quality: Quality) -> Iterator[Finding]:
    def about(code: str, vehicles: tuple[str, ...], consequence: str) -> Iterator[Finding]:
        if vehicles:
            yield Finding(code, "warning", None, f"Vehicles {some(vehicles)} {consequence}")

    yield from about(
        "silent_vehicles",
        quality.silent_vehicles,
        "stayed in one state beyond its max_hours, and are unobserved until it next changes.",
    )
    yield from about(
        "stuck_vehicles",
        quality.stuck_vehicles,
        "end in a stay far longer than any other, all of which counts. If they left the fleet or "
        "their log stopped, give the state a max_hours or add a roster.",
    )
    yield from about(
        "long_open_vehicles",
        quality.long_open_vehicles,
        "have a record that is still open over a week after later rows, and it covers them all. "
        "Close it in the log.",
    )
    yield from about(
        "vehicles_not_in_roster",
        quality.vehicles_not_in_roster,
        "are not in the roster, and count from the window's start to its end.",
    )
    yield from about(
        "vehicles_without_rows",
        quality.vehicles_without_rows,
        "are in the roster but in no log, so their time is not observed.",
    )
    yield from about(
        "vehicles_in_several_groups",
        quality.vehicles_in_several_groups,
        "appear in several groups. All their time counts in the newest.",
    )
    yield from about(
        "look_alike_vehicles",
        quality.look_alike_vehicles,
        "have ids that differ only in case or leading zeros, and count as different vehicles.",
    )


def _label(config: Config, number: int) -> str:
    return config.sources[number - 1].label(number)


def _about_sources(con: Connection, config: Config, window: Window) -> Iterator[Finding]:
    """Beside other sources, one that starts late or stops early looks like a time without its events."""
    spans = con.execute(f"""
        SELECT sources.position + 1, min(start_us), max(start_us), count(*)
        FROM store.used_rows JOIN store.sources USING (source_id) WHERE {WHOLE_HISTORY}
        GROUP BY ALL ORDER BY ALL""").fetchall()
    for number, first, last, rows in spans if len(spans) > 1 else ():
        for side, gap in (("first", first - window.estimate_from_us), ("last", window.end_us - last)):
            if gap > _notable_us(window) and gap * (rows - 1) > SURPRISING_ROWS * max(last - first, DAY_US):
                message = (
                    f"{_label(config, number)} has no row in the {side} {gap / DAY_US:,.0f} days of the window. "
                    "If its exports do not cover that time, add them or narrow fleet.start and fleet.end."
                )
                yield Finding("source_covers_part", "warning", _label(config, number), message)


def _notable_us(window: Window) -> int:
    return max(2 * DAY_US, (window.end_us - window.estimate_from_us) // 20)


def _about_window(con: Connection, config: Config, window: Window, seen: int) -> Iterator[Finding]:
    notable = _notable_us(window)
    # Odometer readings show as well that the logs reach so far.
    reach = "SELECT least(min(time_us), ?), greatest(max(time_us), ?) FROM store.readings"
    first_us, last_us = con.execute(reach, [window.first_record_us, window.last_record_us]).fetchall()[0]
    if (empty := window.end_us - last_us) > notable:
        message = (
            f"The window runs {empty / DAY_US:,.0f} days past the last record, and vehicles count as staying as they "
            "were. If the logs do not reach that far, mend or remove fleet.end."
        )
        yield Finding("window_beyond_records", "warning", "fleet.end", message)
    if config.fleet.base_state and (empty := first_us - window.start_us) > notable:
        message = (
            f"The window starts {empty / DAY_US:,.0f} days before the first record, and that time counts as "
            f"'{config.fleet.base_state}'. If the logs do not reach that far back, mend or remove fleet.start."
        )
        yield Finding("window_beyond_records", "warning", "fleet.start", message)
    if config.fleet.size and config.fleet.size > seen:
        message = (
            f"fleet.size is {config.fleet.size}, but only {seen} vehicles are observed, and the figures per vehicle "
            "are theirs. If the others never failed, availability is understated: list all in a roster."
        )
        yield Finding("vehicles_unobserved", "warning", "fleet.size", message)
