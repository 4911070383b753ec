"""The text of the config, with each guess marked as one."""

import glob
import itertools
import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path, PurePosixPath

from ..config.schema import IGNORE
from ..ingest.fetching.discovery import find_files
from ..text.numbers import plural
from ..text.spelling import some
from . import words
from .choices import one_line
from .columns import Column
from .details import currency_of, decimal_mark
from .rosters import RosterDraft
from .stamps import is_time, likeliest_order, order_is_proved
from .states import BASE_STATE, FAILURE_STATE, PLANNED_STATE, States, kind_of
from .survey import SourceDraft, Survey
from .tables import Part
from .vehicles import placeholders

KINDS = {
    "changes": "a change log, where each row starts a state",
    "history": "an interval log that gives every state",
    "intervals": "an interval log, where each row is a stop with its own end",
    "events": "a list of events, with no down time",
    "readings": "odometer readings",
}
_REMARKS = {
    "vehicle": '; if several columns together name a vehicle, list them: ["Depot", "Number"]',
    "end": "; an empty cell is a record still open",
    "component": ": what failed",
    "id": ": a later row with the same id replaces the earlier",
    "cost": ": the whole cost of the order",
}
_DELIVERIES = """: what a changed file means
#   "add": no row ever leaves.  "replace": each export is the whole history.
#   "window": it is the whole of the period that it covers.  "open": it lists the orders still open."""
_CODES_LISTED = 30
# A code this rare that no word explains is more likely a typing error than a state.
_RARE_SHARE = 0.0005
_SUGGESTIONS = [
    "\n# [tasks.peak]  # how many vehicles are needed at once, and when",
    "# required = 50",
    "# target = 0.95  # the share of days on which you want to have them",
    '# at = "07:30"',
    '# days = ["mon", "tue", "wed", "thu", "fri"]',
    "\n# [scenarios.M2]  # what if half of the repeat repairs had not happened?",
    "# remove_secondary = 0.5",
]


def config_text(survey: Survey, root: Path, rejected: Mapping[str, float]) -> tuple[str, States]:
    """The config, and its states. `rejected` gives the share of rows that must be let pass in some files."""
    states = States()
    has_base = all(draft.mapping.kind in ("intervals", "events") for draft in survey.logs)
    if has_base:
        states.add(BASE_STATE)
    body, failure = [], FAILURE_STATE
    names = iter(_source_names([*survey.logs, *survey.odometers]))
    units = [unit for draft in (*survey.odometers, *survey.logs) if (unit := draft.mapping.distance_unit)]
    has_meters = any(draft.mapping.odometer for draft in (*survey.odometers, *survey.logs))
    unit = next(iter(units), "km") if has_meters else None
    for draft in survey.logs:
        body += _source(draft, next(names), root, unit, rejected)
        if draft.mapping.kind in ("changes", "history"):
            body += _conditions(draft, states)
            # These logs come first. If they give the failures, work orders give only the repairs that follow.
            failure = "repair" if states.named("failure", True) else failure
        else:
            body += _stops(draft, survey, states, failure)
    # Stops that follow each other, such as a wait and then a repair, look like a log of every state.
    has_changes = any(draft.mapping.kind == "changes" for draft in survey.logs)
    if not has_changes and states.named("available", False) == list(states.settings):
        has_base = True
        states.add(BASE_STATE)
    for draft in survey.odometers:
        body += _source(draft, next(names), root, unit, rejected)
    if survey.roster:
        body += _roster(survey.roster, root)
    lines = [*_fleet(survey, root, unit, has_base=has_base), *body, *_states(states), *_SUGGESTIONS]
    return "\n".join(lines) + "\n", states


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _toml(name)


def _comment(text: str) -> str:
    return f"# {one_line(text)}"


def _guess(key: str, value: object, remark: str = "") -> str:
    return f"{_key(key)} = {_toml(value)}  # guess{remark}"


def _fleet(survey: Survey, root: Path, distance_unit: str | None, *, has_base: bool) -> Iterator[str]:
    yield "# Drafted by `roadcall init`. Check each line marked `guess`: the figures depend on them.\n"
    yield "[fleet]"
    yield _guess("name", root.name or "Fleet")
    yield _guess("timezone", "UTC", '; if the times are local, give their zone, such as "Europe/Warsaw"')
    costs = [draft.mapping.cost for draft in survey.logs if draft.mapping.cost]
    if currency := next(filter(None, map(currency_of, costs)), None):
        yield _guess("currency", currency, ": shown beside money")
    else:
        yield '# currency = "EUR"  # shown beside money'
    if has_base:
        yield _guess("base_state", BASE_STATE, ": where a vehicle is between its records")
    if distance_unit:
        yield _guess("distance_unit", distance_unit, ': "km" or "mi"')
    if period := survey.period_of_readings():
        yield f"start = {period[0]}  # guess: failures are rare, so the odometer readings give the period"
        yield f"end = {period[1]}  # guess; exclusive. Remove it for nightly runs"
    else:
        yield "# start = 2026-01-01  # the observation window, if not from the first record to the last"
        yield "# end = 2026-07-01    # exclusive"


