"""The outcome of testing one assumption, and how the tests of many transitions become one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..false_discoveries import q_values

LEVEL = 0.05


@dataclass(frozen=True)
class Check:
    """A test of one assumption. `p_value` is None where the data cannot test it.

    `effect` says what `effect_size` is, `where` names the place with the strongest evidence, and `meaning`
    says what a failure means for the figures. Only the check of alike vehicles has `outliers`.
    """

    effect: str
    meaning: str
    p_value: float | None = None
    effect_size: float | None = None
    where: str | None = None
    outliers: tuple[str, ...] | None = None

    @property
    def passed(self) -> bool | None:
        return None if self.p_value is None else self.p_value >= LEVEL

    def to_dict(self) -> dict[str, Any]:
        return {
            "p_value": self.p_value,
            "passed": self.passed,
            "effect_size": self.effect_size,
            "effect": self.effect,
            "where": self.where,
            "meaning": self.meaning,
        } | ({} if self.outliers is None else {"outliers": list(self.outliers)})


@dataclass(frozen=True)
class LocalTest:
    """The test of one state or transition."""

    where: str
    p_value: float
    effect_size: float


def combine(tests: Sequence[LocalTest], *, effect: str, meaning: str) -> Check:
    """Simes' (1986) test that the assumption holds everywhere: p = min over k of m p_(k) / k.

    It is valid for independent and for positively dependent tests. The effect is the largest among the
    tests that are significant after that adjustment or, if none is, that of the strongest test.
    """
    if not tests:
        return Check(effect, meaning)
    adjusted = q_values([test.p_value for test in tests])
    significant = adjusted <= LEVEL
    if significant.any():
        chosen = (test for test, keep in zip(tests, significant, strict=True) if keep)
        shown = max(chosen, key=lambda test: abs(test.effect_size))
    else:
        shown = min(tests, key=lambda test: test.p_value)
    return Check(effect, meaning, float(adjusted.min()), float(shown.effect_size), shown.where)
