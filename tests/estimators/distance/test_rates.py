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


def test_an_upper_bound_that_two_unlike_vehicles_cannot_give_is_left_open():
    names = ["May", "May", "June", "June"]
    june, may = failure_rates(rows([500.0, 1500.0, 1000.0, 1000.0], [3, 0, 5, 5], names))
    assert may.between_failures.estimate == approx(2000 / 3)
    assert 0 < may.between_failures.lower < 2000 / 3
    assert may.between_failures.upper is None
    assert june.between_failures.upper == approx(2000 / 4.795, rel=1e-3)


def test_one_failure_keeps_its_upper_bound_alone_or_in_a_large_fleet():
    (alone,) = failure_rates(rows([1000.0], [1]))
    assert alone.between_failures.upper == approx(1000 / -np.log(0.975))
    (in_fleet,) = failure_rates(rows([10.0], [1]), np.full(100, 10.0))
    assert in_fleet.between_failures.upper == approx(alone.between_failures.upper, rel=0.15)


def test_no_upper_bound_is_over_a_hundred_times_its_estimate():
    rng = np.random.default_rng(0)
    small_fleets = rows(rng.lognormal(7, 1, 6000), rng.poisson(1.5, 6000), rng.integers(1500, size=6000))
    found = [rate.between_failures for rate in failure_rates(small_fleets) if rate.failures]
    assert 90 < max(one.upper / one.estimate for one in found if one.upper is not None) <= 100
    assert all(0 < one.lower < one.estimate for one in found)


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
