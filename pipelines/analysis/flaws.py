"""A warning for each flaw of the data that can move a figure."""

from collections.abc import Iterator
from typing import Any

from ..config import Config
from ..instants import DAY_US
from ..reconstruct import Window
from ..spelling import some
from ..warehouse.connection import Connection

# A gap in which so many rows were due is no chance: e to the -7 is a thousandth.
_SURPRISING_ROWS = 7
_ABOUT_VEHICLES = {
    "silent_vehicles": "stayed in one state beyond its max_hours, and are unobserved until it next changes.",
    "stuck_vehicles": "end in a stay far longer than any other, all of which counts. If they left the fleet or "
    "their log stopped, give the state a max_hours or add a roster.",
    "long_open_vehicles": "have a record that is still open over a week after later rows, and it covers them all. "
    "Close it in the log.",
    "vehicles_not_in_roster": "are not in the roster, and count from the window's start to its end.",
    "vehicles_without_rows": "are in the roster but in no log, so their time is not observed.",
    "vehicles_in_several_groups": "appear in several groups. All their time counts in the newest.",
    "look_alike_vehicles": "have ids that differ only in case or leading zeros, and count as different vehicles.",
}


def flaw_warnings(
    con: Connection, config: Config, window: Window, data: dict[str, Any], quality: dict[str, Any]
) -> list[str]:
    return [
        *_about_states(config),
        *_about_rows(data, quality),
        *_about_window(config, window, data["vehicles"]),
        *_about_sources(con, window),
    ]


def _about_states(config: Config) -> Iterator[str]:
    if all(state.available for state in config.states.values()):
        yield "Every state counts as available. Set available = false on those that are down time."


def _about_rows(data: dict[str, Any], quality: dict[str, Any]) -> Iterator[str]:
    if quality["rejects"]:
        kinds = ", ".join(f"{kind['reason']} {kind['count']:,}" for kind in quality["rejects"])
        share = f"{data['rows_rejected']:,} of {data['rows_read']:,}"
        yield f"{share} rows were rejected ({kinds}). The table `rejects` lists them."
    if moves := quality["forbidden_transitions"]:
        listed = some(f"{move['from']} -> {move['to']} ({move['count']:,})" for move in moves)
        yield f"Transitions that `next` does not allow were seen, so events may be missing: {listed}."
    if hidden := quality["hidden_failure_records"]:
        yield (
            f"{hidden:,} failure records count as no failure, as another state covers them or the vehicle is "
            "unobserved then. If they should count, raise the failure state's priority, or mark the "
            "covering state as a failure."
        )
    if outside := quality["rows_outside_observation"]:
        yield (
            f"{outside:,} rows lie where their vehicle is not observed: outside its roster dates or, with no "
            "base_state, before its change log begins. They add no time."
        )
    if ids := quality["shared_ids"]:
        yield (
            f"The ids {some(ids)} each name records of different vehicles, times or components, and only one of "
            "each counts. If they are separate records, remove `id`, or give each depot a source of its own."
        )
    if states := quality["instant_states"]:
        yield (
            f"Most stays in {some(states)} last no time at all, so down time is understated. If the log has dates "
            "alone, map its time of day too."
        )
    if days := quality["thin_days"]:
        listed = some(f"{day['day']} in sources[{day['source']}]" for day in days)
        yield f"Some days have suspiciously few rows: {listed}. If exports are missing, the figures are off."
    for key, consequence in _ABOUT_VEHICLES.items():
        if quality[key]:
            yield f"Vehicles {some(quality[key])} {consequence}"


def _about_sources(con: Connection, window: Window) -> Iterator[str]:
    """Beside other sources, one that starts late or stops early looks like a time without its events."""
    spans = con.execute("""
        SELECT sources.position + 1, min(start_us), max(start_us), count(*)
        FROM store.used_rows JOIN store.sources USING (source_id) GROUP BY ALL ORDER BY ALL""").fetchall()
    for number, first, last, rows in spans if len(spans) > 1 else ():
        for side, gap in (("first", first - window.estimate_from_us), ("last", window.end_us - last)):
            if gap > _notable_us(window) and gap * (rows - 1) > _SURPRISING_ROWS * max(last - first, DAY_US):
                yield (
                    f"sources[{number}] has no row in the {side} {gap / DAY_US:,.0f} days of the window. If its "
                    "exports do not cover that time, add them or narrow fleet.start and fleet.end."
                )


def _notable_us(window: Window) -> int:
    return max(2 * DAY_US, (window.end_us - window.estimate_from_us) // 20)


def _about_window(config: Config, window: Window, seen: int) -> Iterator[str]:
    notable = _notable_us(window)
    if (empty := window.end_us - window.last_record_us) > notable:
        yield (
            f"The window runs {empty / DAY_US:,.0f} days past the last record, and vehicles count as staying as they "
            "were. If the logs do not reach that far, mend or remove fleet.end."
        )
    if config.fleet.base_state and (empty := window.first_record_us - window.start_us) > notable:
        yield (
            f"The window starts {empty / DAY_US:,.0f} days before the first record, and that time counts as "
            f"'{config.fleet.base_state}'. If the logs do not reach that far back, mend or remove fleet.start."
        )
    if config.fleet.size and config.fleet.size > seen:
        yield (
            f"fleet.size is {config.fleet.size}, but only {seen} vehicles are observed, and the figures per vehicle "
            "are theirs. If the others never failed, availability is understated: list all in a roster."
        )
