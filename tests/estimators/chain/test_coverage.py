from four_state_fleet import Fleet
from study_intervals import coverage


def test_intervals_cover_the_truth_at_twenty_unlike_buses():
    # At 95%, under 87% of 60 fleets has a chance of 1 in 100; all 7 figures covering always is as rare.
    covered = coverage(Fleet(vehicles=20, days=60, unlike=0.6), "vehicle", 60)
    assert covered["availability"] >= 0.86
    assert 0.9 <= sum(covered.values()) / len(covered) < 1