def _source_names(drafts: Sequence[SourceDraft]) -> list[str]:
    """A name for each source: its first file's, without the date. Equal ones are numbered."""
    names: list[str] = []
    for draft in drafts:
        path = PurePosixPath(draft.parts[0].name)
        stem = re.sub(r"[\W\d_]+", " ", path.name.partition(".")[0]).strip() or path.parent.name or "log"
        names.append(
            next(name for n in itertools.count(1) if (name := f"{stem} {n}".removesuffix(" 1")) not in names)
        )
    return names


def _source(
    draft: SourceDraft, name: str, root: Path, distance_unit: str | None, rejected: Mapping[str, float]
) -> Iterator[str]:
    mapping, found = draft.mapping, draft.parts[0].details
    dialect = [found.format, found.encoding, found.delimiter and f"separated by {found.delimiter!r}"]
    yield "\n" + _comment(f"guess: {KINDS[mapping.kind]}. Found: {', '.join(filter(None, dialect))}.")
    yield _comment(f"Columns: {some((column.name for column in draft.tables[0].columns), 40)}")
    for guess in draft.chooser.guesses:
        if guess.runners_up:
            yield _comment(f"Next best for the {guess.subject}: {'; '.join(guess.runners_up)}")
    yield "[[odometers]]" if mapping.kind == "readings" else "[[sources]]"
    yield f"name = {_toml(name)}  # keep it: it is how the warehouse knows this source"
    yield from _place(draft.parts, root)
    yield _guess("delivery", "open" if draft.lists_open_orders else "add", _DELIVERIES)
    if mapping.path_pattern:
        yield _guess("vehicle_from_path", mapping.path_pattern)
    for key, columns in mapping.columns().items():
        names = [column.name for column in columns]
        yield _guess(key, names if len(names) > 1 else names[0], _REMARKS.get(key, ""))
    if not mapping.timing.start.has_clock and mapping.kind != "readings":
        yield '# If a column holds the time of day, add it: time = ["Date", "Time"]. A date alone is midnight.'
    if mapping.duration_unit:
        yield _guess("duration_unit", mapping.duration_unit, ": seconds, minutes, hours or days")
    if mapping.has_unknown_lengths and not draft.lists_open_orders:
        yield _guess(
            "unknown_duration", "count", ": a row with no end or duration happened, for an unknown time"
        )
    if mapping.distance_unit not in (None, distance_unit):
        yield _guess("unit" if mapping.kind == "readings" else "odometer_unit", mapping.distance_unit)
    yield from _date_order(own for column in mapping.timing.columns for _, own in draft.everywhere(column))
    numbers = [column for column in (mapping.timing.duration, mapping.cost, mapping.odometer) if column]
    if mark := decimal_mark([own for c in numbers for _, own in draft.everywhere(c)], found.delimiter):
        yield _guess("decimal", mark, ": the other mark sets off thousands")
    if not mapping.path_pattern and (missing := placeholders(mapping.vehicle[-1])):
        yield _guess("missing", missing, ": ids that mean no vehicle")
    if draft.aliases:
        pairs = ", ".join(f"{_key(name)} = {_toml(others)}" for name, others in draft.aliases.items())
        yield f"aliases = {{ {pairs} }}  # guess: the same column under another header"
    if share := max(rejected.get(part.name, 0) for part in draft.parts):
        yield _guess(
            "max_rejected_share", min(math.ceil(20 * share + 1) / 20, 1), ": so many rows cannot be used"
        )


def _roster(roster: RosterDraft, root: Path) -> Iterator[str]:
    yield "\n[roster]  # guess: this file lists each vehicle once"
    yield from _place(roster.table.parts, root)
    yield from (_guess(key, column.name) for key, column in roster.columns.items())
    yield from _date_order(roster.columns.values())


