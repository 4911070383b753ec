"""Whether logs come in as they happen, or are old ones under study."""

from ...models.instants import DAY_US
from ..warehouse.connection import Connection, value

_FRESH_US = 3 * DAY_US
_LEAST_DAYS = 3


def is_live(con: Connection) -> bool:
    """Whether runs on several days have each read rows of the days just before. Then today's rows are due too."""
    fresh_days = """
        SELECT count(DISTINCT day) FROM (
            SELECT try_strptime(left(run_id, 8), '%Y%m%d') AS day, last_us
            FROM store.spans JOIN store.files USING (file_id))
        WHERE abs(epoch_us(day) - last_us) < ?"""
    return value(con, fresh_days, _FRESH_US) >= _LEAST_DAYS
