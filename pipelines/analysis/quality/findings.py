"""A finding for each flaw of the data that can move a figure."""

from collections.abc import Iterator, Sequence

from ....models.findings import Finding, Severity
from ....models.instants import DAY_US
from ...config import Config
from ...history import History, Window
from ...history.window import SURPRISING_ROWS
from ...text.numbers import plural
from ...text.spelling import some
from ...warehouse.connection import Connection, value
from ..facts import Data, facts_of
from .figures import Quality
from .thin_days import WHOLE_HISTORY, thin_spans

# The shares of rejected rows from which their finding is a warning, and serious.
_SOME_REJECTS, _MANY_REJECTS = 0.01, 0.1
# The share of all down time from which records that nobody closed make availability wrong.
_MUCH_DOWN_TIME = 0.2


def quality_findings(history: History, quality: Quality) -> Iterator[Finding]:
    """Missing exports come first, since they explain much of the rest."""
    con, config, data = history.con, history.config, facts_of(history).data
    if all(state.available for state in config.states.values()):
        message = "Every state counts as available. Set available = false on those that are down time."
        yield Finding("no_down_state", "serious", None, message)
    if quality.thin_days:
        message = (
            f"Some days have far fewer rows than usual: {thin_spans(config, quality.thin_days)}. "
            "If exports are missing, the figures are off: add them."
        )
        yield Finding("thin_days", "warning", None, message)
    yield from _about_sources(con, config, history.window)
    yield from _about_window(history, data.vehicles)
    yield from _about_rejects(con, data, quality)
    yield from _about_rows(config, quality)
    yield from _about_vehicles(con, quality)


def _about_rejects(con: Connection, data: Data, quality: Quality) -> Iterator[Finding]:
    if quality.rejects:
        # That of the worst source. Ignored rows were never wanted, and would dilute it.
        share = value(
            con,
            """
            SELECT sum(rows) FILTER (status = 'rejected') / sum(rows) AS share
            FROM row_counts JOIN versions USING (file_id) WHERE status IN ('used', 'rejected')
            GROUP BY source_id ORDER BY share DESC NULLS LAST LIMIT 1""",
        )
        severity = "serious" if share >= _MANY_REJECTS else "warning" if share >= _SOME_REJECTS else "note"
        were = "was" if data.rows_rejected == 1 else "were"
        kinds = ", ".join(f"{kind.reason} {kind.count:,}" for kind in quality.rejects)
        message = (
            f"{data.rows_rejected:,} of {data.rows_read:,} rows {were} rejected ({kinds}). "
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
            f"No failure is counted for {plural(hidden, 'failure record')}, because the vehicle was in another "
            "state or not observed then. To count such records, raise the failure state's `priority`, or mark the "
            "other state as a failure."
        )
        yield Finding("hidden_failure_records", "warning", None, message)
    if outside := quality.rows_outside_observation:
        message = (
            f"No time is counted for {plural(outside, 'row')}, because the vehicle was not observed then: it was "
            "outside its roster dates or, with no `base_state`, its change log had not begun."
        )
        yield Finding("rows_outside_observation", "warning", None, message)
    if ids := quality.shared_ids:
        message = (
            f"Records of different vehicles, times or components share an id ({some(ids)}), and only one record "
            "of each id counts. If they are separate records, remove `id`, or give each depot a source of its own."
        )
        yield Finding("shared_ids", "warning", None, message)
    if states := quality.instant_states:
        message = (
            f"Most stays in {some(states)} last no time at all, so down time is understated. If the log has dates "
            "alone, map its time of day too."
        )
        yield Finding("instant_states", "warning", None, message)


def _about_vehicles(con: Connection, quality: Quality) -> Iterator[Finding]:
    def about(
        code: str, vehicles: Sequence[str], told: str, severity: Severity = "warning"
    ) -> Iterator[Finding]:
        if vehicles:
            named = f"Vehicle{'s' if len(vehicles) > 1 else ''} {some(vehicles)}"
            yield Finding(code, severity, None, f"{named}: {told}")

    long_open = quality.long_open_vehicles
    share = _share_in_last_stays(con, long_open) if long_open else 0.0
    yield from about(
        "long_open_vehicles",
        long_open,
        "a record is still open, though other rows come over a week later. It covers them all"
        + (f", and makes {share:.0%} of the fleet's down time" if share > _MUCH_DOWN_TIME else "")
        + ". Close it in the log.",
        "serious" if share > _MUCH_DOWN_TIME else "warning",
    )
    yield from about(
        "silent_vehicles",
        quality.silent_vehicles,
        "a stay lasted longer than its state's `max_hours`. The time from then to the next change is not counted.",
    )
    yield from about(
        "stuck_vehicles",
        sorted(set(quality.stuck_vehicles) - set(long_open)),
        "the last stay is far longer than any other, and all of it counts. If it really ended, close its "
        "record. If the vehicle left the fleet or its log stopped, add a roster or give the state a `max_hours`.",
    )
    yield from about(
        "vehicles_not_in_roster",
        quality.vehicles_not_in_roster,
        "not in the roster, and so counted from the window's start to its end.",
    )
    yield from about(
        "vehicles_without_rows",
        quality.vehicles_without_rows,
        "in the roster but in no log, and so not observed.",
    )
    yield from about(
        "vehicles_in_several_groups",
        quality.vehicles_in_several_groups,
        "listed in several groups. All of a vehicle's time counts in its newest group.",
    )
    yield from about(
        "look_alike_vehicles",
        quality.look_alike_vehicles,
        "these ids differ only in case or leading zeros, and count as different vehicles.",
    )


def _share_in_last_stays(con: Connection, vehicles: Sequence[str]) -> float:
    """The part of all down time that lies in these vehicles' unfinished stays."""
    query = """
        SELECT sum(end_us - start_us) FILTER (next_id IS NULL AND vehicle IN (SELECT unnest(?)))
            / nullif(sum(end_us - start_us), 0)
        FROM stays JOIN states USING (state_id) JOIN vehicles USING (vehicle_id)
        WHERE NOT available"""
    return value(con, query, list(vehicles)) or 0.0


def _label(config: Config, number: int) -> str:
    return config.sources[number - 1].label(number)


def _about_sources(con: Connection, config: Config, window: Window) -> Iterator[Finding]:
    """Beside other sources, one that starts late or stops early looks like a time without its events."""
    if len(config.sources) < 2:
        return
    spans = con.execute(f"""
        SELECT sources.position + 1, min(start_us), max(start_us), count(*)
        FROM used_rows JOIN sources USING (source_id) WHERE {WHOLE_HISTORY}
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


def _about_window(history: History, seen: int) -> Iterator[Finding]:
    con, config, window = history.con, history.config, history.window
    notable = _notable_us(window)
    # Odometer readings show as well that the logs reach so far.
    reach = "SELECT least(min(time_us), ?), greatest(max(time_us), ?) FROM readings"
    first_us, last_us = con.execute(reach, history.recorded_us).fetchall()[0]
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
            f"fleet.size is {config.fleet.size}, but the logs show only {plural(seen, 'vehicle')}. "
            "If the others never failed, availability is understated: list all in a roster."
        )
        yield Finding("vehicles_unobserved", "warning", "fleet.size", message)
