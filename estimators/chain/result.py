"""The estimated chain of a fleet, with an interval on every figure."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from ...models.definitions import Edge, Scenario, Task
from ...models.distributions import Distribution
from ...models.estimate import Estimate
from ...models.figures import LongRunFigures
from ...models.findings import Finding
from ...models.semi_markov import SemiMarkovModel, Transition
from ...models.serialising import FromState, ToState, to_json
from .long_run import estimate_task
from .scenarios import Baseline, Secondary, lever_scenario

_HEADLINES = (
    "availability",
    "risk_per_hour",
    "cost_per_hour",
    "mean_hours_to_failure",
    "mean_hours_between_failures",
    "mean_down_hours",
)


@dataclass(frozen=True)
class StateEstimate:
    """`mean_hours` is all the hours observed in the state over `visits`, the stays that were seen to end."""

    share: Estimate
    embedded_probability: float | None
    mean_hours: Estimate
    observed_hours: float
    observed_share: float | None
    visits: int


@dataclass(frozen=True)
class TransitionEstimate:
    """`mean_hours` is that of the stay in `source`, given that it ends in `target`."""

    source: FromState
    target: ToState
    count: int
    probability: Estimate
    mean_hours: Estimate

    def to_dict(self) -> dict[str, Any]:
        return to_json(self)


@dataclass(frozen=True)
class ChainEstimate:
    """What `estimate_chain` returns. Risk and cost are per vehicle; `warnings` are the messages of `findings`."""

    initial: str
    availability: Estimate
    observed_availability: float | None
    risk_per_hour: Estimate
    cost_per_hour: Estimate
    mean_hours_to_failure: Estimate
    mean_hours_between_failures: Estimate
    mean_down_hours: Estimate
    states: Mapping[str, StateEstimate]
    transitions: tuple[TransitionEstimate, ...]
    warnings: tuple[str, ...]
    baseline: Baseline = field(repr=False, compare=False)
    findings: tuple[Finding, ...] = ()
    vehicles_move_together: bool = False  # so the intervals come from long periods too

    def to_dict(self) -> dict[str, Any]:
        """The figures under their keys in `summary.json`, in plain JSON types."""
        return {name: getattr(self, name).to_dict() for name in _HEADLINES} | {
            "observed_availability": self.observed_availability,
            "states": {name: asdict(state) for name, state in self.states.items()},
            "transitions": [transition.to_dict() for transition in self.transitions],
        }

    def model(
        self,
        name: str = "Fitted model",
        distributions: Mapping[Edge, Distribution] | None = None,
        secondary_shares: Mapping[Edge, float] | None = None,
        **fields: Any,
    ) -> SemiMarkovModel | None:
        """The model behind the long-run figures, or None if there is none.

        Parameters
        ----------
        name
            The model's name.
        distributions
            Each transition's distribution, by (from, to). Those without one are exponential.
        secondary_shares
            Each failure transition's secondary share, by (from, to).
        fields
            Further arguments of SemiMarkovModel.
        """
        if not self.baseline.solvable:
            return None
        chain = self.baseline.chain
        transitions = [
            Transition(
                *edge,
                probability=float(probability),
                mean_hours=float(hours),
                distribution=(distributions or {}).get(edge) or Distribution(),
                secondary_share=(secondary_shares or {}).get(edge),
            )
            for edge, probability, hours in zip(
                self.baseline.edges, chain.probability[0], chain.mean_hours[0], strict=True
            )
        ]
        fields = {"states": chain.states, "initial": self.initial} | fields
        return SemiMarkovModel(name=name, transitions=transitions, **fields)

    def task(self, task: Task, fleet_size: int) -> dict[str, Any]:
        """How a fleet stands to a task, with intervals on its probability and on the size needed.

        Parameters
        ----------
        task
            The vehicles required, and the probability to reach.
        fleet_size
            The vehicles owned.
        """
        return to_json(estimate_task(task, fleet_size, self.availability))

    def scenario(
        self,
        scenario: Scenario,
        *,
        tasks: Mapping[str, Task] | None = None,
        fleet_size: int | None = None,
        secondary: Secondary | None = None,
    ) -> dict[str, Any]:
        """The figures under a scenario's levers, and the changes with paired intervals.

        Parameters
        ----------
        scenario
            The levers. For `since`, use `compare_periods`.
        tasks, fleet_size
            The tasks to assess under it, and the vehicles owned.
        secondary
            Each failure transition's secondary share, and any number of draws of it.
        """
        return to_json(lever_scenario(self.baseline, scenario, tasks or {}, fleet_size, secondary))


def long_run_figures(chain: ChainEstimate) -> LongRunFigures:
    headlines = {name: getattr(chain, name) for name in _HEADLINES}
    return LongRunFigures(**headlines, profit_per_hour=chain.cost_per_hour.scaled(-1))
