import numpy as np
import pandas as pd
import pytest
from fleets import REAL, needs_real_logs
from pytest import approx

from roadcall.estimators.distance import mean_cumulative_failures


def curve(periods, failures, ages=None):
    return mean_cumulative_failures(
        pd.DataFrame(periods, columns=["vehicle", "start", "end"]),
        pd.DataFrame(failures, columns=["vehicle", "age"]),
        ages,
    )


@needs_real_logs
def test_the_valve_seats_give_the_independent_curve_and_errors():
    rows = pd.read_csv(REAL / "valve-seats" / "events.csv").to_numpy()
    found = curve([(e, 0, day) for e, day, new in rows if not new], [(e, day) for e, day, new in rows if new])
    points = {p.age: (round(p.failures.estimate, 4), round(p.standard_error, 4)) for p in found.points}
    assert {day: points[day] for day in (98, 298, 497, 586, 653)} == {
        98: (0.1463, 0.0552),
        298: (0.4634, 0.1096),
        497: (0.8085, 0.1493),
        586: (1.0143, 0.1738),
        653: (1.5427, 0.3117),
    }


def test_a_vehicle_counts_only_at_the_ages_at_which_it_was_observed():
    periods = [("A", 2, 6), ("B", 2, 4), ("B", 5.5, 6), ("C", 4.5, 6), ("D", 8, 9)]
    found = curve(periods, [("A", 3), ("C", 5), ("B", 6), ("D", 9)])
    assert [p.vehicles for p in found.points] == [2, 2, 3, 1]
    assert [p.failures.estimate for p in found.points] == approx([1 / 2, 1, 4 / 3, 7 / 3])
    assert (found.first_age, found.unobserved) == (2, 2)
    # At 5, A has 1/4 - 1/4, B has -1/4 and C 1/4. D's failure, with nobody to compare, adds a variance of 1.
    errors = [p.standard_error for p in found.points]
    assert errors[1] == approx((2 / 16) ** 0.5)
    assert errors[3] ** 2 - errors[2] ** 2 == approx(1)


def test_intervals_cover_the_truth_with_late_entry_and_unlike_vehicles():
    held = []
    for seed in range(200):
        rng = np.random.default_rng(seed)
        start = np.maximum(rng.uniform(-3, 9, 120), 0)
        end = start + 3
        vehicle = np.repeat(range(120), rng.poisson(rng.gamma(4, 1 / 4, 120) * (end**2 - start**2) / 4))
        age = np.sqrt(rng.uniform(start[vehicle] ** 2, end[vehicle] ** 2))
        found = curve(np.c_[range(120), start, end], np.c_[vehicle, age], [8]).points[0].failures
        held.append(found.lower <= 8**2 / 4 <= found.upper)
    assert 0.9 <= np.mean(held) <= 0.98


def test_no_failures_give_a_flat_curve_and_a_stray_one_is_refused():
    assert [p.failures.estimate for p in curve([("A", 0, 5)], []).points] == [0]
    with pytest.raises(ValueError, match="outside the periods"):
        curve([("A", 0, 5)], [("A", 6)])
