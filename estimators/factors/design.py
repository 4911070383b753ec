"""Which of group, age and season a log can tell apart, and the columns of the regression on them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from ...models.arrays import Floats

Factor = Literal["group", "age", "season"]
SEASONS = ("winter", "spring", "summer", "autumn")
# An error clustered by vehicle needs several vehicles, and a log ratio needs some failures.
LEAST_VEHICLES = 3
LEAST_FAILURES = 5
MOST_GROUPS = 20
FALSE_DISCOVERY_RATE = 0.05
# The level of all groups that get no ratio of their own.
_POOLED = ""


@dataclass(frozen=True)
class Confounding:
    """Two factors that the log cannot tell apart."""

    factor: Factor
    other: Factor | Literal["calendar"]


@dataclass(frozen=True)
class Term:
    """A column of the regression. One with no `level` is adjusted for, but gets no ratio."""

    factor: Factor
    level: str | None
    reference: str | None
    values: Floats


@dataclass(frozen=True)
class Design:
    """The cells that the regression uses, summed by vehicle and season of each year, and its terms."""

    rows: pd.DataFrame
    terms: tuple[Term, ...]
    confounded: tuple[Confounding, ...]
    pooled_groups: int

    def matrix(self) -> Floats:
        return np.column_stack([np.ones(len(self.rows)), *(term.values for term in self.terms)])


def has_ages(cells: pd.DataFrame) -> bool:
    """Whether age is known for enough of the exposure, which is half, to use it and leave the rest out."""
    return bool(2 * cells["exposure"][cells["age"].notna()].sum() >= cells["exposure"].sum() > 0)


def design(cells: pd.DataFrame, southern: bool) -> Design:
    """The terms that these cells support. `southern` puts winter in June to August."""
    aged = has_ages(cells)
    used = cells[cells["age"].notna()] if aged else cells
    rows = _by_season(used, southern)
    groups, pooled = _group_terms(rows)
    terms = groups + _season_terms(rows)
    confounded: list[Confounding] = []
    if aged:
        ages = rows["age"].to_numpy()
        age = Term("age", "per year", None, ages - ages.mean())
        # In less than two years, the ageing of one batch of vehicles is the passing of the seasons.
        seasons_repeat = np.ptp(used["month"].to_numpy()) >= 23
        mixed = _builds_differ(rows.groupby("group")["built"])
        if not mixed and groups and _builds_differ(rows.groupby(np.zeros(len(rows)))["built"]):
            confounded.append(Confounding("group", "age"))
        elif not mixed and not seasons_repeat:
            confounded.append(Confounding("age", "calendar"))
        if mixed or seasons_repeat:
            terms.append(age)
    terms, aliased = _independent(terms, len(rows))
    return Design(rows, tuple(terms), tuple(dict.fromkeys(confounded + aliased)), pooled)


def _builds_differ(built: "pd.api.typing.SeriesGroupBy") -> bool:
    """Whether any of these sets has vehicles that were built a year or more apart."""
    # Two successive years are 365 days apart, a little under a mean year.
    return bool((built.max() - built.min() > 0.998).any())


def _by_season(cells: pd.DataFrame, southern: bool) -> pd.DataFrame:
    rows = (
        cells.assign(quarter=(cells["month"] + 1) // 3, age=cells["age"] * cells["exposure"])
        .groupby(["vehicle", "quarter"], as_index=False)
        .agg(
            group=("group", "first"),
            built=("built", "first"),
            age=("age", "sum"),
            exposure=("exposure", "sum"),
            failures=("failures", "sum"),
        )
    )
    rows = rows[rows["exposure"] > 0]
    season = pd.Categorical.from_codes((rows["quarter"].to_numpy() + 2 * southern) % 4, pd.Index(SEASONS))
    return rows.assign(age=rows["age"] / rows["exposure"], season=season)


def _well_seen(rows: pd.DataFrame, factor: Factor) -> list[str]:
    """The levels with enough vehicles and failures for a ratio, the one with most exposure first."""
    levels = rows.groupby(factor)
    enough = (levels["vehicle"].nunique() >= LEAST_VEHICLES) & (levels["failures"].sum() >= LEAST_FAILURES)
    return [
        str(name)
        for name in levels["exposure"].sum()[enough].sort_values(ascending=False, kind="stable").index
    ]


def _terms(rows: pd.DataFrame, factor: Factor, levels: list[str]) -> list[Term]:
    """A column for each level but the first, and one for all rows of other levels."""
    if not levels:
        return []
    code = pd.Index(levels).get_indexer(pd.Index(rows[factor]))
    terms = [Term(factor, level, levels[0], (code == n).astype(float)) for n, level in enumerate(levels) if n]
    return [*terms, Term(factor, None, None, (code < 0).astype(float))] if (code < 0).any() else terms


def _group_terms(rows: pd.DataFrame) -> tuple[list[Term], int]:
    levels = [name for name in _well_seen(rows, "group") if name != _POOLED][:MOST_GROUPS]
    pooled = len(set(rows["group"].unique()) - {_POOLED, *levels})
    return _terms(rows, "group", levels[:1] + sorted(levels[1:])), pooled


def _season_terms(rows: pd.DataFrame) -> list[Term]:
    seen = _well_seen(rows, "season")
    return _terms(rows, "season", [name for name in ("summer", "autumn", "winter", "spring") if name in seen])


def _independent(terms: list[Term], size: int) -> tuple[list[Term], list[Confounding]]:
    """The terms without any that the earlier ones determine, and the factors that this shows to be one."""
    columns = np.column_stack([np.ones(size), *(term.values for term in terms)])
    products = columns.T @ columns
    kept, confounded = [0], []
    for column, term in enumerate(terms, 1):
        weights = np.linalg.solve(products[np.ix_(kept, kept)], products[kept, column])
        if products[column, column] - weights @ products[kept, column] > 1e-8 * size:
            kept.append(column)
            continue
        others: list[Factor] = [
            terms[k - 1].factor for k, weight in zip(kept, weights, strict=True) if k and abs(weight) > 1e-6
        ]
        confounded += [Confounding(other, term.factor) for other in others if other != term.factor]
    return [terms[k - 1] for k in kept[1:]], confounded
