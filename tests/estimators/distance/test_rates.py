from dataclasses import astuple

import numpy as np
import pandas as pd
from pytest import approx

from roadcall.estimators.distance import failure_rates, in_smaller_numbers


def rows(distance, failures, name="", cost=np.nan):
    return pd.DataFrame({"name": name, "distance": distance, "failures": failures, "cost": cost})


def test_one_vehicle_gets_the_exact_poisson_interval():
    ten, none = failure_rates(rows([1000.0, 1000.0], [10, 0], ["A", "B"], [50, np.nan]))
    # Tables of Poisson limits give 4.795 to 18.390 for a count of 10, and 0 to 3.689 for none.
    assert astuple(ten.between_failures) == approx((100, 1000 / 18.390, 1000 / 4.795), rel=1e-3)
    assert astuple(none.between_failures) == (None, approx(1000 / 3.689, rel=1e-3), None)
    assert (ten.cost_per_distance, none.cost_per_distance) == (0.05, None)


def test_the_interval_covers_fleets_of_unlike_vehicles():
    rng = np.random.default_rng(0)
    distance = rng.uniform(2e4, 8e4, 30 * 1000)
    failures = rng.poisson(distance / 4000 * rng.gamma(5, 1 / 5, len(distance)))
    found = [
        rate.between_failures for rate in failure_rates(rows(distance, failures, np.arange(30_000) // 30))
    ]
    assert 0.93 <= np.mean([one.lower <= 4000 <= one.upper for one in found]) <= 0.97


def test_a_component_needs_no_rows_for_vehicles_where_it_never_failed():
    whole = rows([100.0, 200.0, 300.0, 400.0], [9, 0, 2, 0])
    assert failure_rates(whole[whole["failures"] > 0], whole["distance"].to_numpy()) == failure_rates(whole)


def test_miles_among_kilometres_are_seen_and_plain_spread_is_not():
    rng = np.random.default_rng(0)
    miles = np.arange(40) < 12
    assert (in_smaller_numbers(rng.normal(20, 1, 40) / 1.609**miles, np.zeros(40)) == miles).all()
    assert (in_smaller_numbers(rng.normal(20, 2.5, 40) / 1.609**miles, miles) == miles).all()
    alarms = [
        in_smaller_numbers(rng.uniform(10, rng.uniform(12, 40), size), rng.integers(2, size=size)).any()
        for size in rng.integers(6, 100, 500)
    ]
    assert np.mean(alarms) <= 0.02
