import json

import numpy as np
import pandas as pd
import pytest
from four_state_fleet import STATES, Fleet
from scipy import stats
from study_checks import failure_rates

from roadcall.estimators.chain import tally
from roadcall.estimators.checks import check_assumptions
from roadcall.models import InputError

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def checked(sojourns, exponential=None):
    sums = tally(sojourns, by="vehicle")
    return check_assumptions(sums.cells, sums.triples, STATES, exponential)


@pytest.fixture(scope="module")
def sums():
    return tally(Fleet(vehicles=20, days=60).simulate(0))


def test_unlike_buses_with_lognormal_stays_fail_only_those_two_checks():
    rates = failure_rates(Fleet(vehicles=30, unlike=0.8), 25)
    assert rates["exponential"] == rates["alike_vehicles"] == 1
    # At 5%, over 4 of 25 has a chance of under 1 in 100.
    assert max(rates["first_order"], rates["independent_durations"], rates["stable_in_time"]) <= 4 / 25


def test_a_markov_fleet_seldom_fails_any():
    assert max(failure_rates(Fleet(vehicles=20, days=60, exponential=True), 25).values()) <= 4 / 25


@pytest.mark.parametrize(
    ("fault", "name", "where", "effect"),
    [
        ({"after_fix": 4}, "first_order", "service", pytest.approx(0.15, abs=0.05)),
        ({"carry_over": 0.4}, "independent_durations", "breakdown -> repair", pytest.approx(0.4, abs=0.1)),
        ({"carry_over": -0.4}, "independent_durations", "breakdown -> repair", pytest.approx(-0.4, abs=0.1)),
        ({"later_repair": 0.33}, "stable_in_time", "repair -> depot", pytest.approx(3.6, abs=1)),
        ({"unlike": 0.4}, "alike_vehicles", "service -> breakdown", pytest.approx(0.4, abs=0.1)),
    ],
)
def test_a_broken_assumption_is_found_placed_and_sized(fault, name, where, effect):
    check = checked(Fleet(vehicles=80, **fault).simulate(0))[name]
    assert check.p_value < 1e-4
    assert (check.passed, check.where, check.effect_size) == (False, where, effect)


def test_the_bad_bus_is_named():
    assert checked(Fleet(bad_bus=6).simulate(0))["alike_vehicles"].to_dict()["outliers"] == ["0"]


def test_a_change_in_the_first_period_alone_is_found():
    later = Fleet(days=105).simulate(0)
    opening = Fleet(days=15, breakdown=0.3).simulate(1)
    sojourns = pd.concat([opening, later.assign(start_time=later["start_time"] + 15 * 24)])
    assert checked(sojourns)["stable_in_time"].passed is False


def test_unlike_buses_that_join_late_are_no_change_in_time():
    bad = Fleet(days=60, breakdown=0.3).simulate(1)
    bad = bad.assign(vehicle=bad["vehicle"] + 100, start_time=bad["start_time"] + 60 * 24)
    assert checked(pd.concat([Fleet().simulate(0), bad]))["stable_in_time"].passed


def test_records_that_stop_on_an_event_are_no_change_in_time():
    sojourns = Fleet(vehicles=1500, days=30, exponential=True).simulate(0).groupby("vehicle").head(30)
    assert checked(sojourns)["stable_in_time"].passed


def test_without_vehicles_to_allow_for_the_tests_are_the_textbook_ones(sums):
    table = np.array([[30, 70], [45, 55]])
    x, y = np.random.default_rng(0).normal(size=(2, 2000))
    y += 0.04 * x
    columns = sums.triples.columns
    rows = [
        (a, "service", b, table[i, j], *[0.0] * 5) for i, a in enumerate("ab") for j, b in enumerate("cd")
    ]
    rows.append(("e", "depot", "f", len(x), x.sum(), y.sum(), x @ x, y @ y, x @ y))
    checks = check_assumptions(sums.cells.iloc[:0], pd.DataFrame(rows, columns=columns), STATES)
    assert checks["first_order"].p_value == pytest.approx(
        stats.chi2_contingency(table, correction=False).pvalue
    )
    assert checks["first_order"].effect_size == pytest.approx(stats.contingency.association(table))
    assert checks["independent_durations"].p_value == pytest.approx(stats.pearsonr(x, y).pvalue, rel=0.01)


@pytest.mark.parametrize(
    ("others", "one", "passed"),
    [(0.5, (1 / 201, 0.3), False), (0.1, (0.1, 0.01), False), (0.5, (1 / 201, 0.02), True)],
    ids=["one clear departure", "many slight ones", "one at the floor by chance"],
)
def test_forty_bootstrap_p_values_can_still_fail(sums, others, one, passed):
    tests = {("other", str(i)): (others, 0.01) for i in range(39)} | {("service", "depot"): one}
    tests["rare", "one"] = (None, None)
    assert check_assumptions(sums.cells, sums.triples, STATES, tests)["exponential"].passed is passed


@pytest.mark.parametrize("rows", [0, 1, 6])
def test_too_little_data_is_untested_not_passed(rows):
    checks = checked(Fleet(vehicles=1, days=10).simulate(0).iloc[:rows])
    assert len(checks) == 5
    assert {(c.p_value, c.passed, c.effect_size) for c in checks.values()} == {(None, None, None)}


@pytest.mark.parametrize("hours", [0.0, 8.0])
@pytest.mark.parametrize("vehicles", [1, 2, 30])
def test_equal_durations_give_plain_json_and_no_alarm(hours, vehicles):
    day = [("service", "depot"), ("depot", "service")]
    rows = [(v, *day[i % 2], i * hours, hours, False) for v in range(vehicles) for i in range(203)]
    columns = ["vehicle", "state", "next_state", "start_time", "hours", "censored"]
    checks = {name: check.to_dict() for name, check in checked(pd.DataFrame(rows, columns=columns)).items()}
    assert json.loads(json.dumps(checks, allow_nan=False)) == checks
    assert [name for name, check in checks.items() if check["passed"] is False] == []


def test_row_order_changes_nothing(sums):
    shuffled = (frame.sample(frac=1, random_state=0) for frame in (sums.cells, sums.triples))
    assert check_assumptions(*shuffled, STATES) == check_assumptions(sums.cells, sums.triples, STATES)


def test_a_wrong_frame_is_named(sums):
    with pytest.raises(InputError, match="no column 'period'"):
        check_assumptions(sums.totals, sums.triples, STATES)
