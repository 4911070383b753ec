"""Write the config for a set of logs, with each guess marked as one."""

import glob
import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath

from ...models.errors import InputError
from ..config.schema import MAX_STATES
from ..ingest.dates import decide_order, readings
from ..ingest.discovery import find_files
from ..spelling import fold, some
from .columns import date_of
from .states import BASE_STATE, FAILURE_STATE, flags_of, kind_of, propose_states
from .survey import SourceDraft, survey_logs

_MOST_INTERVAL_STATES = 12
_CODES_LISTED = 30
# A code this rare that no word explains is more likely a typo than a state.
_RARE_SHARE = 0.0005
_NO_VEHICLE = {"0", "0000", "9999", "noid", "no id", "unknown", "unk", "?", "brak"}
_GUESSES = {
    "vehicle": 'guess; if several columns together name a vehicle, list them: ["Depot", "Number"]',
    "time": "guess",
    "end": "guess; an empty cell is a record still open",
    "duration": "guess",
    "code": "guess",
    "component": "guess: what failed",
    "id": "guess: a later row with the same id replaces the earlier",
}
States = dict[str, dict[str, bool]]


def write_config(logs: Sequence[Path], target: Path) -> list[str]:
    """Returns what to tell the user."""
    if target.is_dir():
        target /= "fleet.toml"
    if target.exists():
        raise InputError(f"{target} exists, and init never overwrites a config. Name another with --out.")
    if not logs:
        raise InputError("init needs the logs to look at, such as `roadcall init logs/*.csv`.")
    root, files = target.absolute().parent, {}
    for log in logs:
        if not (found := find_files([str(log.absolute())], root)):
            raise InputError(f"{log}: no such file. Check the path.")
        files |= {name: path for name, path in found.items() if not path.name.startswith("~$")}
    drafts, notes = survey_logs(files)
    rosters = [draft for draft in drafts if draft.lists_vehicles and len(drafts) > 1][:1]
    drafts = [draft for draft in drafts if draft not in rosters]
    states: States = {}
    only_intervals = all(draft.has_intervals for draft in drafts)
    if only_intervals:
        states[BASE_STATE] = flags_of(BASE_STATE)
    sources = [line for draft in drafts for line in _source(draft, root, states, only_intervals)]
    sources += [line for draft in rosters for line in _roster(draft, root)]
    text = "\n".join([*_fleet(root, only_intervals), *sources, *_states(states), *_SUGGESTIONS])
    try:
        with target.open("x", encoding="utf-8") as file:
            file.write(text + "\n")
    except (FileExistsError, FileNotFoundError, PermissionError) as error:
        raise InputError(f"{target} cannot be written ({error.strerror}). Name another with --out.") from None
    down = [name for name, flags in states.items() if flags.get("available") is False]
    return [
        *(f"Left out {note}" for note in notes),
        *(
            f"{some(d.files, 3)}: " + ", ".join(f"{role} = {' + '.join(d.names(role))}" for role in d.roles)
            for d in drafts
        ),
        f"Unavailable states: {some(down, 20) or 'none'}",
        f"Wrote {target}. Check the lines marked `guess`, then: roadcall run {target}",
    ]


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _toml(name)


def _comment(text: str) -> str:
    return "# " + "".join(letter if letter.isprintable() else " " for letter in text)


def _fleet(root: Path, only_intervals: bool) -> Iterator[str]:
    yield "# Drafted by `roadcall init`. Check each line marked `guess`: the figures depend on them.\n"
    yield "[fleet]"
    yield f"name = {_toml(root.name or 'Fleet')}  # guess"
    yield 'timezone = "UTC"  # guess; if the times are local, give their zone, such as "Europe/Warsaw"'
    if only_intervals:
        yield f'base_state = "{BASE_STATE}"  # guess: where a vehicle is between its records'
    yield "# start = 2026-01-01  # the observation window, if not from the first record to the last"
    yield "# end = 2026-07-01    # exclusive"


def _source(draft: SourceDraft, root: Path, states: States, only_intervals: bool) -> Iterator[str]:
    has_intervals, found = draft.has_intervals, draft.findings
    dialect = [found.format, found.encoding, found.delimiter and f"separated by {found.delimiter!r}"]
    kind = (
        "an interval log, where each row has its own end"
        if has_intervals
        else "a change log, where each row starts a state"
    )
    yield "\n" + _comment(f"guess: {kind}. Found: {', '.join(filter(None, dialect))}.")
    yield _comment(f"Columns: {some((column.name for column in draft.columns), 40)}")
    yield "[[sources]]"
    yield f"path = {_toml(_paths(draft, root))}"
    counts = draft.count_codes() if "code" in draft.roles else Counter()
    one_state = has_intervals and not 0 < len(counts) <= _MOST_INTERVAL_STATES
    for role, remark in _GUESSES.items():
        if (names := draft.names(role)) and not (role == "code" and one_state):
            yield f"{role} = {_toml(names if len(names) > 1 else names[0])}  # {remark}"
    if not any(":" in text for text in draft.roles["time"][-1].values) and len(draft.roles["time"]) == 1:
        yield '# If a column holds the time of day, add it: time = ["Date", "Time"]. A date alone is midnight.'
    if "duration" in draft.roles:
        units = {"seconds": r"\bsec", "hours": r"hour|\bhrs?\b|\bh\b|godz", "days": r"\bdays?\b"}
        unit = next(
            (u for u, words in units.items() if re.search(words, draft.roles["duration"][0].words)), "minutes"
        )
        yield f'duration_unit = "{unit}"  # guess: seconds, minutes, hours or days'
    if order := _doubtful_order(draft):
        yield f'date_order = "{order}"  # guess: the dates seen do not tell "dmy" from "mdy" or "ymd"'
    ids = set(draft.roles["vehicle"][0].values)
    # Where there is a vehicle 1, there may well be a vehicle 0.
    if missing := sorted(
        text for text in ids if fold(text) in _NO_VEHICLE and not (text == "0" and "1" in ids)
    ):
        yield f"missing = {_toml(missing)}  # guess: ids that mean no vehicle"
    if draft.aliases:
        pairs = ", ".join(f"{_key(name)} = {_toml(others)}" for name, others in draft.aliases.items())
        yield f"aliases = {{ {pairs} }}  # guess: the same column under another header"
    if one_state:
        yield from _one_state(draft, counts, states, FAILURE_STATE if only_intervals else "repair")
    else:
        yield from _codes(draft, counts, states, has_intervals)


