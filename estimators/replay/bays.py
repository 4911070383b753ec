"""Outages played through the workshop's bays, first come, first served.

Each job takes the bay that is free soonest: the recursion of Kiefer and Wolfowitz (1955, "On the theory of queues
with many servers"), on the workshop's own clock. A job keeps its bay while the workshop is closed.
"""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from heapq import heappop, heappush, heapreplace
from itertools import chain

import numpy as np

from ...models.arrays import Flags, Ints
from ..arrays import expand_ranges, latest
from .arrivals import Arrivals
from .clock import WorkshopClock
from .history import History, Jobs

_NO_JOB = -1


@dataclass(frozen=True, eq=False)
class Played:
    """The stays of a replay, cut off at the end of the history, and the outages that happened."""

    state: Ints
    start: Ints
    end: Ints
    outage: Ints
    outage_start: Ints


@dataclass(frozen=True)
class Bays:
    """`count` bays that work by `clock`. A wait for one is a stay in `queue_state`, unless the log names another."""

    count: int
    clock: WorkshopClock
    queue_state: int


def play_without_bays(history: History, lengths: Ints, arrivals: Arrivals) -> Played:
    """Replay a history in which each stay lasts `lengths`, whatever the other vehicles do."""
    outages = history.outages
    passed = np.append(0, np.cumsum(lengths))
    lasts = passed[outages.first + outages.count] - passed[outages.first]
    happened = _let_through(arrivals, lasts[arrivals.outage])
    outage, time = arrivals.outage[happened], arrivals.time[happened]
    owner, _, logged = _stays_of(history, outage)
    start = (time - passed[outages.first[outage]])[owner] + passed[logged]
    end = np.minimum(start + lengths[logged], history.end_us)
    return Played(history.stays.state[logged], np.minimum(start, history.end_us), end, outage, time)


def _let_through(arrivals: Arrivals, lengths: Ints) -> Flags:
    """Which outages of fixed lengths happen. Only those that would be held back if all others did need a look."""
    ends, lasting = arrivals.time + lengths, lengths > 0
    most_out = (
        np.cumsum(lasting) - lasting - np.searchsorted(np.sort(ends[lasting]), arrivals.time, side="right")
    )
    happened = most_out < arrivals.limit
    doubtful = np.flatnonzero(~happened)
    held_back: list[int] = []
    columns = (arrivals.time, ends, most_out, arrivals.limit)
    for row, now, end, out, limit in zip(doubtful, *(c[doubtful].tolist() for c in columns), strict=True):
        while held_back and held_back[0] <= now:
            heappop(held_back)
        if out - len(held_back) < limit:
            happened[row] = True
        else:
            heappush(held_back, end)
    return happened


def _stays_of(history: History, outage: Ints) -> tuple[Ints, Ints, Ints]:
    """The stays of these outages in a row: whose each is, where each outage's begin, and which logged one it copies."""
    count = history.outages.count[outage]
    owner, logged = expand_ranges(history.outages.first[outage], count)
    return owner, np.cumsum(count) - count, logged


def play(history: History, jobs: Jobs, lengths: Ints, arrivals: Arrivals, bays: Bays) -> Played:
    """Replay a history through a workshop.

    Parameters
    ----------
    history, jobs
        The log, and the part of each stay in the workshop.
    lengths
        Each stay's length under the levers.
    arrivals
        The outages that can happen.
    bays
        The workshop.
    """
    # From here on, a stay is one of an arrival. `logged` leads back to the stay that it copies.
    owner, firsts, logged = _stays_of(history, arrivals.outage)
    count = history.outages.count[arrivals.outage]
    state, length = history.stays.state[logged], lengths[logged]
    begins, ends, in_job = jobs.begins[logged], jobs.ends[logged], jobs.inside[logged]
    pauses = jobs.pauses[logged]

    # A leg is the time outside the workshop before an outage's first job, or after any job.
    leg_begins = np.roll(ends, 1)
    leg_begins[firsts] = True
    outside = np.where(in_job, 0, length)
    job, leg = np.cumsum(begins) - 1, np.cumsum(leg_begins) - 1
    leg_length = np.append(_sums(outside, leg_begins), 0)
    first_stays, last_stays = np.flatnonzero(begins), np.flatnonzero(ends)
    job_owner = owner[first_stays]
    stays_follow = last_stays < (firsts + count - 1)[job_owner]
    jobs_follow = np.diff(job_owner, append=-1) == 0
    first_job = np.full(len(count), _NO_JOB)
    first_job[job_owner[np.roll(~jobs_follow, 1)]] = np.flatnonzero(np.roll(~jobs_follow, 1))
    # Of jobs that arrive in the same instant, the one that the log served first goes first.
    waited = _sums(np.where(jobs.waits, history.stays.end - history.stays.start, 0)[logged], begins)

    happened, came, taken, left = _serve(
        arrivals,
        _Route(first_job, leg_length[leg[firsts]]),
        _Turns(
            _sums(length * in_job, begins),
            waited,
            leg_length[leg[last_stays] + 1] * stays_follow,
            jobs_follow,
            np.roll(pauses, -1)[last_stays],
        ),
        bays,
    )

    leg_start = np.append(0, left)[job + 1]
    leg_start = np.where(leg == leg[firsts][owner], arrivals.time[owner], leg_start)
    end = leg_start + _running_sums(outside, leg_begins)
    start = end - outside
    end[pauses] = came[job[pauses] + 1]
    keep = happened[owner] & ~in_job
    pieces = [(state[keep], start[keep], end[keep])]

    served = happened[job_owner]
    entered = np.clip(bays.clock.last_instant(taken), came, left)
    waits_in = np.where(jobs.waits[logged[first_stays]], state[first_stays], bays.queue_state)
    pieces.append((waits_in[served], came[served], entered[served]))

    rows = np.flatnonzero(happened[owner] & in_job & (jobs.works[logged] | ends))
    done = taken[job[rows]] + _running_sums(length * in_job, begins)[rows]
    end = np.clip(bays.clock.first_instant(done), entered[job[rows]], left[job[rows]])
    start = np.where(np.diff(job[rows], prepend=-1) == 0, np.roll(end, 1), entered[job[rows]])
    pieces.append((state[rows], start, end))
    state, start, end = (np.concatenate(part) for part in zip(*pieces, strict=True))
    start, end = np.minimum(start, history.end_us), np.minimum(end, history.end_us)
    return Played(state, start, end, arrivals.outage[happened], arrivals.time[happened])


