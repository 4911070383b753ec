"""Are all stays exponential, as a plain Markov model assumes?"""

import math
from collections.abc import Mapping
from dataclasses import replace

from scipy.special import chdtrc

from ...models.definitions import Edge
from .check import Check, LocalTest, combine
from .panel import Panel

EFFECT = "largest gap between the observed and the exponential distribution function"
MEANING = (
    "A plain Markov model would misstate reliability and the figures over the first hours; "
    "long-run shares, availability and risk need only the means and are unaffected."
)
# A p-value this small is, or is next to, the least that 200 replicates can give by counting.
_BOOTSTRAP_FLOOR = 0.01


def check_exponential(panel: Panel, tests: Mapping[Edge, tuple[float | None, float | None]]) -> Check:
    """Combine each transition's (p-value, gap) into one test.

    Counting 200 replicates gives no p-value under 1/201, which no correction for 11 or more tests leaves
    significant; smaller ones are extrapolated. So one near or below that floor is replaced by the
    Dvoretzky-Kiefer-Wolfowitz bound 2 exp(-2 n gap²) where that is smaller.
    Simes' test then finds one clear departure, and Fisher's, -2 Σ ln p ~ χ²(2m), many slight ones. The result
    is twice the smaller of the two.
    """
    local_tests = []
    bootstrap = []
    gaps = False
    for edge, (p_value, gap) in sorted(tests.items()):
        if p_value is None or math.isnan(p_value):
            continue
        bootstrap.append(p_value)
        if gap is None or math.isnan(gap):
            gap = 0.0
        else:
            gaps = True
        if p_value < _BOOTSTRAP_FLOOR:
            p_value = min(p_value, 2 * math.exp(-2 * panel.total(edge) * gap**2))
        local_tests.append(LocalTest(" -> ".join(edge), p_value, gap))
    check = combine(local_tests, effect=EFFECT, meaning=MEANING)
    if check.p_value is not None and len(local_tests) > 1:
        fisher = chdtrc(2 * len(bootstrap), -2 * sum(math.log(max(p, 1e-300)) for p in bootstrap))
        check = replace(check, p_value=min(1.0, 2 * min(check.p_value, float(fisher))))
    return check if gaps else replace(check, effect_size=None)
