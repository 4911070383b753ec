"""How the workshop was used, and whether a replay of the unchanged history gives the log back."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...models.arrays import Flags, Floats, Ints
from ...models.estimate import known
from ...models.findings import Finding
from ...models.instants import HOUR_US, from_us
from ...models.week import WEEKDAYS
from ...models.workshop import Workshop
from ..arrays import count_holding
from .clock import WorkshopClock
from .history import History, among
from .replay import Replay

# Gains are withheld where the unchanged replay misses the logged hours in the workshop by more than this share.
_FAR_OFF = 0.15
# Work outside the open hours or beyond the bays is a warning from this share on: of jobs, or of open time.
_OFTEN = 0.05

Kind = Literal["waiting", "work", "closed", "other"]


@dataclass(frozen=True)
class DownTimePart:
    """The logged down hours of one state. Time in a bay is split into `work` and, out of hours, `closed`."""

    kind: Kind
    state: str
    hours: float
    share: float


@dataclass(frozen=True)
class WorkshopUse:
    """The workshop as logged, and the check on its replay.

    `load` is the share of the bays' open hours that was worked. `logged_hours` and `replayed_hours` are the hours
    that vehicles waited for a bay or stood in one, and `replay_error` is the second over the first, less 1.
    `shuffled_hours` is the same in the shuffled rounds, if the history has any.
    Where the log does not tell waiting from work (`tells_waiting` is false), the figures of work are None.
    """

    bays: int
    weekly_open_hours: float
    jobs: int
    tells_waiting: bool
    load: float | None = None
    mean_wait_hours: float | None = None
    mean_work_hours: float | None = None
    down_time: tuple[DownTimePart, ...] = ()
    logged_hours: float | None = None
    replayed_hours: float | None = None
    replay_error: float | None = None
    replay_is_near: bool | None = None
    shuffled_hours: float | None = None


def workshop_use(replay: Replay) -> tuple[WorkshopUse, list[Finding]]:
    """Describe the workshop of a replay that has one, and say where the log does not fit it."""
    history, workshop, clock, jobs = replay.history, replay.workshop, replay.clock, replay.jobs
    assert workshop and clock
    stays, count = history.stays, int(jobs.begins.sum())
    open_hours = clock.open_between(history.start_us, history.end_us) / HOUR_US
    in_bays, lasted = _occupancy(history, jobs.works, clock)
    if reason := _why_waiting_is_unknown(workshop, jobs.waits, jobs.works, int(in_bays.max(initial=0))):
        message = (
            f"workshop: the log cannot tell waiting from work, since {reason}. Queues are left out, and no workshop "
            "lever can be replayed. That needs the time at which each vehicle enters a bay: log the wait before it "
            "as a state of its own, and name the two under `queue` and `work`."
        )
        use = WorkshopUse(workshop.bays, workshop.weekly_open_hours, count, tells_waiting=False)
        return use, [Finding("waiting_not_logged", "warning", "workshop", message)]

    worked = (clock.reading(stays.end) - clock.reading(stays.start)) / HOUR_US * jobs.works
    inside, error = among(history.states, workshop.queue + workshop.work), replay.replay_error
    use = WorkshopUse(
        bays=workshop.bays,
        weekly_open_hours=workshop.weekly_open_hours,
        jobs=count,
        tells_waiting=True,
        load=known(worked.sum() / workshop.bays / open_hours) if open_hours else None,
        mean_wait_hours=known((stays.end - stays.start)[jobs.waits].sum() / HOUR_US / count),
        mean_work_hours=known(worked.sum() / count),
        down_time=_down_time(history, workshop, worked),
        logged_hours=float(history.hours[inside].sum()),
        replayed_hours=float(replay.unchanged_hours[inside].sum()),
        replay_error=known(error),
        replay_is_near=abs(error) <= _FAR_OFF,
        shuffled_hours=replay.shuffled_hours,
    )
    findings = [
        *_far_off(use, error, int(in_bays.max(initial=0))),
        *(_order_matters(use) if use.replay_is_near and replay.order_matters else ()),
        *_outside_hours(replay, workshop, clock),
        *_beyond_bays(workshop, in_bays, lasted),
    ]
    return use, findings


def _why_waiting_is_unknown(workshop: Workshop, waits: Flags, works: Flags, most_in_bays: int) -> str | None:
    if not works.any():
        return f"no vehicle is ever in {_listed(workshop.work)}"
    if not workshop.queue:
        return "`queue` names no state"
    # Where a bay was always free, it is true that nobody waited.
    if not waits.any() and most_in_bays >= workshop.bays:
        return f"no vehicle ever goes from {_listed(workshop.queue)} to a bay"
    return None


def _listed(states: tuple[str, ...]) -> str:
    return " or ".join(f"'{name}'" for name in states)


def _occupancy(history: History, works: Flags, clock: WorkshopClock) -> tuple[Ints, Ints]:
    """Each number of vehicles that stood in bays together, and the open time for which it did."""
    starts, ends = np.sort(history.stays.start[works]), np.sort(history.stays.end[works])
    times = np.sort(np.append(starts, ends))
    return count_holding(starts, ends, times)[:-1], np.diff(clock.reading(times))


def _down_time(history: History, workshop: Workshop, worked: Floats) -> tuple[DownTimePart, ...]:
    totals, work = (
        history.hours.tolist(),
        np.bincount(history.stays.state, worked, len(history.states)).tolist(),
    )
    parts: list[tuple[Kind, str, float]] = []
    for (name, state), total, at_work in zip(history.states.items(), totals, work, strict=True):
        if name in workshop.work:
            parts.append(("work", name, at_work))
            parts.append(("closed", name, round(total - at_work, 6)))
        elif not state.available:
            parts.append(("waiting" if name in workshop.queue else "other", name, total))
    whole = sum(part[2] for part in parts)
    largest_first = sorted(parts, key=lambda part: -part[2])
    return tuple(DownTimePart(kind, name, h, h / whole) for kind, name, h in largest_first if h > 0)


def _far_off(use: WorkshopUse, error: float, most_in_bays: int) -> list[Finding]:
    if use.replay_is_near:
        return []
    cause = (
        "The workshop may have more bays or longer hours than the config says, or take short jobs first."
        if error > 0
        else "The workshop may have fewer bays or shorter hours than the config says, or vehicles may wait for "
        "something else, such as a mechanic or parts."
    )
    message = (
        f"workshop: replayed gains are withheld. With nothing changed, a replay through {use.bays} bays keeps "
        f"vehicles in the queue and the bays for {use.replayed_hours:,.0f} hours, and the log for "
        f"{use.logged_hours:,.0f}: {abs(error):.0%} {'more' if error > 0 else 'less'}, where {_FAR_OFF:.0%} is "
        f"allowed. {cause} The log has at most {most_in_bays} in bays at once. Check `bays`, `hours`, `days`, "
        "`work` and `queue`, or remove [workshop] to replay without queues."
    )
    return [Finding("replay_far_off", "warning", "workshop", message)]


def _order_matters(use: WorkshopUse) -> list[Finding]:
    cause = (
        "Long jobs or bad days came together, as in a campaign or a storm, and the gains count on more such spells."
        if (use.replayed_hours or 0) > (use.shuffled_hours or 0)
        else "Work seems to be booked to fit the bays."
    )
    message = (
        f"workshop: in their logged order the jobs spend {use.replayed_hours:,.0f} hours in the queue and the bays, "
        f"and shuffled {use.shuffled_hours:,.0f}. That is beyond chance, so gains are replayed in the logged order "
        f"alone. {cause}"
    )
    return [Finding("job_order_matters", "note", "workshop", message)]


def _outside_hours(replay: Replay, workshop: Workshop, clock: WorkshopClock) -> list[Finding]:
    """Work that began or ended while the workshop was closed. Standing in a bay overnight is no such thing."""
    history, stays, jobs = replay.history, replay.history.stays, replay.jobs
    began = jobs.works & stays.start_seen & ~clock.is_open(stays.start)
    ended = jobs.works & stays.end_seen & ~clock.is_open(stays.end)
    if not (count := int((began | ended).sum())):
        return []
    example = from_us(int(np.where(began, stays.start, stays.end)[began | ended].max()), history.zone)
    total = int(jobs.works.sum())
    message = (
        f"workshop: {count:,} of {total:,} stays in {_listed(workshop.work)} began or ended outside the open hours "
        f"({workshop.hours} on {', '.join(workshop.days)}), most recently on {WEEKDAYS[example.weekday()]} "
        f"{example:%Y-%m-%d at %H:%M}. Only time within the open hours counts as work. If the workshop does work "
        "at such times, correct `hours` and `days`."
    )
    return [
        Finding("work_outside_hours", "warning" if count >= _OFTEN * total else "note", "workshop", message)
    ]


def _beyond_bays(workshop: Workshop, in_bays: Ints, lasted: Ints) -> list[Finding]:
    if not (beyond := lasted[in_bays > workshop.bays].sum()):
        return []
    share = beyond / lasted.sum()
    message = (
        f"workshop: the log has up to {in_bays.max()} vehicles in {_listed(workshop.work)} at once, and `bays` is "
        f"{workshop.bays}. There were too many for {share:.1%} of the open hours. Check `bays`, and look for work "
        "orders that nobody closed."
    )
    return [Finding("bays_exceeded", "warning" if share >= _OFTEN else "note", "workshop", message)]
