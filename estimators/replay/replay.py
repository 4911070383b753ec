"""A fleet's history played again with levers pulled, and measured against the same history played unchanged."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...models.chain import flags
from ...models.elimination import Flags, Floats
from ...models.estimate import Estimate
from ...models.levers import HOURS_PER_YEAR
from ...models.workshop import Workshop
from ..cover import DownCounts
from .arrivals import Exposure
from .bays import Bays, play
from .changes import Changes
from .clock import HOUR_US, Ints, WorkshopClock
from .gains import DownTime, Totals, block_edges, total_with_interval
from .history import History, Jobs
from .lengths import Lengths
from .service import STEP_US

# A short history is played several times over, so that it matters little which failures chance takes out.
_MOST_ROUNDS = 8
_OUTAGES_IN_ALL_ROUNDS = 40_000
_NO_SECONDARY = Changes(remove_secondary=1)


@dataclass(frozen=True)
class Prices:
    """What an hour costs on the road, and standing ready. A profit is a negative cost."""

    operating: float
    ready: float


@dataclass(frozen=True, eq=False)
class Gain:
    """A replay against the unchanged one.

    `vehicles_gained` is how many more vehicles are available on average, and `service_hours` how many more
    vehicle hours a year are run. `load` is the work over the bays' open hours, with the timetable run in full.
    `down` and `down_unchanged` are the down time of this replay and of the unchanged one, in the middle round.
    """

    availability_change: Estimate
    vehicles_gained: Estimate
    service_hours: Estimate
    yearly_gain: Estimate
    load: float | None
    down: DownTime
    down_unchanged: DownTime

    def counts(self, logged: DownCounts, more_vehicles: int = 0) -> DownCounts:
        """The vehicles down under the change: those of the log, and the difference between the two replays."""
        spans = (self.down.starts, self.down.ends, self.down_unchanged.starts, self.down_unchanged.ends)
        times = np.sort(np.clip(np.concatenate([logged.times_us, *spans]), *logged.times_us[[0, -1]]))
        times = times[np.diff(times, prepend=times[0] - 1) > 0]
        steps = logged.steps_at(times)
        present = logged.present[steps] + more_vehicles * (logged.present[steps] > 0)
        down = logged.down[steps] + self.down.at(times) - self.down_unchanged.at(times)
        return DownCounts(times, np.clip(down, 0, present), present)


class Replay:
    """Plays one history under any number of changes.

    Parameters
    ----------
    history
        The log.
    workshop
        The workshop that the log was made with. Without one, every wait lasts as long as it did in the log.
    prices
        The cost of available hours. Without them there is no `yearly_gain`.
    secondary_error
        The relative error of the estimated share of secondary failures, at 95%. The intervals allow for it.
    seed
        Fixes which failures are taken out or added.
    """

    def __init__(
        self,
        history: History,
        workshop: Workshop | None = None,
        *,
        prices: Prices | None = None,
        secondary_error: float = 0.0,
        seed: int = 0,
    ) -> None:
        self.history, self.workshop = history, workshop
        self._prices, self._secondary_error = prices, secondary_error
        self._clocks: dict[tuple[str, tuple[str, ...]], WorkshopClock] = {}
        self.clock = self._clock(workshop) if workshop else None
        self.jobs = Jobs.of(history, workshop, self.clock)
        self._lengths = Lengths.of(history, self.jobs, self.clock)
        self._exposure = Exposure(history)
        outages = len(history.outages.start)
        rounds = min(max(_OUTAGES_IN_ALL_ROUNDS // max(outages, 1), 1), _MOST_ROUNDS)
        # Each outage draws once from each equal part of the range, in an order of its own.
        rng = np.random.default_rng(seed)
        parts = rng.permuted(np.tile(np.arange(rounds)[:, None], outages), axis=0)
        self._draws = (parts + rng.random((rounds, outages))) / rounds

    @cached_property
    def unchanged(self) -> list[Totals]:
        """Each round of the history played as it was."""
        return self._rounds(Changes())

    @cached_property
    def _without_secondary(self) -> list[Totals]:
        return self._rounds(_NO_SECONDARY)

    @cached_property
    def _logged_counts(self) -> Ints:
        stays = self.history.stays
        return DownTime.of(self.history, stays.state, stays.start, stays.end).at(self.history.service.times)

    def gain(self, changes: Changes) -> Gain:
        """Play the history with `changes`, and compare it with the history unchanged."""
        history = self.history
        rounds = self._without_secondary if changes == _NO_SECONDARY else self._rounds(changes)
        blocks = self._differences(rounds, changes)
        doubts = np.zeros(len(blocks))
        if changes.remove_secondary and self._secondary_error:
            at_stake = self._differences(self._without_secondary, _NO_SECONDARY).sum(axis=1)
            doubts = np.abs(at_stake) * changes.remove_secondary * self._secondary_error
        hours_saved, service, money = (
            total_with_interval(row, len(history.outages.start), doubt)
            for row, doubt in zip(blocks, doubts, strict=True)
        )
        hours = (history.end_us - history.start_us) / HOUR_US
        present = max(float(history.service.present.mean()), 1 / len(history.service.present))
        larger = present + changes.more_vehicles
        down = np.mean([one.hours.sum(axis=0) for one in self.unchanged], axis=0)
        down_share = float(down[~flags(history.states, "available")].sum()) / hours / present
        # By the square of the count, since cover turns on the times at which many are down.
        middle = np.argsort([(one.down_counts**2).sum() for one in rounds], kind="stable")[len(rounds) // 2]
        return Gain(
            availability_change=hours_saved.scaled(1 / hours / larger).shifted(
                down_share * (1 - present / larger)
            ),
            vehicles_gained=hours_saved.scaled(1 / hours).shifted(changes.more_vehicles),
            service_hours=service.scaled(HOURS_PER_YEAR / hours),
            yearly_gain=money.scaled(HOURS_PER_YEAR / hours) if self._prices else Estimate(),
            load=self._load(changes),
            down=rounds[middle].down,
            down_unchanged=self.unchanged[middle].down,
        )

    def _differences(self, rounds: list[Totals], changes: Changes) -> Floats:
        """Three rows by block of time: the down hours saved, the service hours gained, and the money saved.

        A vehicle that is no longer down stands ready, unless the timetable was short of one.
        """
        history, service = self.history, self.history.service
        edges, prices = block_edges(history), self._prices or Prices(0, 0)
        block = np.searchsorted(edges[1:-1], service.times, side="right")
        above_ready = np.array([(s.cost_per_hour or 0) - prices.ready for s in history.states.values()])
        added_hours = changes.more_vehicles * np.diff(edges) / HOUR_US
        logged, rows = self._logged_counts, []
        for after, before in zip(rounds, self.unchanged, strict=True):
            down = np.maximum(logged + after.down_counts - before.down_counts, 0)
            more_running = service.running(down - changes.more_vehicles) - service.running(logged)
            run = np.bincount(block, more_running, len(edges) - 1) * STEP_US / HOUR_US
            saved = before.hours - after.hours
            money = saved @ above_ready + before.order_costs - after.order_costs
            money += run * (prices.ready - prices.operating) - added_hours * prices.ready
            rows.append([saved[:, ~flags(history.states, "available")].sum(axis=1), run, money])
        return np.mean(rows, axis=0)

    def _rounds(self, changes: Changes) -> list[Totals]:
        return [self._play(changes, draws) for draws in self._draws]

    def _play(self, changes: Changes, draws: Floats) -> Totals:
        history, bays = self.history, None
        if workshop := changes.workshop or self.workshop:
            queue_state = list(history.states).index((workshop.queue or workshop.work)[0])
            bays = Bays(workshop.bays, self._clock(workshop), queue_state)
        arrivals = self._exposure.arrivals(self._rates(changes), draws, changes.more_vehicles)
        # Nothing needs to outlast the history, and so no lever can make a time overflow.
        span = history.end_us - history.start_us
        lengths = np.where(self._lengths.endless, span, np.minimum(self._scaled_lengths(changes), span))
        return Totals.of(history, play(history, self.jobs, lengths.round().astype(np.int64), arrivals, bays))

    def _scaled_lengths(self, changes: Changes) -> Floats:
        by_state = np.array([changes.scale_stays.get(name, 1.0) for name in self.history.states])
        factors = by_state[self.history.stays.state] * np.where(self._in_jobs, changes.scale_work, 1.0)
        if changes.workshop and self.workshop:
            # A pause lasts as many days as it did, however many of their hours the workshop is open.
            factors[self.jobs.pauses] *= changes.workshop.weekly_open_hours / self.workshop.weekly_open_hours
        return self._lengths.microseconds.astype(float) * factors

    def _rates(self, changes: Changes) -> Floats:
        """How many times as often each outage happens."""
        outages, names = self.history.outages, list(self.history.states)
        seen = outages.source >= 0
        rates = np.where(outages.failure & seen, changes.scale_failures, 1.0)
        rates *= 1 - changes.remove_secondary * outages.secondary
        entered: Ints = self.history.stays.state[outages.first]
        for (source, target), factor in changes.scale_outages.items():
            rates[(outages.source == names.index(source)) & (entered == names.index(target))] *= factor
        return rates

    def _load(self, changes: Changes) -> float | None:
        history, workshop = self.history, changes.workshop or self.workshop
        if not workshop:
            return None
        often = self._rates(changes) * self._exposure.growth_if_never_short
        work = (self._scaled_lengths(changes) * often[history.stays.outage])[self._in_jobs].sum()
        open_us = self._clock(workshop).open_between(history.start_us, history.end_us)
        return float(work / workshop.bays / open_us) if open_us else None

    @property
    def _in_jobs(self) -> Flags:
        return self.jobs.waits | self.jobs.works

    def _clock(self, workshop: Workshop) -> WorkshopClock:
        history, shifts = self.history, (workshop.hours, workshop.days)
        if shifts not in self._clocks:
            self._clocks[shifts] = WorkshopClock.of(workshop, history.zone, history.start_us, history.end_us)
        return self._clocks[shifts]
