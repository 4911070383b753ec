"""Cut the stays of the estimation window into blocks of time, such as months."""

from collections.abc import Sequence

from ...models.instants import HOUR_US
from ..warehouse.connection import look_up, run_sql
from .scope import History

_QUARTER_HOUR_US = HOUR_US // 4


def cut_into_blocks(history: History, inner_edges: Sequence[int], *, split: bool = True) -> None:
    """Make the table `blocks`, which count from 0, and the view `block_stays`. Edges move back to a quarter hour.

    With `split`, a stay is cut at the edges, and only its last piece has its exit. Otherwise it goes whole to the
    block where it starts.
    """
    window = history.window
    inner = sorted({edge // _QUARTER_HOUR_US * _QUARTER_HOUR_US for edge in inner_edges})
    first = min([window.estimate_from_us // _QUARTER_HOUR_US * _QUARTER_HOUR_US, *inner])
    last = max([(window.end_us // _QUARTER_HOUR_US + 1) * _QUARTER_HOUR_US, *inner])
    blocks = {"block": list(range(len(inner) + 1)), "from_us": [first, *inner], "until_us": [*inner, last]}
    look_up(history.con, "blocks", "block INTEGER, from_us BIGINT, until_us BIGINT", blocks)
    run_sql(history.con, "history/blocks", zero_us=first, quarter_us=_QUARTER_HOUR_US, split=split)
