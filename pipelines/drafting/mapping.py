"""Guess one table's mapping: its times, then its vehicle, then what kind of log it is, then the rest."""

import itertools
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Literal

import numpy as np

from ...models.arrays import Floats
from . import words
from .choices import Chooser, Option
from .codes import cancelling_column, has_even_steps, state_options, work_of_codes, work_options
from .columns import Column, Labels, share_of, successive_rows, together
from .details import component_options, cost_options, id_options, odometer_options
from .stamps import DAY
from .tables import Table
from .timing import Timing, timing_options, unit_options
from .vehicles import header_score, vehicle_options

Kind = Literal["changes", "history", "intervals", "events", "readings"]
"""Rows that start a state; that give every state with its end; stops with an end; stops without; meter readings."""


@dataclass(frozen=True)
class LogMapping:
    """What a table's columns mean. With `path_pattern`, the vehicle is a part of each file's name."""

    kind: Kind
    vehicle: tuple[Column, ...]
    path_pattern: str | None
    timing: Timing
    duration_unit: str | None
    code: Column | None
    work: dict[str, words.Work]
    status: Column | None
    component: Column | None
    id: Column | None
    cost: Column | None
    odometer: Column | None

    @property
    def distance_unit(self) -> str | None:
        """The unit that the odometer's header names, if it names one."""
        units = {"km": words.KILOMETRES, "mi": words.MILES}
        return next((unit for unit in units if self.odometer and self.odometer.says(units[unit])), None)

    @property
    def has_unknown_lengths(self) -> bool:
        """Whether some rows have no length. Empty ends are open orders, unless the vehicles mostly went on after."""
        if self.kind != "intervals" or not self.timing.end:
            return self.kind == "events" or bool(self.timing.duration and self.timing.duration.filled < 1)
        starts, empty = self.timing.start.seconds, np.isnan(self.timing.end.seconds)
        earlier, later = successive_rows(together(*(column.labels for column in self.vehicle)), starts)
        overtaken = (empty[earlier] & (starts[later] - starts[earlier] > DAY)).sum()
        return bool(overtaken >= max(3, 0.5 * (empty & ~np.isnan(starts)).sum()))

    def columns(self) -> dict[str, tuple[Column, ...]]:
        """The columns under each key of the config."""
        listed = {
            "vehicle": () if self.path_pattern else self.vehicle,
            "time": self.timing.start.columns,
            "end": self.timing.end.columns if self.timing.end else (),
            "duration": (self.timing.duration,),
            "code": (self.code, self.status),
            "component": (self.component,),
            "id": (self.id,),
            "cost": (self.cost,),
            "reading" if self.kind == "readings" else "odometer": (self.odometer,),
        }
        return {key: kept for key, columns in listed.items() if (kept := tuple(filter(None, columns)))}


def guess_mapping(table: Table, chooser: Chooser, known: Collection[str] = ()) -> LogMapping | None:
    """None if the table has no time or no vehicle. `known` are the vehicles of other tables."""
    stamps = table.stamps
    if not stamps:
        return None
    timing = chooser.pick("times", timing_options(stamps, table.columns))
    unit = chooser.pick("unit of the duration", unit_options(timing.duration)) if timing.duration else None
    starts, lengths = timing.start.seconds, timing.lengths()
    timed = {*timing.columns, *(column for stamp in stamps for column in stamp.columns)}
    free = [column for column in table.columns if column.values and column not in timed]

    pattern, from_path = _named_by_files(table, starts) or (None, None)
    options = list(vehicle_options([*free, *filter(None, [from_path])], starts, lengths, known))
    if not options:
        return None
    vehicle = chooser.pick("vehicle", options)
    vehicles = together(*(column.labels for column in reversed(vehicle)))
    free = [column for column in free if column not in vehicle]

    def take(subject: str, found: Iterable[Option[Column]], without: float = 0.0) -> Column | None:
        """One of the free columns, or none, which scores `without`."""
        offered: list[Option[Column | None]] = [
            Option(o.value, o.label, o.score) for o in found if o.score > 0
        ]
        chosen = chooser.pick(subject, [*offered, Option(None, "none", without)]) if offered else None
        if chosen:
            free.remove(chosen)
        return chosen

    odometer = take("odometer", odometer_options(free, vehicles, starts))
    gives_states = not timing.has_length or _leaves_no_gaps(vehicles, starts, lengths)
    code = take("state", state_options(free, vehicles, starts), without=1.0) if gives_states else None
    kind: Kind = (
        ("history" if code else "intervals") if timing.has_length else "changes" if code else "events"
    )
    if kind == "events" and odometer and _are_readings(table, free, vehicles, starts):
        kind, free = "readings", []
    work, status, order, cost = {}, None, None, None
    if kind in ("intervals", "events"):
        code = take("kind of work", work_options(free, vehicles, starts), without=0.75)
        work = work_of_codes(code, vehicles, starts) if code else {}
        status = cancelling_column(free)
        cost = take("cost", cost_options(free))
        closed = ~np.isnan(lengths) | (timing.end is None)
        order = take("id", id_options(free, table.origin, vehicles, starts, closed))
    component = take("component", component_options([column for column in free if column is not status]))
    pattern = pattern if from_path in vehicle else None
    return LogMapping(
        kind, vehicle, pattern, timing, unit, code, work, status, component, order, cost, odometer
    )


def _leaves_no_gaps(vehicles: Labels, starts: Floats, lengths: Floats) -> bool:
    """Whether most of a vehicle's records begin as the one before ends."""
    earlier, later = successive_rows(vehicles, starts)
    gaps = starts[later] - starts[earlier] - lengths[earlier]
    return share_of(np.abs(gaps) <= np.maximum(60, 0.05 * lengths[earlier])) > 0.6


def _are_readings(table: Table, others: Sequence[Column], vehicles: Labels, starts: Floats) -> bool:
    """Whether rows with an odometer are only readings: by the file's name, or as they come often or evenly."""
    if table.topic or any(column.says(words.COMPONENT, words.FAULT) for column in others):
        return table.topic == "readings"
    earlier, later = successive_rows(vehicles, starts)
    return (
        bool(has_even_steps(vehicles, starts)) or share_of(starts[later] - starts[earlier] <= 4 * DAY) > 0.7
    )


def _named_by_files(table: Table, starts: Floats) -> tuple[str, Column] | None:
    """A pattern for the files' names, and the part that differs, if no header names a vehicle.

    Files of different vehicles cover the same period, where monthly files follow each other.
    """
    names = [PurePosixPath(part.name).name for part in table.parts]
    if len(set(names)) < 2 or any(header_score(column) > 2 for column in table.columns):
        return None
    in_time = table.origin[np.argsort(starts, kind="stable")]
    if (np.diff(in_time) != 0).sum() < 1.5 * len(names):
        return None
    before = re.sub(r"\d*$", "", _common_start(names))
    after = re.sub(r"^[^\W_]*", "", _common_start([name[len(before) :][::-1] for name in names])[::-1])
    ids = [name.removeprefix(before).removesuffix(after) for name in names]
    return f"{before}{{vehicle}}{after}", Column(
        f"{before}... in the file's name", [ids[n] for n in table.origin]
    )


def _common_start(texts: Sequence[str]) -> str:
    alike = itertools.takewhile(lambda letters: len(set(letters)) == 1, zip(*texts, strict=False))
    return "".join(letters[0] for letters in alike)
