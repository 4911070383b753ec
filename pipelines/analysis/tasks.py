"""Fleet tasks: the binomial figure beside what the stays show."""

from typing import Any

from scipy.special import bdtr, bdtrc

from ...estimators.chain import ChainEstimate
from ..config import Config
from ..reconstruct import Window
from ..warehouse.connection import Connection, value
from .headcount import Headcount

# The two figures disagree if they are this far apart or on either side of the target and, for a count of
# days, chance does not explain it.
_NOTABLE_GAP = 0.05
_LEVEL = 0.05


def fleet_size(con: Connection, config: Config, window: Window, seen: int) -> int:
    """The size given; or, with a roster, the vehicles not yet retired; or those seen."""
    if config.fleet.size or not config.roster:
        return config.fleet.size or seen
    return (
        value(
            con,
            "SELECT count(DISTINCT vehicle_id) FROM store.observed_periods WHERE end_us >= ?",
            window.end_us,
        )
        or seen
    )


def assess_tasks(
    config: Config, chain: ChainEstimate, headcount: Headcount, size: int, seen: int
) -> tuple[dict[str, dict[str, Any]], list[str]]:
    tasks, warnings = {}, []
    # An interval log with no roster shows who was down, not who was there: the rest of the fleet was available.
    unseen = size - seen if config.fleet.base_state and not config.roster else 0
    for name, task in config.tasks.items():
        observed, days = headcount.covered(task, unseen)
        if size > seen + unseen and observed != 1:
            observed = days = None  # vehicles that no log shows may have made up the number
        at = task.at and f"{task.at:%H:%M}"
        tasks[name] = chain.task(task, size) | {
            "observed_probability": observed,
            "observed_days": days,
            "at": at,
        }
        modelled = tasks[name]["probability"]
        if task.required > size:
            warnings.append(
                f"Task '{name}' needs {task.required} vehicles, but the fleet has {size}. Check fleet.size."
            )
        elif (
            observed is not None
            and modelled is not None
            and _disagree(modelled, observed, tasks[name]["target"], days)
        ):
            warnings.append(
                f"Task '{name}': the binomial gives {modelled:.1%}, but enough vehicles were in fact available "
                f"{f'on {observed:.1%} of days at {at}' if days else f'{observed:.1%} of the time'}. The binomial "
                "assumes independent vehicles, a steady fleet and no daily rhythm: prefer the observed figure."
            )
    return tasks, warnings


def _disagree(modelled: float, observed: float, target: float, days: int | None) -> bool:
    if abs(modelled - observed) <= _NOTABLE_GAP and (modelled >= target) == (observed >= target):
        return False
    if days is None:
        return True
    hits = round(observed * days)
    return bool(2 * min(bdtr(hits, days, modelled), bdtrc(hits - 1, days, modelled)) < _LEVEL)
