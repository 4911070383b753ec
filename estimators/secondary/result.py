"""What `classify_failures` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ...models.arrays import Floats
from ...models.estimate import Estimate
from ...models.findings import Finding
from ...models.serialising import to_json


@dataclass(frozen=True)
class FailureFigures:
    """The failures of one component, or of the fleet. What the data cannot give is None.

    `expected_by_chance` is how many the plain rule would flag with no faulty repairs. `typical_delay_hours`
    is the median operating time from a repair to its secondary failure. Repair hours are mean down hours a
    failure. `hours_lost` and `cost_lost` are the secondary failures' totals, and `down_hours` that of all.
    """

    count: int
    secondary_by_rule: int
    down_hours: float | None = None
    expected_by_chance: float | None = None
    secondary_share: Estimate = field(default_factory=Estimate)
    secondary_per_primary: Estimate = field(default_factory=Estimate)
    typical_delay_hours: Estimate = field(default_factory=Estimate)
    primary_repair_hours: Estimate = field(default_factory=Estimate)
    secondary_repair_hours: Estimate = field(default_factory=Estimate)
    hours_lost: Estimate = field(default_factory=Estimate)
    cost_lost: Estimate = field(default_factory=Estimate)
    excess_p_value: float | None = None


@dataclass(frozen=True)
class AfterRepair:
    """Failures of the repaired component per operating hour, in one span of such hours after a repair."""

    from_hours: float
    to_hours: float
    observed_rate: float
    baseline_rate: float


@dataclass(frozen=True)
class VisitFigures:
    """Visits to the workshop. A visit is one episode, however many components failed in it.

    `with_several_components` counts those that name more than one. A visit is secondary if one of its failures is.
    """

    count: int = 0
    with_several_components: int = 0
    secondary_share: Estimate = field(default_factory=Estimate)


@dataclass(frozen=True, eq=False)
class SecondaryFailures:
    """Failures classified as primary or secondary.

    `probability` has one entry a row of the input. `components` are ranked by down hours. `transition_shares`
    gives the share of each transition's episodes that are secondary, with draws of it that go together from
    one transition to the next. No failure later than `horizon_hours` after a repair counts as secondary.
    Where the model could not be fitted, `findings` says why, `probability` is NaN and there are no shares.
    `warnings` has the messages of the findings.
    """

    probability: Floats
    overall: FailureFigures
    components: Mapping[str, FailureFigures]
    per_vehicle: bool
    warnings: tuple[str, ...]
    transition_shares: Mapping[tuple[str, str], tuple[float, Floats]] = field(default_factory=dict)
    after_repair: tuple[AfterRepair, ...] = ()
    horizon_hours: float | None = None
    findings: tuple[Finding, ...] = ()
    by_visit: VisitFigures = field(default_factory=VisitFigures)

    def __post_init__(self) -> None:
        for array in (self.probability, *(draws for _, draws in self.transition_shares.values())):
            array.setflags(write=False)

    def to_dict(self) -> dict[str, Any]:
        """The `failures` entry of summary.json, in plain JSON types."""
        return to_json(secondary_figures(self))


@dataclass(frozen=True, kw_only=True)
class SecondaryFigures(FailureFigures):
    """`SecondaryFailures` as it is published: the fleet's figures, and the components' under them."""

    per_vehicle: bool
    horizon_hours: float | None
    components: Mapping[str, FailureFigures]
    after_repair: tuple[AfterRepair, ...]
    by_visit: VisitFigures = field(default_factory=VisitFigures)


def secondary_figures(result: SecondaryFailures) -> SecondaryFigures:
    return SecondaryFigures(
        **vars(result.overall),
        per_vehicle=result.per_vehicle,
        horizon_hours=result.horizon_hours,
        components=result.components,
        after_repair=result.after_repair,
        by_visit=result.by_visit,
    )
