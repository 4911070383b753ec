"""What is left of an estimate when the log does not say how long its failures lasted."""

from dataclasses import replace

from ...models.estimate import Estimate
from ...models.findings import messages
from ...models.model import FrozenMapping
from .long_run import blanked
from .result import ChainEstimate

# These speak of the figures that are taken away.
_ABOUT_DOWN_TIME = ("no_down_time", "model_misses_shares")


def without_down_time(chain: ChainEstimate) -> ChainEstimate:
    """The counts, the transitions and the times to and between failures stay. Shares of time and the model go."""
    findings = tuple(finding for finding in chain.findings if finding.code not in _ABOUT_DOWN_TIME)
    states = {
        name: replace(
            state,
            share=Estimate(),
            observed_share=None,
            mean_hours=state.mean_hours if chain.baseline.chain.states[name].available else Estimate(),
        )
        for name, state in chain.states.items()
    }
    return replace(
        chain,
        availability=Estimate(),
        observed_availability=None,
        risk_per_hour=Estimate(),
        cost_per_hour=Estimate(),
        mean_down_hours=Estimate(),
        states=FrozenMapping(states),
        findings=findings,
        warnings=messages(findings),
        baseline=replace(chain.baseline, solvable=False, figures=blanked(chain.baseline.figures)),
    )
