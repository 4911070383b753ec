"""Operators' own files, against an independent reading of them."""

import pytest
from fleets import REAL, Fleet, long_version, needs_real_logs

from roadcall.pipelines import run_fleet

EXPECTED = {
    "rtd-denver": (5349, 1189, {"breakdown": 3298.567}),
    "ttc-streetcar-2025": (438, 201, {"equipment_fault": 114.000}),
    "ttc-streetcar-2019": (6943, 1125, {"mechanical": 663.117, "investigation": 527.883}),
    "lanl-nodes": (23587, 3576, {"repair": 137748.917}),
}


@needs_real_logs
@pytest.mark.parametrize("name", [n if n == "ttc-streetcar-2025" else long_version(n) for n in EXPECTED])
def test_rows_vehicles_and_hours(name, tmp_path):
    summary = run_fleet(REAL / name / "fleet.toml", tmp_path)
    rows, vehicles, hours = EXPECTED[name]
    assert (summary["data"]["rows_used"], summary["data"]["vehicles"]) == (rows, vehicles)
    assert {state: round(summary["states"][state]["observed_hours"], 3) for state in hours} == hours


@needs_real_logs
@pytest.mark.parametrize("name", [name for name in EXPECTED if name != "ttc-streetcar-2025"])
def test_the_larger_logs_load_with_those_rows_vehicles_and_hours(name, tmp_path):
    fleet = Fleet(tmp_path)
    fleet.path = REAL / name / "fleet.toml"
    fleet.load()
    rows, vehicles, hours = EXPECTED[name]
    assert (fleet.counts()["used"], fleet.sql("SELECT count(DISTINCT vehicle) FROM sojourns")) == (
        rows,
        [(vehicles,)],
    )
    observed = dict(fleet.sql("SELECT state, round(sum(hours), 3) FROM sojourns GROUP BY state"))
    assert {state: observed[state] for state in hours} == hours