def _sums(values: Ints, begins: Flags) -> Ints:
    """The sum from each place where `begins` holds up to the next."""
    return np.add.reduceat(values, np.flatnonzero(begins)) if begins.any() else values[:0]


def _running_sums(values: Ints, begins: Flags) -> Ints:
    """Cumulative sums that start anew wherever `begins` holds."""
    total = np.cumsum(values)
    return total - (total - values)[latest(begins)]


@dataclass(frozen=True, eq=False)
class _Route:
    """For each arrival: its first job, and the time until that job or, if it has none, until its end."""

    first_job: Ints
    lead: Ints


@dataclass(frozen=True, eq=False)
class _Turns:
    """For each job: its work, its logged wait, the time that follows it, and whether another job comes then.

    If it `pauses`, the time that follows it is open time.
    """

    work: Ints
    waited: Ints
    after: Ints
    jobs_follow: Flags
    pauses: Flags


def _serve(arrivals: Arrivals, route: _Route, turns: _Turns, bays: Bays) -> tuple[Flags, Ints, Ints, Ints]:
    """Which arrivals happen; and for each job, when it came, the clock's reading at its start, and its end.

    This is the one loop over all jobs, so it works on plain lists and reads the clock itself.
    """
    work, waited, after, jobs_follow, pauses = (
        a.tolist() for a in (turns.work, turns.waited, turns.after, turns.jobs_follow, turns.pauses)
    )
    opens, closes, readings = (a.tolist() for a in (bays.clock.opens, bays.clock.closes, bays.clock.readings))
    free = [0] * min(bays.count, len(work))
    came, taken, left = ([0] * len(work) for _ in range(3))
    coming: list[tuple[int, int, int]] = []
    returns: list[int] = []
    happened, out, shift = [], 0, 0
    columns = (arrivals.time, arrivals.limit, route.first_job, route.lead)
    # One last arrival, which cannot happen, lets every job before it be served.
    last = [(math.inf, 0, _NO_JOB, 0)]
    for now, limit, first_job, lead in chain(zip(*(c.tolist() for c in columns), strict=True), last):
        while coming and coming[0][0] < now:
            time, _, job = heappop(coming)
            if time >= closes[shift]:
                shift = bisect_right(closes, time, shift)
            reading = readings[shift] + (time - opens[shift] if time > opens[shift] else 0)
            if reading < free[0]:
                reading = free[0]
            came[job], taken[job] = time, reading
            reading += work[job]
            heapreplace(free, reading)
            last_shift = bisect_left(readings, reading, shift + 1) - 1
            left[job] = end = opens[last_shift] + reading - readings[last_shift]
            if pauses[job]:
                reading += after[job]
                last_shift = bisect_left(readings, reading, last_shift + 1) - 1
                heappush(
                    coming, (opens[last_shift] + reading - readings[last_shift], waited[job + 1], job + 1)
                )
            elif jobs_follow[job]:
                heappush(coming, (end + after[job], waited[job + 1], job + 1))
            else:
                heappush(returns, end + after[job])
        while returns and returns[0] <= now:
            heappop(returns)
            out -= 1
        happened.append(out < limit)
        if out < limit:
            out += 1
            if first_job == _NO_JOB:
                heappush(returns, now + lead)
            else:
                heappush(coming, (now + lead, waited[first_job], first_job))
    came_at, taken_at, left_at = (np.array(times, dtype=np.int64) for times in (came, taken, left))
    return np.array(happened[:-1], dtype=bool), came_at, taken_at, left_at
