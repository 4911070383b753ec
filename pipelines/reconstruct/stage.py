"""The reconstruct stage. Only stays that new rows can have changed are built anew."""

from dataclasses import dataclass

from ...models.errors import InputError
from ..config import Config
from ..hashes import fingerprint
from ..instants import DAY_US, EARLIEST_US, from_us, to_us
from ..run import Run
from ..warehouse.connection import Connection, recall, remember, run_sql, value
from ..warehouse.store.stays import STAYS

# Vehicles are taken in batches of about this many rows, which keeps the sorts in memory.
_BATCH_ROWS = 2_000_000


@dataclass(frozen=True)
class Window:
    """The observed time. Events before `limit_us` count; estimates use the part from `estimate_from_us` on."""

    start_us: int
    end_us: int
    limit_us: int
    estimate_from_us: int
    first_record_us: int
    last_record_us: int


def reconstruct(run: Run, changed_us: int) -> Window:
    config = run.config
    with run.connect() as con:
        window = _window(con, config)
        rules = fingerprint(
            config.fleet.base_state,
            con.execute(
                "SELECT * EXCLUDE (label, unwelcome, cost_per_hour) FROM store.states ORDER BY 1"
            ).fetchall(),
            con.execute(
                "SELECT DISTINCT newest_first FROM store.file_order JOIN store.spans USING (file_id) "
                "WHERE direction = 0 ORDER BY 1"
            ).fetchall(),
        )
        built = recall(con, "stays")
        # Forgotten until the end, so that a retry after a fault starts from nothing.
        remember(con, "stays", None)
        since = EARLIEST_US
        if built and built["rules"] == rules and changed_us > EARLIEST_US:
            since = min(changed_us, built["end_us"], window.end_us)
        else:
            STAYS.clear(con)
        bounds = {"start_us": window.start_us, "end_us": window.end_us, "limit_us": window.limit_us}
        run_sql(con, "reconstruct/records")
        run_sql(
            con, "reconstruct/observed_periods", has_base=config.base_id is not None, since_us=since, **bounds
        )
        # The planner takes the rows for few, and would build its hash tables of them. The SQL joins in the right order.
        con.execute("SET disabled_optimizers = 'join_order, build_side_probe_side'")
        for first, last in vehicle_batches(con, _BATCH_ROWS, since):
            run_sql(
                con, "reconstruct/changes", first_vehicle=first, last_vehicle=last, base_id=config.base_id
            )
            if any(source.has_intervals for source in config.sources):
                run_sql(con, "reconstruct/overlay")
            run_sql(con, "reconstruct/stays")
            STAYS.insert_query(con, "FROM new_stays")
        if not value(con, "SELECT max(end_us - start_us) FROM store.stays"):
            raise InputError(f"No vehicle is observed for any time. {_recorded(window, config)}")
        remember(con, "stays", {"rules": rules, "end_us": window.end_us})
        return window


def vehicle_batches(con: Connection, rows: int, since_us: int = EARLIEST_US) -> list[tuple[int, int]]:
    """Ranges of vehicle numbers that each hold about so many rows from `since_us` on."""
    return con.execute(
        """
        SELECT min(vehicle_id), max(vehicle_id) FROM (
            SELECT vehicle_id, sum(coalesce(rows, 0)) OVER (ORDER BY vehicle_id) // ? AS batch
            FROM store.vehicles
            LEFT JOIN (SELECT vehicle_id, count(*) AS rows FROM store.rows WHERE start_us >= ? GROUP BY ALL)
                USING (vehicle_id))
        GROUP BY batch ORDER BY batch""",
        [rows, since_us],
    ).fetchall()


def _window(con: Connection, config: Config) -> Window:
    fleet = config.fleet
    recorded = "SELECT min(start_us), greatest(max(start_us), max(end_us)) FROM store.used_rows"
    first, last = con.execute(recorded).fetchall()[0]
    start = to_us(fleet.start, fleet.zone) if fleet.start else first
    end = to_us(fleet.end, fleet.zone) if fleet.end else last
    newest = max(start, end - round(fleet.window_days * DAY_US)) if fleet.window_days else start
    window = Window(start, end, end if fleet.end else end + 1, newest, first, last)
    if start >= end or first >= window.limit_us or last < start:
        raise InputError(f"The observation window holds no data. {_recorded(window, config)}")
    return window


def _recorded(window: Window, config: Config) -> str:
    first, last = (from_us(t, config.fleet.zone) for t in (window.first_record_us, window.last_record_us))
    return (
        f"The logs run from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}. "
        "Check fleet.start, fleet.end and the roster's dates, or add logs."
    )
