"""The data's part of the summary. docs/reference/summary.md explains each oddity."""

import datetime as dt
from dataclasses import dataclass

from ....models.serialising import FromState, ToState
from ..facts import RowCounts


@dataclass(frozen=True, kw_only=True)
class FileFacts(RowCounts):
    """A version of a file, as in the warehouse's `files`."""

    file: str
    source: int
    sha256: str
    bytes: int
    run_id: str
    left_out: str | None
    format: str | None
    encoding: str | None
    delimiter: str | None
    header_line: int | None
    sheets: tuple[str, ...] | None
    date_order: str | None
    newest_first: bool | None
    first_time: dt.datetime | None
    last_time: dt.datetime | None
    lines_skipped: int


@dataclass(frozen=True)
class RejectedRow:
    file: str
    sheet: str | None
    line: int
    reason: str


@dataclass(frozen=True)
class Rejects:
    """The rows rejected for one kind of reason, and the first of them."""

    reason: str
    count: int
    example: RejectedRow


@dataclass(frozen=True)
class ForbiddenTransition:
    """A move that its state's `next` does not list."""

    source: FromState
    target: ToState
    count: int


@dataclass(frozen=True)
class ThinDay:
    """A local day on which a source, by its place in the config, has far fewer rows than usual."""

    source: int
    day: str
    rows: int
    usual: int


@dataclass(frozen=True, kw_only=True)
class Quality:
    """What is odd in the data. `files` lists the last 200 of `file_count`."""

    rejects: tuple[Rejects, ...]
    overlaps: int
    open_records: int
    repeated_hour_times: int
    skipped_hour_times: int
    rows_outside_window: int
    rows_outside_observation: int
    silent_stays: int
    shared_ids: tuple[str, ...]
    instant_states: tuple[str, ...]
    silent_vehicles: tuple[str, ...]
    stuck_vehicles: tuple[str, ...]
    long_open_vehicles: tuple[str, ...]
    vehicles_not_in_roster: tuple[str, ...]
    vehicles_without_rows: tuple[str, ...]
    vehicles_in_several_groups: tuple[str, ...]
    look_alike_vehicles: tuple[str, ...]
    hidden_failure_records: int
    forbidden_transitions: tuple[ForbiddenTransition, ...]
    thin_days: tuple[ThinDay, ...]
    file_count: int
    files: tuple[FileFacts, ...]


@dataclass(frozen=True, kw_only=True)
class QualityPart:
    quality: Quality | None = None
