"""A model's simulated fleet, written as a change log."""

from pathlib import Path

import numpy as np
import pyarrow as pa

from ...models import load_model, simulate, yearly_cost
from ...models.errors import InputError
from ..text.numbers import plural
from ..warehouse.connection import connect, registered
from .solutions import cost_spread_line

_START = np.datetime64("2026-01-01T00:00:00")
# Later times would be read as stray years.
_MAX_DAYS = 26_000


def write_simulated_log(name: str, out: Path, vehicles: int | None, days: float, seed: int) -> list[str]:
    """Rows are in order of time, to the second. Returns what to tell the user."""
    if days > _MAX_DAYS:
        raise InputError(
            f"--days: {days:g} is over the limit of {_MAX_DAYS:,}. Simulate more vehicles instead."
        )
    if out.is_dir() or not out.parent.is_dir():
        raise InputError(f"--out: {out} should be a file in a folder that exists.")
    model = load_model(name)
    count = (model.fleet_size or 100) if vehicles is None else vehicles
    fleet = simulate(model, vehicles=count, days=days, seed=seed)
    order = np.argsort(fleet.hours, kind="stable")
    names = pa.array([f"V{number:0{len(str(count))}}" for number in range(1, count + 1)])
    log = {
        "vehicle": pa.DictionaryArray.from_arrays(fleet.vehicle[order], names),
        "time": _START + (fleet.hours[order] * 3600).astype("timedelta64[s]"),
        "state": pa.DictionaryArray.from_arrays(fleet.state[order], pa.array(fleet.states)),
    }
    with connect() as con, registered(con, "log", pa.table(log)):
        rows = con.sql(
            "SELECT vehicle::VARCHAR AS vehicle, time::TIMESTAMP AS time, state::VARCHAR AS state FROM log"
        )
        (rows.write_parquet if out.suffix == ".parquet" else rows.write_csv)(str(out.absolute()))
    told = [f"Wrote {len(order):,} simulated rows for {plural(count, 'vehicle')} to {out}"]
    try:
        if spread := yearly_cost(model, vehicles=count, seed=seed):
            told.append(cost_spread_line(spread, model.currency))
    except InputError as error:
        told.append(f"The spread of a year's cost is left out. {error}")
    return told
