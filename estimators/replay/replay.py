"""A fleet's history played again with levers pulled, and measured against the same history played unchanged."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...models.arrays import Floats, Ints
from ...models.chain import flags
from ...models.estimate import Estimate
from ...models.instants import HOUR_US
from ...models.levers import HOURS_PER_YEAR
from ...models.workshop import Workshop
from ..cover import DownCounts
from .changes import Changes
from .gains import DownTime, Totals, block_edges, total_with_interval
from .history import History, among
from .player import Player
from .rounds import Round, logged_rounds, shuffled_rounds

# Shuffling is given up if it moves the hours in the workshop by more than this share and this many deviations.
_NOTABLE_SHARE, _BEYOND_CHANCE = 0.15, 3
# The waiting that a replay saves is cut by at most this much for a workshop that does better than the replay.
_LEAST_WAIT_FACTOR = 0.8
# A gain is taken to be uncertain by this many times the share by which the unchanged replay misses the log.
_MISFIT_FACTOR = 2
# No interval of availability that is narrower than this makes a gain rough.
_NARROW = 0.003
_UNCHANGED, _NO_SECONDARY = Changes(), Changes(remove_secondary=1)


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
    `down` and `down_unchanged` are the down time of this replay and of the unchanged one, in the logged order.
    The other figures are those of `shuffled` rounds, or of that order too.
    """

    availability_change: Estimate
    vehicles_gained: Estimate
    service_hours: Estimate
    yearly_gain: Estimate
    load: float | None
    shuffled: bool
    down: DownTime
    down_unchanged: DownTime

    @property
    def is_rough(self) -> bool:
        """Whether the history gives only the rough size of the gain: its interval is wider than the gain itself."""
        change = self.availability_change
        return (change.upper or 0) - (change.lower or 0) > max(abs(change.estimate or 0), _NARROW)

    def counts(self, logged: DownCounts, more_vehicles: int = 0, instants: Ints | None = None) -> DownCounts:
        """The vehicles down under the change: those of the log, and the difference between the two replays.

        They are counted at `instants` if any are given, which is far quicker, and else at every change.
        """
        if instants is None:
            spans = (self.down.starts, self.down.ends, self.down_unchanged.starts, self.down_unchanged.ends)
            instants = np.concatenate([logged.times_us, *spans])
        logged = logged.at(instants)
        present = logged.present + more_vehicles * (logged.present > 0)
        down = logged.down + self.down.at(logged.times_us) - self.down_unchanged.at(logged.times_us)
        return DownCounts(logged.times_us, np.clip(down, 0, present), present)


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
        Fixes the shuffles, and which failures are taken out or added.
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
        self._player = Player(history, workshop)
        self.clock, self.jobs = self._player.clock, self._player.jobs
        self._logged_rounds = logged_rounds(history, seed)
        self._shuffles = shuffled_rounds(history, self._player.exposure.on_road, seed) if workshop else []
        self._kept: dict[tuple[float, Round], Totals] = {}
        self._is_down = ~flags(history.states, "available")
        self._in_queue = among(history.states, workshop.queue if workshop else ())
        self._in_workshop = self._in_queue | among(history.states, workshop.work if workshop else ())

    @cached_property
    def unchanged_hours(self) -> Floats:
        """The hours in each state, with nothing changed and in the logged order."""
        return self._totals(_UNCHANGED, self._logged_rounds[:1])[0].hours.sum(axis=0)

    @cached_property
    def replay_error(self) -> float:
        """Those hours in the workshop's queue and bays over the log's, less 1."""
        logged = self.history.hours[self._in_workshop].sum()
        return float(self.unchanged_hours[self._in_workshop].sum() / logged - 1) if logged else 0.0

    @cached_property
    def shuffled_hours(self) -> float | None:
        """The shuffled rounds' mean hours in the queue and bays, or None if this history has no such rounds."""
        return float(self._shuffled_blocks.sum(axis=1).mean()) if self._shuffles else None

    @cached_property
    def order_matters(self) -> bool:
        """Whether the logged order is unlike the shuffled ones, as with a campaign of long jobs or booked work."""
        if self.shuffled_hours is None:
            return False
        deviation = math.sqrt(self._shuffled_blocks.var(axis=0, ddof=1).sum())
        allowed = max(_NOTABLE_SHARE * self.shuffled_hours, _BEYOND_CHANCE * deviation)
        return abs(float(self.unchanged_hours[self._in_workshop].sum()) - self.shuffled_hours) > allowed

    def gain(self, changes: Changes) -> Gain:
        """Play the history with `changes`, and compare it with the history unchanged."""
        history, can_shuffle = self.history, bool(self._shuffles) and not self.order_matters
        rounds = self._logged_rounds[:1] if can_shuffle else self._logged_rounds
        before, after = self._totals(_UNCHANGED, rounds), self._totals(changes, rounds)
        blocks = self._differences(before, after, changes).mean(axis=1, keepdims=True)
        in_logged_order = [Estimate(total, total, total) for total in blocks.sum(axis=(1, 2)).tolist()]
        if shuffled := can_shuffle and self._moves_the_queue(changes):
            rounds = self._shuffles
            blocks = self._differences(
                self._totals(_UNCHANGED, rounds), self._totals(changes, rounds), changes
            )
        least_error = self._player.least_error(changes, len(rounds))
        doubts = self._doubts(changes, rounds, blocks)
        hours_saved, service, money = (
            total_with_interval(rows, least_error, doubt).widened(logged)
            for rows, doubt, logged in zip(blocks, doubts, in_logged_order, strict=True)
        )

        hours = (history.end_us - history.start_us) / HOUR_US
        present = max(float(history.service.present.mean()), 1 / len(history.service.present))
        larger = present + changes.more_vehicles
        down_share = float(self.unchanged_hours[self._is_down].sum()) / hours / present
        # Cover turns on the times at which many are down.
        middle = np.argsort([one.crowding for one in after], kind="stable")[len(after) // 2]
        return Gain(
            availability_change=hours_saved.scaled(1 / hours / larger).shifted(
                down_share * (1 - present / larger)
            ),
            vehicles_gained=hours_saved.scaled(1 / hours).shifted(changes.more_vehicles),
            service_hours=service.scaled(HOURS_PER_YEAR / hours),
            yearly_gain=money.scaled(HOURS_PER_YEAR / hours) if self._prices else Estimate(),
            load=self._player.load(changes),
            shuffled=shuffled,
            down=after[middle].down,
            down_unchanged=before[middle].down,
        )

    @cached_property
    def _shuffled_blocks(self) -> Floats:
        """The hours in the queue and bays with nothing changed, by shuffled round and by block of time."""
        rounds = self._totals(_UNCHANGED, self._shuffles)
        return np.array([one.hours[:, self._in_workshop].sum(axis=1) for one in rounds])

    @cached_property
    def _weights(self) -> Floats:
        """What an hour saved in each state counts for.

        A workshop that takes short jobs first has shorter waits than its replay, and saves less of them in
        proportion. Where the log's waits are the longer, the rest may be for something that no lever cures.
        """
        too_long = (self.unchanged_hours - self.history.hours)[self._in_workshop].sum()
        waited = self.unchanged_hours[self._in_queue].sum()
        factor = max(1 - too_long / waited, _LEAST_WAIT_FACTOR) if too_long > 0 and waited else 1.0
        return np.where(self._in_queue, factor, 1.0)

    def _moves_the_queue(self, changes: Changes) -> bool:
        """A spare vehicle or a shorter stay elsewhere leaves the bays and their work as they are."""
        in_bays = (among(self.history.states, changes.scale_stays) & self._in_workshop).any()
        return bool(in_bays) or replace(changes, scale_stays={}, more_vehicles=0) != _UNCHANGED

    def _differences(self, before: list[Totals], after: list[Totals], changes: Changes) -> Floats:
        """The down hours saved, the service hours gained and the money saved, each by round and by block of time.

        A vehicle that is no longer down stands ready, unless the timetable was short of one.
        """
        history, prices = self.history, self._prices or Prices(0, 0)
        above_ready = np.array([(s.cost_per_hour or 0) - prices.ready for s in history.states.values()])
        added_hours = changes.more_vehicles * np.diff(block_edges(history)) / HOUR_US
        rows = []
        for old, new in zip(before, after, strict=True):
            saved, run = (old.hours - new.hours) * self._weights, new.service_hours - old.service_hours
            money = saved @ above_ready + old.order_costs - new.order_costs
            money += run * (prices.ready - prices.operating) - added_hours * prices.ready
            rows.append([saved[:, self._is_down].sum(axis=1), run, money])
        return np.swapaxes(rows, 0, 1)

    def _doubts(self, changes: Changes, rounds: list[Round], blocks: Floats) -> Floats:
        """How far each of the three differences could be off, since the replay and the secondary share could be."""
        misfit = _MISFIT_FACTOR * self.replay_error * self._moves_the_queue(changes)
        doubts = np.abs(misfit * blocks.sum(axis=2).mean(axis=1))
        if share := changes.remove_secondary * self._secondary_error:
            before, after = self._totals(_UNCHANGED, rounds), self._totals(_NO_SECONDARY, rounds)
            at_stake = self._differences(before, after, _NO_SECONDARY).sum(axis=2).mean(axis=1)
            doubts = np.hypot(doubts, share * at_stake)
        return doubts

    def _totals(self, changes: Changes, rounds: list[Round]) -> list[Totals]:
        """Each round played with `changes`. The two replays that many gains need are kept."""
        if changes not in (_UNCHANGED, _NO_SECONDARY):
            return self._player.totals(changes, rounds)
        if new := [one for one in rounds if (changes.remove_secondary, one) not in self._kept]:
            for one, totals in zip(new, self._player.totals(changes, new), strict=True):
                self._kept[changes.remove_secondary, one] = totals
        return [self._kept[changes.remove_secondary, one] for one in rounds]
