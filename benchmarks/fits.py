"""Fitting and testing simulated Weibull durations, a tenth of them censored, beside surpyval."""

import numpy as np
import surpyval

from roadcall.estimators import fit_durations

from .timing import best_of, ratio


def durations(count: int) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(0)
    hours, watched = 10 * rng.weibull(1.5, count), rng.exponential(85, count)
    return np.minimum(hours, watched), hours > watched


def main() -> None:
    hours, cut = durations(1_000_000)
    own = best_of(
        "roadcall, a million, one fit", lambda: fit_durations(hours, cut, families=["weibull"], replicates=0)
    )
    other = best_of("surpyval, a million, one fit", lambda: surpyval.Weibull.fit(hours, c=cut.astype(int)))
    ratio("as fast", other, own)
    hours, cut = durations(10_000)
    own = best_of("roadcall, 10,000, all and tests", lambda: fit_durations(hours, cut, replicates=200))
    fitted = surpyval.Weibull.fit(hours, c=cut.astype(int))
    other = best_of("surpyval, 10,000, diagnosis", lambda: fitted.diagnose(n_boot=200, random_state=0), 1)
    ratio("as fast", other, own)


if __name__ == "__main__":
    main()
