"""The schema `store`, roadcall's own record of the logs and the history, and the analysts' views of it.

Times are microseconds since 1970 in UTC.
"""

from ..declarations import Column, Table
from ..results import REPEAT_PROBABILITIES
from . import distances, failures, files, fleet, forecasts, row_views, rows, stays

FORMAT = Table(
    "warehouse_format",
    "One row is the warehouse's format.",
    [
        Column(
            "format_version",
            "INTEGER",
            "The version. A later roadcall migrates it; an earlier one refuses it.",
        )
    ],
)

MEMORY = Table(
    "store.memory",
    "One row is something that a run noted for the next.",
    [Column("key", "VARCHAR", "What is noted."), Column("value", "VARCHAR", "Its value, as JSON.")],
)

HISTORY = (*fleet.TABLES, *stays.TABLES, *failures.TABLES, *distances.TABLES)
TABLES = (FORMAT, MEMORY, *files.TABLES, *rows.TABLES, *HISTORY, forecasts.FORECASTS, REPEAT_PROBABILITIES)
TABLES_PER_SOURCE = (rows.RAW_ROWS, rows.ROWS)
# Each view comes after those that it reads.
VIEWS = (*files.VIEWS, *row_views.VIEWS, *fleet.VIEWS, *stays.VIEWS, *failures.VIEWS, *distances.VIEWS)
