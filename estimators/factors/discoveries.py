"""Many tests at once."""

import numpy as np

from ...models.elimination import Flags, Floats

FALSE_DISCOVERY_RATE = 0.05


def discoveries(p_values: Floats) -> Flags:
    """Which tests to believe, so that 5% of those are false on average (Benjamini and Hochberg, 1995)."""
    if not (p_values <= FALSE_DISCOVERY_RATE).any():
        return np.zeros(len(p_values), bool)
    from statsmodels.stats.multitest import fdrcorrection  # Slow to import.

    return fdrcorrection(p_values, FALSE_DISCOVERY_RATE)[0]
