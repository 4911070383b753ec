"""Does the next state depend on the present one alone?"""

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ...models.arrays import Floats
from ..poisson import poisson_regression
from .check import Check, LocalTest, combine
from .panel import Panel, ratio

EFFECT = "Cramér's V between the previous and the next state (0: none, 1: fully determined)"
MEANING = (
    "Where a vehicle goes next depends on where it came from, so time to failure, the figures over the first "
    "hours and scenarios may be off, while long-run shares still hold."
)
_LEAST_EXPECTED = 3
_MOST_CLASSES = 12


def check_first_order(panel: Panel, triples: pd.DataFrame) -> Check:
    """Anderson and Goodman's χ² test of previous against next state, for each state in between.

    A vehicle that fails often both comes from repair and goes to a breakdown more often, so pooling unlike
    vehicles makes an association where no vehicle has one. The test therefore has two expectations, that of
    independence and that of first-order vehicles with their own probabilities, and takes the larger p-value.
    """
    tests = []
    for state, rows in triples.groupby("state", observed=True):
        table = rows.groupby(["previous_state", "next_state"], observed=True)["count"].sum().unstack()
        counts = table.fillna(0).to_numpy(float)
        by_row, by_column = _pooling(counts)
        observed = by_row @ counts @ by_column.T
        if min(observed.shape) < 2:
            continue
        entries = [panel.counts(*((str(a), str(state)) for a in table.index[m > 0])) for m in by_row]
        exits = [panel.counts(*((str(state), str(b)) for b in table.columns[m > 0])) for m in by_column]
        mixed, inflation = _by_vehicle(np.array(entries), np.array(exits))
        independent = np.outer(observed.sum(1), observed.sum(0)) / observed.sum()
        statistic = ((observed - independent) ** 2 / independent).sum()
        if (mixed > 0).all():
            statistic = min(statistic, _pearson(observed, mixed) / inflation)
        freedom = (observed.shape[0] - 1) * (observed.shape[1] - 1)
        cramer = np.sqrt(statistic / observed.sum() / (min(observed.shape) - 1))
        tests.append(LocalTest(str(state), float(chdtrc(freedom, statistic)), float(cramer)))
    return combine(tests, effect=EFFECT, meaning=MEANING)


def _pooling(counts: Floats) -> tuple[Floats, Floats]:
    """0/1 matrices that merge the rarest rows and columns until χ² is a fair approximation.

    Only the margins are looked at, so the merging does not bias the test.
    """
    merges = [np.eye(size) for size in counts.shape]
    while min(len(m) for m in merges) > 1:
        margins = [merges[0] @ counts.sum(1), merges[1] @ counts.sum(0)]
        enough = margins[0].min() * margins[1].min() >= _LEAST_EXPECTED * counts.sum()
        if enough and max(len(m) for m in merges) <= _MOST_CLASSES:
            break
        # Merging a side with two classes ends the test, so it comes last.
        side = min(
            (0, 1), key=lambda s: (len(merges[s]) <= _MOST_CLASSES, len(merges[s]) == 2, margins[s].min())
        )
        rarest, second = np.argsort(margins[side], kind="stable")[:2]
        merges[side][second] += merges[side][rarest]
        merges[side] = np.delete(merges[side], rarest, axis=0)
    return merges[0], merges[1]


def _by_vehicle(entries: Floats, exits: Floats) -> tuple[Floats, float]:
    """Σ entries(a) × the vehicle's own P(b), and the factor by which its noise inflates χ².

    Both inputs are classes × vehicles × periods. A period's P comes from the vehicle's other periods, without
    the one before: an exit decides a later entry, and would otherwise be paired with itself.
    """
    periods = exits.shape[2]
    elsewhere = exits @ (1 - np.eye(periods) - np.eye(periods, k=1))
    seen = elsewhere.sum(0)
    fleet = ratio(exits.sum((1, 2)), exits.sum())[:, None, None]
    own = np.where(seen > 0, ratio(elsewhere, seen), fleet)
    noise = ratio(ratio(entries.sum(0), seen).sum(), entries.sum())
    return np.tensordot(entries, own, ((1, 2), (1, 2))), float(1 + 2 * noise)


def _pearson(observed: Floats, pattern: Floats) -> float:
    """χ² against the table with the odds ratios of `pattern` and the margins of `observed`; infinite if none."""
    row, column = np.indices(observed.shape).reshape(2, -1)
    margins = np.column_stack([np.eye(observed.shape[0])[row], np.eye(observed.shape[1])[column, 1:]])
    fit = poisson_regression(observed.ravel(), margins, pattern.ravel())
    return np.inf if fit is None else float(fit.pearson_chi2)
