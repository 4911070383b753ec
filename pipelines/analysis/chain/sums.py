"""Add up a batch of stays. One pass serves all these sums, which SQL would take a pass and twice the time for each.

Terms are whole numbers, so that a sum does not depend on the order of the stays.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....estimators.arrays import Columns, expand_ranges, packed, rows_where
from ....models.arrays import Flags, Floats, Ints
from ....models.instants import HOUR_US
from ...reconstruct.steps import NO_STATE

BLOCK_KEYS = ("unit_id", "block", "state_id", "next_id")
DURATION_KEYS = ("kind",)
TRIPLE_KEYS = ("previous_id", "state_id", "next_id")

_SECOND_US = 1_000_000
# From here on, a length of five digits is one of whole seconds.
_LONG_US = 10_000 * _SECOND_US
# How many values a state, a next state and a length can take in a `kind`.
_KINDS = (2**11, 2**11, 2**40)


@dataclass(frozen=True)
class Stays(Columns):
    """The rows of within.sql, in any order."""

    vehicle_id: Ints
    state_id: Ints
    next_id: Ints
    start_us: Ints
    end_us: Ints
    start_seen: Flags
    previous_id: Ints
    previous_us: Ints


@dataclass(frozen=True)
class Blocks:
    """Block n runs from `edges[n]` up to `edges[n + 1]`. `unit_of` gives each vehicle's unit, or -1 to leave it out.

    With `split`, a stay is cut at the edges, and only its last piece has its exit. Otherwise it goes whole to the
    block where it starts.
    """

    edges: Ints
    unit_of: Ints
    split: bool

    def at(self, time_us: Ints) -> Ints:
        return np.searchsorted(self.edges[1:-1], time_us, side="right")

    def sums(self, stays: Stays) -> pd.DataFrame:
        """The columns of BLOCK_KEYS, and count, length_us and hours_squared, which is in millionths."""
        unit, block = self.unit_of.take(stays.vehicle_id), self.at(stays.start_us)
        state, following, length_us = stays.state_id, stays.next_id, stays.end_us - stays.start_us
        parts = [(unit, block, state, following, length_us)]
        if self.split and len(cut := np.flatnonzero(stays.end_us >= self.edges[1:].take(block))):
            # The first piece of each stay keeps its row.
            length_us[cut] = self.edges[block[cut] + 1] - stays.start_us[cut]
            censored = following.copy()
            censored[cut] = NO_STATE
            row, own_block = expand_ranges(block[cut] + 1, self.at(stays.end_us[cut]) - block[cut])
            stay, own_edge = cut[row], self.edges[own_block + 1]
            own_exit = np.where(stays.end_us[stay] < own_edge, following[stay], NO_STATE)
            own_us = np.minimum(stays.end_us[stay], own_edge) - self.edges[own_block]
            parts = [
                (unit, block, state, censored, length_us),
                (unit[stay], own_block, state[stay], own_exit, own_us),
            ]
        sums = pd.concat([_block_sums(*part) for part in parts], ignore_index=True)
        return sums[sums["unit_id"] >= 0]

    def change_to(self, other: "Blocks", stays: Stays) -> pd.DataFrame:
        """What turns these blocks' sums of the stays into the other's."""
        own = self.sums(stays)
        taken_back = own.assign(**{name: -own[name] for name in map(str, own) if name not in BLOCK_KEYS})
        return pd.concat([taken_back, other.sums(stays)])


def _block_sums(unit: Ints, block: Ints, state: Ints, following: Ints, length_us: Ints) -> pd.DataFrame:
    hours = length_us / HOUR_US
    keys: dict[str, Ints] = dict(zip(BLOCK_KEYS, (unit, block, state, following), strict=True))
    return _sum_by(keys, {"length_us": length_us, "hours_squared": _millionths(hours * hours)})


def durations(stays: Stays) -> pd.DataFrame:
    """The count of each `kind`: one number for a state, its exit and a length.

    Lengths off the whole second keep five digits.
    """
    seen = rows_where(stays.start_seen)  # a stay whose start was not seen says nothing of shape
    length_us = (stays.end_us - stays.start_us)[seen]
    seconds = length_us // _SECOND_US
    if len(odd := np.flatnonzero(seconds * _SECOND_US != length_us)):
        step = 10 ** np.maximum(np.log10(length_us[odd]).astype(np.int64) - 4, 0)
        length_us[odd] = (length_us[odd] + step // 2) // step * step
        seconds = length_us // _SECOND_US
    # Few lengths are alike, and then a sort is quickest. To fit one number, long lengths are given in seconds.
    length = np.minimum(length_us, _LONG_US + seconds)
    kind = np.ravel_multi_index((stays.state_id[seen], stays.next_id[seen] + 1, length), _KINDS)
    return pd.DataFrame(
        dict(zip(("kind", "count"), np.unique(kind, return_counts=True), strict=True)), copy=False
    )


def unpack_durations(counts: pd.DataFrame) -> pd.DataFrame:
    """What `durations` gives, with the columns state_id, next_id and length_us in place of `kind`."""
    state, following, length = np.unravel_index(counts["kind"].to_numpy(), _KINDS)
    length_us = np.where(length > _LONG_US, (length - _LONG_US) * _SECOND_US, length)
    return pd.DataFrame(
        {"state_id": state, "next_id": following - 1, "length_us": length_us, "count": counts["count"]}
    )


def triples(stays: Stays) -> pd.DataFrame:
    """By TRIPLE_KEYS, the count and the sums in millionths of the log lengths of successive whole stays."""
    whole = rows_where((stays.previous_us >= 0) & (stays.next_id != NO_STATE))
    x, y = (np.log(us[whole] / HOUR_US + 1 / 60) for us in (stays.previous_us, stays.end_us - stays.start_us))
    terms = {"sum_x": x, "sum_y": y, "sum_xx": x * x, "sum_yy": y * y, "sum_xy": x * y}
    keys = {name: getattr(stays, name)[whole] for name in TRIPLE_KEYS}
    sums = _sum_by(keys, {name: _millionths(term) for name, term in terms.items()})
    return sums.astype(dict.fromkeys(terms, np.int64))


def _millionths(values: Floats) -> Floats:
    """In place."""
    values *= 1e6
    return np.rint(values, out=values)


def _sum_by(keys: dict[str, Ints], terms: dict[str, Ints | Floats]) -> pd.DataFrame:
    """One row for each set of keys that occurs, with its count and the sums of the terms."""
    code, ranges = packed(*keys.values())
    size = math.prod(shape := [len(own) for own in ranges])
    # If most codes occur, each can be its own row.
    row, codes = (code, np.arange(size)) if size <= 2 * len(code) else pd.factorize(code)
    count = np.bincount(row, minlength=len(codes))
    used = np.flatnonzero(count)
    columns: dict[str, np.ndarray] = {
        name: (place + own.start).astype(np.int32)
        for name, place, own in zip(keys, np.unravel_index(codes[used], shape), ranges, strict=True)
    }
    columns["count"] = count[used]
    for name, term in terms.items():
        total = np.zeros(len(codes), term.dtype)
        np.add.at(total, row, term)
        columns[name] = total[used]
    return pd.DataFrame(columns, copy=False)
