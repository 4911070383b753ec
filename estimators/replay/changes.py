"""What a replay does differently from the log."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ...models.workshop import Workshop


@dataclass(frozen=True)
class Changes:
    """A scenario's levers, as a replay takes them. With none, it is the history as it was.

    Parameters
    ----------
    workshop
        The workshop to send the jobs through, if it is not the logged one.
    scale_work
        Multiplies all hands-on time.
    scale_stays
        Multiplies each stay in a state; in a state of work, its hands-on time.
    scale_outages
        Multiplies how often outages begin by a move from one state to another.
    scale_failures
        Multiplies how often all failures happen.
    remove_secondary
        The share of secondary failures that does not happen.
    more_vehicles
        Spare vehicles added to the fleet.
    """

    workshop: Workshop | None = None
    scale_work: float = 1.0
    scale_stays: Mapping[str, float] = field(default_factory=dict)
    scale_outages: Mapping[tuple[str, str], float] = field(default_factory=dict)
    scale_failures: float = 1.0
    remove_secondary: float = 0.0
    more_vehicles: int = 0