def _roster(draft: SourceDraft, root: Path) -> Iterator[str]:
    yield "\n[roster]  # guess: this file lists each vehicle once"
    yield f"path = {_toml(_paths(draft, root))}"
    groups = [column.name for column in draft.columns if column.hint("group")]
    ends = draft.names("end") or [column.name for column in draft.columns if column.hint("end")]
    found = {"vehicle": draft.names("vehicle"), "start": draft.names("time"), "end": ends}
    for key, names in (found | {"group": groups}).items():
        if names:
            yield f"{key} = {_toml(names[0])}  # guess"
    if order := _doubtful_order(draft):
        yield f'date_order = "{order}"  # guess'


def _one_state(draft: SourceDraft, counts: Counter[str], states: States, state: str) -> Iterator[str]:
    states.setdefault(state, flags_of(state))
    yield f'state = "{state}"  # guess: every row is one'
    if counts:
        column = _toml(draft.names("code")[0])
        if "component" not in draft.roles:
            yield f"component = {column}  # guess: what failed"
        yield "# If only some rows are, replace `state` with these two lines, and list the codes or patterns:"
        yield _comment(f"code = {column}")
        yield _comment(f'codes = {{ {_toml(next(iter(counts))[:2] + "*")} = "{state}", "*" = "ignore" }}')
        yield _comment(
            f"Codes: {some((f'{code} ({count:,})' for code, count in counts.items()), _CODES_LISTED)}"
        )


def _codes(draft: SourceDraft, counts: Counter[str], states: States, has_intervals: bool) -> Iterator[str]:
    rare = {
        code for code, count in counts.items() if count < _RARE_SHARE * counts.total() and not kind_of(code)
    }
    are_states = re.search(r"\bstate|status|\bstan\b", draft.roles["code"][0].words) is not None
    common = {code: count for code, count in counts.items() if code not in rare}
    targets, proposed = propose_states(common, are_states=are_states, has_intervals=has_intervals)
    if len(proposed.keys() | states.keys()) > MAX_STATES:
        raise InputError(
            f"{some(draft.files, 1)}: '{draft.names('code')[0]}' has {len(counts):,} codes, and the limit is "
            f"{MAX_STATES} states. Write the config by hand, with patterns under `codes`."
        )
    states |= proposed | states
    yield '\n[sources.codes]  # each code\'s state, or "ignore" for one that does not change it'
    for code, count in counts.items():
        if code in rare:
            yield _comment(f'{_key(code)} = "ignore"  # {count:,} rows, rejected until the code is mapped')
        else:
            yield f"{_key(code)} = {_toml(targets[code])}  # guess; {count:,} rows"


def _paths(draft: SourceDraft, root: Path) -> str | list[str]:
    """A pattern, so that later exports are found too, if one names exactly these files."""
    first = PurePosixPath(next(iter(draft.files)))
    folder = "" if str(first.parent) == "." else f"{glob.escape(str(first.parent))}/"
    patterns = [f"{folder}*{first.suffix}", folder + re.sub(r"\d[\d_-]*", "*", glob.escape(first.name))]
    patterns += [
        f"{glob.escape(str(parent))}/**/*{first.suffix}" for parent in first.parents[1:3] if "=" in folder
    ]
    for pattern in patterns if len(draft.files) > 1 else ():
        if find_files([pattern], root).keys() == draft.files.keys():
            return pattern
    return list(draft.files) if len(draft.files) > 1 else str(first)


def _doubtful_order(draft: SourceDraft) -> str | None:
    """Where the dates seen prove no order, the one under which they lie closest together."""
    dates = {date_of(text) for text in draft.times}
    try:
        decide_order({("", text): 0 for text in dates}, None)
    except InputError:
        options = [found for text in dates if (found := readings(text)) and "" not in found]
        days = {
            order: [found[order] for found in options if order in found] for order in ("dmy", "mdy", "ymd")
        }
        return min((o for o in days if days[o]), key=lambda o: (-len(days[o]), max(days[o]) - min(days[o])))
    return None


def _states(states: States) -> Iterator[str]:
    yield "\n# States are available unless they say otherwise. Entering a `failure` state is a failure."
    yield "# Give them a cost_per_hour for risk in money, and a priority where records overlap."
    for name, flags in states.items():
        yield f"\n[states.{_key(name)}]" + ("" if flags else "  # guess: available")
        yield from (f"{flag} = {_toml(setting)}  # guess" for flag, setting in flags.items())


_SUGGESTIONS = [
    "\n# [tasks.peak]  # how many vehicles are needed at once, and when",
    "# required = 50",
    '# at = "07:30"',
    "\n# [scenarios.M2]  # what if half of the repairs that did not hold had held?",
    "# remove_secondary = 0.5",
]