def _date_order(columns: Iterable[Column]) -> Iterator[str]:
    dates = [column for column in columns if column.mostly(is_time)]
    if not order_is_proved(dates):
        yield _guess(
            "date_order", likeliest_order(dates), ': the dates do not tell "dmy" from "mdy" or "ymd"'
        )


def _conditions(draft: SourceDraft, states: States) -> Iterator[str]:
    """The codes of a log that gives every state."""
    column = draft.mapping.code
    assert column is not None
    counts = {code: rows for code, rows in draft.count(column).items() if code}
    least = _RARE_SHARE * sum(counts.values())
    common = {code: rows for code, rows in counts.items() if rows >= least or kind_of(code)}
    are_states = draft.mapping.kind == "history" or column.says(r"\bstate|status|\bstan\b|zustand")
    targets = states.of_conditions(common, draft.chooser, are_states=are_states)
    yield '\n[sources.codes]  # each code\'s state, or "ignore" for one that does not change it'
    for code, rows in counts.items():
        if code in common:
            yield _guess(code, targets[code], f"; {plural(rows, 'row')}")
        else:
            yield _comment(
                f"{_key(code)} = {_toml(IGNORE)}  # {plural(rows, 'row')}, rejected until the code is mapped"
            )


def _stops(draft: SourceDraft, survey: Survey, states: States, failure: str) -> Iterator[str]:
    """The state or the codes of a log of stops. A row that is no planned work is in the state `failure`."""
    mapping = draft.mapping
    beside_failures = any(other.tables[0].topic == "failure" for other in survey.logs)
    only = PLANNED_STATE if draft.tables[0].topic == "planned" and beside_failures else failure
    if not mapping.code and not mapping.status:
        yield _guess("state", states.add(only), ": every row is one")
        if mapping.component and mapping.component.says(words.CODE):
            yield from _how_to_choose_codes(mapping.component.name, draft.count(mapping.component), only)
        return
    yield '\n[sources.codes]  # each code\'s state, or "ignore" for rows that are no stop'
    for status, rows in draft.count(mapping.status).items() if mapping.status else ():
        if words.says(status, words.CANCELLED):
            yield _guess(f"*/{status}" if mapping.code else status, IGNORE, f"; {plural(rows, 'row')}")
    if not mapping.code:
        yield from (_guess(code, states.add(only)) for code in ("", "*"))
        return
    counts = draft.count(mapping.code)
    for code, state in states.of_stops(counts, mapping.work, draft.chooser, failure).items():
        yield _guess(f"{code}/*" if mapping.status else code, state, f"; {plural(counts[code], 'row')}")


def _how_to_choose_codes(column: str, counts: Mapping[str, int], state: str) -> Iterator[str]:
    yield "# If only some rows are, replace `state` with these two lines, and list the codes or patterns:"
    yield _comment(f"code = {_toml(column)}")
    yield _comment(f'codes = {{ {_toml(next(iter(counts))[:2] + "*")} = "{state}", "*" = "ignore" }}')
    yield _comment(f"Codes: {some((f'{code} ({rows:,})' for code, rows in counts.items()), _CODES_LISTED)}")


def _place(parts: Sequence[Part], root: Path) -> Iterator[str]:
    files = list(dict.fromkeys(part.name for part in parts))
    yield f"path = {_toml(_paths(files, root))}"
    sheets = [part.sheet for part in parts if part.sheet]
    if len(files) == 1 and 0 < len(sheets) < parts[0].sheet_count:
        yield _guess("sheets", sheets, ": the other sheets have other columns")


def _paths(files: Sequence[str], root: Path) -> str | Sequence[str]:
    """A pattern, so that later exports are found too, if one names exactly these files."""
    if len(files) == 1:
        return files[0]
    first = PurePosixPath(files[0])
    folder = "" if str(first.parent) == "." else f"{glob.escape(str(first.parent))}/"
    patterns = [f"{folder}*{first.suffix}", folder + re.sub(r"\d[\d_-]*", "*", glob.escape(first.name))]
    patterns += [
        f"{glob.escape(str(parent))}/**/*{first.suffix}" for parent in first.parents[1:3] if "=" in folder
    ]
    return next((pattern for pattern in patterns if find_files([pattern], root).keys() == set(files)), files)


def _states(states: States) -> Iterator[str]:
    yield "\n# States are available unless they say otherwise. Entering a `failure` state is a failure."
    yield "# Give them a cost_per_hour to see what disruption costs, and a priority where records overlap."
    for name, settings in states.settings.items():
        yield f"\n[states.{_key(name)}]" + ("" if settings else "  # guess: available")
        yield from (_guess(key, setting) for key, setting in settings.items())
