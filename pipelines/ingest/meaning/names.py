"""Look-ups from the spellings in `pending` to vehicles, states and labels. Each distinct spelling is read once."""

from collections.abc import Callable, Iterable, Mapping

from ....models.definitions import State
from ....models.errors import InputError
from ...config import Log, Odometers, Source
from ...config.schema import IGNORE
from ...text.spelling import fold, matches, present_ids, tidy
from ...warehouse.connection import Connection, look_up
from ...warehouse.declarations import Table
from ...warehouse.store.cells import READING
from ...warehouse.store.fleet import VEHICLES
from ...warehouse.store.rows import CODES
from ..fetching.mapping import CELL_JOINT

MAX_VEHICLES = 100_000
MAX_DISTINCT_LABELS = 200_000
# What databases, R, pandas and people write for an absent value. In a time, a spreadsheet's error is none.
BLANKS = (
    "",
    "null",
    "(null)",
    "<null>",
    "nan",
    "nat",
    "none",
    "\\n",
    "na",
    "n/a",
    "n.a.",
    "<na>",
    "-",
    "--",
    "—",
)
_ABSENT = {*BLANKS, "#n/a", "#ref!", "#value!", "#name?", "#div/0!", "#num!", "#null!"}


def look_up_names(con: Connection, log: Log, renamed: Mapping[str, str]) -> None:
    """Make `vehicle_names` and `labels`, entering new vehicles into the store."""
    missing = _ABSENT | set(map(fold, log.missing))
    names, present = {}, present_ids(renamed)
    for spelling in _distinct(con, "vehicle", MAX_VEHICLES, log):
        parts = [tidy(part) for part in spelling.split(CELL_JOINT)]
        name = "/".join(part.replace("/", "//") for part in parts) if len(parts) > 1 else parts[0]
        if "\ufffd" not in name and not missing.intersection([name.casefold(), *map(str.casefold, parts)]):
            names[spelling] = present.get(name, name)
    numbers = _numbered(con, VEHICLES, names.values())
    look_up(
        con,
        "vehicle_names",
        "spelling VARCHAR, vehicle_id INTEGER",
        [(s, numbers[n]) for s, n in names.items()],
    )
    labels = {
        text
        for column in ("component", "group_name")
        for text in _distinct(con, column, MAX_DISTINCT_LABELS, log)
    }
    look_up(
        con,
        "labels",
        "spelling VARCHAR, tidy VARCHAR",
        [(t, tidy(t)) for t in labels if fold(t) not in _ABSENT],
    )


def look_up_codes(con: Connection, source: Source, states: Mapping[str, State]) -> None:
    """Make `code_states`, entering new codes into the store. A code in several columns is their cells joined by "/"."""
    meaning_of = code_reader(source, states)
    numbers = {name: number for number, name in enumerate(states)}
    rows = []
    for spelling in {"", *_distinct(con, "code", MAX_DISTINCT_LABELS, source)}:
        cells = [tidy(cell) for cell in spelling.split(CELL_JOINT)]
        if len(cells) > 1:
            cells = ["" if fold(cell) in _ABSENT else cell for cell in cells]
        code = "/".join(cells) if any(cells) else ""
        target = meaning_of(code)
        state_id = READING if isinstance(source, Odometers) else numbers.get(target)
        rows.append((spelling, code, state_id, target == IGNORE))
    code_ids = _numbered(con, CODES, (code for _, code, *_ in rows if code))
    look_up(
        con,
        "code_states",
        "spelling VARCHAR, code_id INTEGER, state_id SMALLINT, ignored BOOLEAN",
        [(spelling, code_ids.get(code), *meaning) for spelling, code, *meaning in rows],
    )


def code_reader(source: Source, states: Mapping[str, State]) -> Callable[[str], str]:
    """From a code to its state, "ignore" or "": exact codes first, then patterns in order, then states' names."""
    exact = {fold(code): target for code, target in source.codes.items()}
    patterns = [(code, target) for code, target in source.codes.items() if "*" in code or "?" in code]
    own_names = {fold(name): name for name in states}

    def meaning_of(code: str) -> str:
        by_pattern = next((target for pattern, target in patterns if matches(pattern, code)), None)
        if "\ufffd" in code or (not code and by_pattern != IGNORE):
            by_pattern = None  # a damaged or empty code is not what a catch-all was written for
        return source.state or exact.get(fold(code)) or by_pattern or own_names.get(fold(code), "")

    return meaning_of


def _numbered(con: Connection, table: Table, texts: Iterable[str]) -> dict[str, int]:
    """The number of each text in a table of numbers and texts. Those that are new are entered."""
    number, text = (column.name for column in table.columns)
    known = dict(con.execute(f"SELECT {text}, {number} FROM {table.name}").fetchall())
    new = {one: index for index, one in enumerate(sorted(set(texts) - known.keys()), len(known))}
    table.insert_columns(con, {text: list(new), number: list(new.values())})
    return known | new


def _distinct(con: Connection, column: str, most: int, log: Log) -> list[str]:
    found = con.execute(
        f"SELECT DISTINCT {column} FROM pending WHERE {column} IS NOT NULL LIMIT {most + 1}"
    ).fetchall()
    if len(found) > most:
        key = column.removesuffix("_name")
        raise InputError(
            f"{log.path[0] if log.path else 'The query'}: its `{key}` column has over {most:,} distinct values, "
            "which is the limit. Name the right column."
        )
    return [text for (text,) in found]
