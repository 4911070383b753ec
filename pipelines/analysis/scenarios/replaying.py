"""Scenarios and standard changes, replayed on the history; or the reason why they are not."""

from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from ....estimators.cover import DownCounts, estimate_cover, task_instants
from ....estimators.replay import Changes, NotReplayable, Replay, WorkshopUse, changes_of, workshop_use
from ....models.definitions import Scenario
from ....models.estimate import Estimate
from ....models.findings import Finding
from ....models.instants import from_us
from ....models.tasks import TaskStatus, task_status
from ...config import Config
from .figures import Replayed
from .reading import DownLog, count_moves, mean_prices

# The memory and the time of a replay grow with its stays, so a longer history is replayed from a later start.
MOST_STAYS = 1_000_000


@dataclass(frozen=True)
class Logged:
    """What other analyses made of the log. `counts` and the chain's `totals` span the estimation window.

    With `has_turnover`, vehicles are counted while they were not in the fleet, so no task can be called met.
    """

    counts: DownCounts
    totals: pd.DataFrame
    fleet_size: int
    secondary_share: Estimate
    down_time_known: bool
    has_turnover: bool


class Replayer:
    """Checks the workshop against a log, and then replays any number of changes."""

    def __init__(self, config: Config, logged: Logged, log: DownLog) -> None:
        self.config, self.logged = config, logged
        self._counts, self.shortened = log.counts, log.shortened
        self.history = log.history(config, logged.fleet_size)
        self._moves, self._prices = (
            count_moves(logged.totals),
            mean_prices(logged.totals, config, self.history),
        )
        self.use: WorkshopUse | None = None
        self.findings: list[Finding] = []
        self._through_workshop: Replay | None = None
        if config.workshop and logged.down_time_known:
            replay = self._replay(through_workshop=True)
            self.use, self.findings = workshop_use(replay)
            self._through_workshop = replay if self.use.tells_waiting else None
        if self.shortened:
            message = (
                f"Replays begin on {from_us(self.history.start_us, config.fleet.zone):%Y-%m-%d}, since they take "
                f"at most the newest {MOST_STAYS:,} stays out of action, and give no cover."
            )
            self.findings.append(Finding("replay_shortened", "note", None, message))

    @property
    def replay(self) -> Replay:
        """The history through the workshop, where the log allows it."""
        return self._through_workshop or self._without_queues

    @property
    def why_withheld(self) -> str | None:
        """Why no change at all can be replayed, if that is so."""
        if not self.logged.down_time_known:
            return (
                "the log does not say how long vehicles were down. Give its source an `end` or a `duration`."
            )
        if not self._counts.down.any():
            return "the log has no down time to replay."
        if self.use and self.use.replay_is_near is False:
            return "the unchanged history, played through [workshop], is far from the log."
        return None

    def scenario(self, scenario: Scenario) -> tuple[Replayed, list[Finding]]:
        """A scenario's replayed figures, with its own findings."""
        try:
            replay, changes = self._replay_for(scenario), self.changes(scenario)
        except NotReplayable as reason:
            # Other levers still have the model's figures.
            severity = "warning" if scenario.workshop_levers else "note"
            return Replayed(withheld=True), [
                Finding("not_replayed", severity, None, f"is not replayed: {reason}")
            ]
        replayed = self.measure(replay, changes, scenario.annual_cost or 0)
        return replayed, self._cautions(replayed)

    def changes(self, scenario: Scenario) -> Changes:
        """What a scenario changes in this history. Raises NotReplayable."""
        return changes_of(scenario, self.history, self.replay.workshop, self._moves)

    def measure(
        self, replay: Replay, changes: Changes, annual_cost: float = 0, *, brief: bool = False
    ) -> Replayed:
        """The gain from some changes, and the cover of each task under them: if `brief`, without its details."""
        gain, config, zone = replay.gain(changes), self.config, self.config.fleet.zone
        size, covers = self.logged.fleet_size + changes.more_vehicles, {}
        # Cover turns on every season, and is set beside that of the whole log.
        for name, task in {} if self.shortened else config.tasks.items():
            counts = gain.counts(self._counts, changes.more_vehicles, task_instants(self._counts, task, zone))
            if cover := estimate_cover(counts, task, size, zone, brief=brief):
                covers[name] = cover
        statuses: dict[str, TaskStatus] = {
            name: task_status(c.probability, c.target) for name, c in covers.items()
        }
        for name, cover in covers.items():
            if cover.met and (self.logged.has_turnover or cover.doubt == "too_short"):
                covers[name], statuses[name] = replace(cover, met=None), "unknown"
        return Replayed(
            availability_change=gain.availability_change,
            vehicles_gained=gain.vehicles_gained,
            service_hours_gained=gain.service_hours,
            yearly_gain=gain.yearly_gain,
            net_yearly_gain=gain.yearly_gain.shifted(-annual_cost),
            tasks=covers,
            statuses=statuses,
            through_workshop=replay.workshop is not None,
            load=gain.load,
            shuffled=gain.shuffled,
            rough=gain.is_rough,
        )

    @cached_property
    def _without_queues(self) -> Replay:
        return self._replay(through_workshop=False)

    def _replay(self, *, through_workshop: bool) -> Replay:
        share = self.logged.secondary_share
        width = (share.upper or 0) - (share.lower or 0)
        return Replay(
            self.history,
            self.config.workshop if through_workshop else None,
            prices=self._prices,
            secondary_error=width / 2 / share.estimate if share.estimate else 0.0,
            seed=self.config.run.seed,
        )

    def _replay_for(self, scenario: Scenario) -> Replay:
        levers, workshop = ", ".join(scenario.workshop_levers), self.replay.workshop
        if levers and not workshop:
            raise NotReplayable(
                f"{levers} needs a log that tells waiting from work: one state for the wait for a bay, named under "
                "workshop.queue, and one for the time in it, named under workshop.work."
            )
        if self.why_withheld:
            raise NotReplayable(self.why_withheld)
        if scenario.remove_secondary and self.logged.secondary_share.estimate is None:
            raise NotReplayable("the data do not show which failures are repeat repairs.")
        waits = [
            name
            for name in (*scenario.mean_hours, *scenario.scale_mean)
            if workshop and name in workshop.queue
        ]
        if waits and levers:
            raise NotReplayable(
                f"the wait in '{waits[0]}' follows from {levers}, and cannot also be set. Keep one."
            )
        return self._without_queues if waits else self.replay

    def _cautions(self, replayed: Replayed) -> list[Finding]:
        findings = []
        if not replayed.through_workshop:
            remedy = (
                "To have them follow from the bays, do not set the wait itself."
                if self._through_workshop
                else "To count them, log the wait for a bay as a state, and name it in [workshop]."
            )
            message = (
                "queues are left out of its replay: one vehicle's repair does not change how long another waits. "
                f"In a busy workshop the true gain is larger. {remedy}"
            )
            findings.append(Finding("queues_left_out", "note", None, message))
        if replayed.load and replayed.load >= 1:
            message = (
                f"the workshop cannot keep up: a full timetable brings work for {replayed.load:.0%} of the bays' "
                "open hours. The queue grows until service is cut, and more vehicles would not help for long."
            )
            findings.append(Finding("workshop_overloaded", "note", None, message))
        if self._prices and self._prices.operating < 0 and not self.history.service.timetabled:
            message = (
                "the log does not tell a vehicle on the road from one that stands ready. So a vehicle that is "
                "back sooner earns only while fewer were available than a task requires, at any hour of its days."
            )
            findings.append(Finding("service_from_tasks", "note", None, message))
        return findings
