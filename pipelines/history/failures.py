"""Write the failures, and which visit and failure each record belongs to, a few vehicles at a time."""

import numpy as np
import pyarrow as pa

from ...estimators.arrays import in_order, stays_in_order
from ...models.arrays import Ints
from ...models.chain import flags
from ..config import Config
from ..warehouse.bulk import insert_pieces
from ..warehouse.connection import Connection, run_sql
from ..warehouse.declarations import Table
from .batches import vehicle_batches
from .components import Components, failures_of
from .episodes import NOWHERE, DownStays, Records, StateRules, episodes_of, find_spans, visits_of

# A stay and its record take about 150 bytes until they are stored.
_BATCH_STAYS = 2_500_000
_STAYS = """(
    SELECT vehicle_id AS vehicle, position, state_id AS state, coalesce(previous_id, -1) AS previous_state, start_us,
        end_us, start_seen, next_id IS NULL AS censored, operating_us, visit, opens_visit
    FROM visit_stays WHERE {})"""


def write_failures(
    con: Connection, config: Config, down_time_known: bool, failures: Table, links: Table
) -> None:
    """Fill two empty tables, like `store.failures` and `store.visit_records`, from the scope's stays and records."""
    components, states = Components.read(con), config.states
    rules = StateRules(
        available=flags(states, "available"),
        failure=flags(states, "failure"),
        cost_per_hour=np.array([state.cost_per_hour or 0 for state in states.values()], float),
        cost_per_visit=np.array([state.cost_per_visit for state in states.values()], float),
    )
    linked: list[dict[str, pa.Array]] = []

    def build(stays: DownStays, records: Records) -> dict[str, pa.Array]:
        stays = stays.take(stays_in_order(stays.vehicle, stays.position))
        records = records.take(in_order(records.vehicle, records.start_us, records.place))
        episodes = episodes_of(stays, rules)
        of_record = find_spans(records, episodes)
        columns, own_spelling = failures_of(episodes, records, of_record, components, config, down_time_known)
        linked.append(_links(records, stays, episodes, of_record, own_spelling))
        nulls = {name: columns[name] < 0 for name in ("spelling_id", "from_id", "previous_episode")}
        nulls |= dict.fromkeys(("previous_start_us", "gap_operating_us"), nulls["previous_episode"])
        return {name: pa.array(own, mask=nulls.get(name), from_pandas=True) for name, own in columns.items()}

    for batch in vehicle_batches(con, "visit_stays", _BATCH_STAYS):
        run_sql(con, "history/down_records", **batch.ends)
        stays = batch.in_pieces(con, DownStays, _STAYS.format(batch.holds))
        insert_pieces(con, failures, map(build, stays, batch.in_pieces(con, Records, "down_records")))
        insert_pieces(con, links, linked)
        linked.clear()


def _links(
    records: Records, stays: DownStays, episodes: DownStays, of_record: Ints, own_spelling: Ints
) -> dict[str, pa.Array]:
    """A record that lies in no failure episode may still lie in a visit, as that of an inspection does."""
    # The last entry answers for NOWHERE.
    episode, visit = (
        np.append(numbers, NOWHERE)[of_record] for numbers in (episodes.position, episodes.visit)
    )
    if len(others := np.flatnonzero(of_record == NOWHERE)):
        visits = visits_of(stays)
        visit[others] = np.append(visits.visit, NOWHERE)[find_spans(records.take(others), visits)]
    columns = {
        "file_id": records.file_id,
        "position": records.position,
        "vehicle_id": records.vehicle,
        "visit": visit,
        "episode": episode,
        "spelling_id": own_spelling,
    }
    return {name: pa.array(own, pa.int32(), mask=own < 0) for name, own in columns.items()}
