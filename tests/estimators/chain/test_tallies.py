import numpy as np
import pandas as pd
import pytest
from four_state_fleet import STATES, Fleet

from roadcall.estimators.chain import MIN_VEHICLES, TIME_BLOCKS, estimate_chain, tally
from roadcall.estimators.checks import check_assumptions
from roadcall.models import InputError

SOJOURNS = pd.DataFrame(
    [
        ("b", "up", None, 0, 80.0, True),
        ("a", "up", "down", 0, 25.0, False),
        ("a", "down", "up", 25, 0.0, False),
        ("a", "up", "down", 25, 5.0, False),
        ("a", "down", None, 30, 50.0, True),
    ],
    columns=["vehicle", "state", "next_state", "start_time", "hours", "censored"],
)


def test_a_stay_is_split_at_boundaries_and_leaves_in_its_last_period():
    cells = tally(SOJOURNS).cells.fillna({"next_state": "-"}).query("vehicle == 'a' and period < 4")
    assert cells[["period", "state", "next_state", "count", "hours"]].to_numpy().tolist() == [
        [0, "up", "-", 1, 10],
        [1, "up", "-", 1, 10],
        [2, "down", "up", 1, 0],
        [2, "up", "down", 2, 10],
        [3, "down", "-", 1, 10],
    ]


def test_triples_hold_complete_successive_stays_only():
    triples = tally(SOJOURNS).triples
    assert triples.iloc[:, :4].to_numpy().tolist() == [["down", "up", "down", 1], ["up", "down", "up", 1]]
    assert triples["sum_xy"].tolist() == pytest.approx(np.log(1 / 60) * np.log([5 + 1 / 60, 25 + 1 / 60]))


def test_timestamps_serve_as_hours_do():
    times = pd.Timestamp("2026-03-28", tz="Europe/Warsaw") + pd.to_timedelta(SOJOURNS["start_time"], unit="h")
    pd.testing.assert_frame_equal(tally(SOJOURNS.assign(start_time=times)).cells, tally(SOJOURNS).cells)


def test_few_vehicles_are_cut_into_blocks_with_the_same_point_figures():
    sojourns = Fleet(vehicles=MIN_VEHICLES - 1, days=40).simulate(0)
    blocks, vehicles = tally(sojourns).totals, tally(sojourns, by="vehicle").totals
    assert blocks["unit"].nunique() == TIME_BLOCKS
    by_time, by_vehicle = (estimate_chain(t, STATES).availability.estimate for t in (blocks, vehicles))
    assert by_time == pytest.approx(by_vehicle, rel=1e-12)


def test_no_sojourns_give_no_figures():
    assert estimate_chain(tally(SOJOURNS.iloc[:0]).totals, STATES).availability.estimate is None


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (SOJOURNS.drop(columns="censored"), "no column 'censored'"),
        (SOJOURNS.assign(hours=-1), "negative"),
        (SOJOURNS.assign(vehicle=None), "'vehicle' has empty values"),
    ],
)
def test_bad_sojourns_are_named(frame, message):
    with pytest.raises(InputError, match=message):
        tally(frame)


def test_categorical_columns_serve_as_text_does():
    sums = tally(Fleet(vehicles=12, days=40).simulate(0))
    kind = pd.CategoricalDtype([*STATES, "unseen"])
    totals, cells, triples = (
        frame.astype({column: kind for column in frame if column.endswith("state")})
        for frame in (sums.totals, sums.cells, sums.triples)
    )
    assert estimate_chain(totals, STATES) == estimate_chain(sums.totals, STATES)
    plain = check_assumptions(sums.cells, sums.triples, STATES)
    for name, check in check_assumptions(cells, triples, STATES).items():
        assert check.p_value == pytest.approx(plain[name].p_value)
