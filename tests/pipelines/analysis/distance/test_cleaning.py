import numpy as np
import pandas as pd
import pytest
from ageing_fleet import typed_readings
from pytest import approx
from study_odometers import clean

DAYS = np.arange(120)
TRUE = 200_000.0 + 200 * DAYS


def spoiled(places, values):
    readings = TRUE.copy()
    readings[places] = values
    return readings


def between(first, last):
    return slice(first, last + 1)


# name: (daily readings, the distance, {day: why it is set aside}, the changes of meter)
CASES = {
    "clean": (TRUE, 23_800, {}, []),
    "a digit too many": (spoiled(9, 2_018_000), 23_800, {9: "digit too many"}, []),
    "a digit too few": (spoiled(9, 20_180), 23_800, {9: "digit too few"}, []),
    "a little too high": (spoiled(9, 202_800), 23_800, {9: "out of line"}, []),
    "a little too low": (spoiled(9, 201_500), 23_800, {9: "out of line"}, []),
    "the first and last": (
        spoiled([0, 119], [2e4, 2e6]),
        23_400,
        {0: "digit too few", 119: "digit too many"},
        [],
    ),
    "zeros": (spoiled(between(5, 60), 0), 23_800, dict.fromkeys(range(5, 61), "zero"), []),
    "a copy": (spoiled(9, TRUE[8]), 23_800, {9: "repeated"}, []),
    "stuck, then right": (
        spoiled(between(9, 50), TRUE[8]),
        23_800,
        dict.fromkeys(range(9, 51), "repeated"),
        [],
    ),
    "dead to the end": (
        spoiled(between(100, 119), TRUE[99]),
        19_800,
        dict.fromkeys(range(100, 120), "repeated"),
        [],
    ),
    "parked": (200_000.0 + 200 * (DAYS - np.clip(DAYS - 30, 0, 40)), 15_800, {}, []),
    "replaced": (spoiled(between(60, 119), 50 + 200 * DAYS[:60]), 23_800, {}, ["replaced"]),
    "replaced by a used one": (TRUE + 4e5 * (DAYS >= 60), 23_800, {}, ["replaced"]),
    "rolled over": ((TRUE + 790_050) % 1e6, 23_800, {}, ["rolled over"]),
    "tenths for weeks": (
        spoiled(between(30, 69), TRUE[30:70] * 10),
        23_800,
        dict.fromkeys(range(30, 70), "digit too many"),
        [],
    ),
    "some in miles": (
        spoiled(slice(3, 119, 3), TRUE[3:119:3] / 1.609344),
        23_800,
        dict.fromkeys(range(3, 119, 3), "other unit"),
        [],
    ),
    "miles from then on": (TRUE / 1.609344 ** (DAYS >= 100), 20_000 + 3800 / 1.609344, {}, ["other unit"]),
}


@pytest.fixture(scope="module")
def cleaned():
    frames = [
        pd.DataFrame({"vehicle_id": number, "time_us": DAYS * 86_400_000_000, "reading": case[0]})
        for number, case in enumerate(CASES.values())
    ]
    return clean(pd.concat(frames).sample(frac=1, random_state=0))


@pytest.mark.parametrize("name", CASES)
def test_each_kind_of_error(cleaned, name):
    distances, set_aside, changes = (rows[rows["vehicle_id"] == list(CASES).index(name)] for rows in cleaned)
    _, distance, reasons, changed = CASES[name]
    assert dict(zip(set_aside["time_us"] // 86_400_000_000, set_aside["reason"], strict=True)) == reasons
    assert list(changes["change"]) == changed
    assert distances["distance"].item() == approx(distance)


@pytest.mark.parametrize("case", [{"days": 200}, {"every": 7}, {"every": 30, "days": 1826}])
def test_typing_errors_and_replaced_meters_leave_the_total_within_half_a_percent(case):
    readings, truth = typed_readings(1, **case)
    assert clean(readings)[0]["distance"].sum() == approx(truth, rel=0.005)


def test_batches_change_nothing(monkeypatch):
    readings, _ = typed_readings(2, vehicles=12, every=7)
    whole = clean(readings)
    monkeypatch.setattr("roadcall.pipelines.history.odometers._BATCH_READINGS", 500)
    for one, other in zip(whole, clean(readings), strict=True):
        assert one.to_numpy().tolist() == other.to_numpy().tolist()


def test_a_lone_reading_or_only_zeros_give_no_distance():
    for values in ([5000.0], [0.0]):
        distances, *_ = clean(pd.DataFrame({"vehicle_id": 1, "time_us": [0], "reading": values}))
        assert distances["distance"].sum() == 0
