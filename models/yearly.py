"""How much a fleet's cost varies from year to year, by chance alone."""

from dataclasses import asdict, dataclass, replace

import numpy as np

from .arrays import Floats
from .errors import InputError, refuse
from .findings import messages
from .levers import HOURS_PER_YEAR
from .longrun import long_run, structure_findings
from .model import Model
from .simulation import MAX_VEHICLES
from .transient import as_process
from .walks import Walker, check_count

_STAYS = 4_000_000
_FEWEST_YEARS, _MOST_YEARS = 400, 100_000
_YEARS_PER_VEHICLE = 20
_FLEET_YEARS = 20_000
_LARGEST_SUM = 500


@dataclass(frozen=True)
class CostSpread:
    """The cost of a year (8,760 hours) for `vehicles` vehicles: mean, 5th and 95th percentile."""

    vehicles: int
    mean: float
    p05: float
    p95: float

    def to_dict(self) -> dict[str, float]:
        return asdict(self)


def yearly_cost(model: Model, *, vehicles: int | None = None, seed: int = 0) -> CostSpread | None:
    """The spread of a settled fleet's yearly cost, or None if no state has a cost.

    The mean is exact. The deviations from it are sums of `vehicles` (default: the fleet size, or 1)
    simulated vehicle-years. They show chance within the model, not doubt about its parameters.

    Parameters
    ----------
    model
        A model with transitions.
    vehicles
        How many vehicles' costs are summed.
    seed
        The same seed gives the same percentiles.
    """
    size = (model.fleet_size or 1) if vehicles is None else vehicles
    check_count("vehicles", size, 1, MAX_VEHICLES)
    check_count("seed", seed, 0, np.inf)
    if not any(state.is_priced for state in model.states.values()):
        return None
    process, limits = as_process(model), long_run(model)
    refuse(f"Model '{model.name}'", messages(structure_findings(model, limits)))
    usual = list(model.states)[int(np.argmax(limits.shares))]
    walker, rng = Walker(replace(process, initial=usual)), np.random.default_rng(seed)
    stays = walker.stays_per_hour * HOURS_PER_YEAR
    if stays * _FEWEST_YEARS > 10 * _STAYS:
        raise InputError(f"Model '{model.name}': {stays:.3g} stays a year are too many to simulate.")

    # Years count once the start is forgotten, which takes some multiple of the stays that fill the time.
    settling = int(np.ceil(10 * np.nansum(limits.shares * limits.state_mean_hours) / HOURS_PER_YEAR))
    years = int(np.clip(_STAYS / stays, _FEWEST_YEARS, _MOST_YEARS))
    runs = max(1, min(years // _YEARS_PER_VEHICLE, int(_STAYS / stays / settling)))
    costs = np.array([(s.cost_per_hour or 0.0, s.cost_per_visit or 0.0) for s in model.states.values()])
    sample = _vehicle_years(walker, rng, costs, runs, settling)

    # Beyond a few hundred vehicles the sum keeps its shape, and widens with the square root.
    summed = min(size, _LARGEST_SUM)
    sample -= sample.mean()
    deviations = sum(rng.choice(sample, _FLEET_YEARS) for _ in range(summed)) * np.sqrt(size / summed)
    mean = float(limits.cost_per_hour) * HOURS_PER_YEAR * size
    low, high = mean + np.quantile(deviations, [0.05, 0.95])
    return CostSpread(int(size), mean, float(low), float(high))


def _vehicle_years(
    walker: Walker, rng: np.random.Generator, costs: Floats, runs: int, settling: int
) -> Floats:
    """The costs of consecutive years of `runs` vehicles, after the first `settling` years.

    `costs` has each state's cost per hour and per visit.
    """
    new_years = HOURS_PER_YEAR * (settling + np.arange(_YEARS_PER_VEHICLE + 1))
    spent = np.zeros((runs, len(new_years)))
    for block in walker.walk(rng, runs, float(new_years[-1])):
        running = np.cumsum((block.end - block.start) * costs[block.state, 0] + costs[block.state, 1], axis=1)
        for vehicle, start, end, total in zip(block.vehicles, block.start, block.end, running, strict=True):
            spent[vehicle] += np.interp(new_years, np.append(start[0], end), np.append(0, total))
    return np.diff(spent, axis=1).ravel()
