"""The whole pipeline against what a simulation put in."""

import json
import tomllib

import numpy as np
import pytest
from fleets import SAMPLE, Fleet, cli

from roadcall.estimators import tally
from roadcall.models import Scenario, load_model, solve
from roadcall.pipelines import query, what_if
from roadcall.pipelines.analysis.chain.reduction import Reducer
from roadcall.sample_data.generate import write_fleet

TRUTH = tomllib.loads((SAMPLE / "truth.toml").read_text(encoding="utf-8"))


def test_the_sample_gives_its_true_hours_rows_and_failures(sample_run):
    summary, realised = sample_run.summary, TRUTH["realised"]
    assert {name: round(s["observed_hours"], 3) for name, s in summary["states"].items()} == realised["hours"]
    assert {key: summary["data"][key] for key in TRUTH["data"]} == TRUTH["data"]
    failures = summary["failures"]
    counts = {name: component["count"] for name, component in failures["components"].items()}
    assert counts == {name: component["failures"] for name, component in realised["components"].items()}
    assert (
        failures["secondary_share"]["lower"]
        < realised["secondary_share"]
        < failures["secondary_share"]["upper"]
    )
    ((expected,),) = sample_run.fleet.sql("SELECT avg(secondary_probability) FROM failures")
    assert expected == pytest.approx(failures["secondary_share"]["estimate"], abs=1e-3)


def test_a_simulated_model_c_is_recovered(tmp_path, capsys):
    model = load_model("C")
    truth = solve(model).to_dict()
    states = "".join(
        f"[states.{name}]\navailable = {str(s.available).lower()}\n" for name, s in model.states.items()
    )
    fleet = Fleet(
        tmp_path, states + '[[sources]]\npath = "log.csv"\nvehicle = "vehicle"\ntime = "time"\ncode = "state"'
    )
    assert (
        cli(
            capsys,
            "simulate",
            "C",
            "--vehicles",
            120,
            "--days",
            365,
            "--seed",
            1,
            "--out",
            tmp_path / "log.csv",
        )[0]
        == 0
    )
    summary = fleet.run()
    for name, state in truth["states"].items():
        assert summary["states"][name]["share"]["estimate"] == pytest.approx(
            state["share"]["estimate"], abs=0.003
        )
    found = {(t["from"], t["to"]): t for t in summary["transitions"]}
    assert found.keys() == {(t.source, t.target) for t in model.transitions}
    for true in model.transitions:
        own, p = found[true.source, true.target], true.probability
        assert abs(own["probability"]["estimate"] - p) <= 4 * np.sqrt(p * p * (1 - p) / own["count"])
        assert own["mean_hours"]["estimate"] == pytest.approx(true.mean_hours, rel=4 / np.sqrt(own["count"]))


def test_solving_the_model_file_gives_the_runs_figures(sample_run, capsys):
    solved, summary = (
        json.loads(cli(capsys, "solve", sample_run.out / "model.toml", "--json")[1]),
        sample_run.summary,
    )
    for own, other in ((solved, summary), (solved["scenarios"]["M2"], summary["scenarios"]["M2"])):
        for key in ("availability", "risk_per_hour", "cost_per_hour", "mean_hours_to_failure"):
            assert own[key]["estimate"] == pytest.approx(other[key]["estimate"], rel=1e-12)
        assert own["tasks"]["peak"]["probability"] == pytest.approx(
            other["tasks"]["peak"]["probability"], rel=1e-9
        )
    for own, other in zip(solved["transient"], summary["transient"], strict=True):
        assert own["states"] == pytest.approx(other["states"], abs=1e-9)


def test_the_sql_reduction_agrees_with_pandas(sample_run):
    expected = tally(query("FROM sojourns ORDER BY vehicle, position", sample_run.out))
    with sample_run.fleet.opened() as history:
        totals, cells = Reducer(history).totals(), Reducer(history).cells(8)

    def sums(frame, *keys):
        frame = frame.astype({"state": str, "next_state": object}).fillna({"next_state": ""})
        return frame.groupby([*keys, "state", "next_state"])[["count", "hours", "hours_squared"]].sum()

    np.testing.assert_allclose(sums(totals, "unit"), sums(expected.totals, "unit"), atol=1e-3)
    by_period = [frame.groupby("period")["hours"].sum() for frame in (cells, expected.cells)]
    np.testing.assert_allclose(*by_period, atol=70 * 0.25)  # its edges lie on quarter hours
    assert cells["hours"].sum() == pytest.approx(totals["hours"].sum(), rel=1e-12)


def test_observed_figures_agree_with_a_plain_query(sample_run):
    summary, sql = sample_run.summary, sample_run.fleet.sql
    ((covered,),) = sql("""
        WITH mornings AS (
            SELECT timezone('Europe/Warsaw', unnest(range(TIMESTAMP '2026-01-01 07:30', TIMESTAMP '2026-07-01',
                INTERVAL 1 DAY)))::TIMESTAMP AS moment)
        SELECT avg(enough::INTEGER) FROM (
            SELECT count(*) FILTER (available) >= 53 AS enough FROM mornings
            JOIN sojourns ON start_time <= moment AND moment < end_time
            WHERE isodow(moment) <= 5 GROUP BY moment)""")
    assert summary["tasks"]["peak"]["observed_probability"] == pytest.approx(covered)
    months = sql("""
        SELECT strftime(day, '%Y-%m'), sum(availability * observed_hours) / sum(observed_hours)
        FROM availability_by_day GROUP BY ALL""")
    assert {m["month"]: m["observed_availability"] for m in summary["months"]} == pytest.approx(dict(months))
    groups = dict(sql("SELECT group_name, availability FROM availability_by_group"))
    assert {name: g["observed_availability"] for name, g in summary["groups"].items()} == pytest.approx(
        groups
    )


def test_what_if_gives_what_the_config_would(sample_run):
    tried = what_if(
        Scenario(remove_secondary=0.6, scale_mean={"repair": 0.8}, annual_cost=250000), sample_run.out
    )
    assert {key: tried[key] for key in sample_run.summary["scenarios"]["M2"]} == sample_run.summary[
        "scenarios"
    ]["M2"]


@pytest.mark.study
def test_removing_secondary_failures_gains_what_sound_repairs_would(tmp_path):
    availability = {}
    for name, options in (("faulty", {}), ("sound", {"faulty_repair_probability": 0.0})):
        write_fleet(tmp_path / name, vehicles=200, days=365, seed=5, **options)
        availability[name] = tomllib.loads((tmp_path / name / "truth.toml").read_text())["realised"][
            "availability"
        ]
    Fleet(tmp_path / "faulty").run()
    replayed = what_if(Scenario(remove_secondary=1), tmp_path / "faulty" / "out")["replayed"]
    predicted = replayed["availability_change"]["estimate"]
    print(f"predicted {predicted:.5f}, true {availability['sound'] - availability['faulty']:.5f}")
    assert predicted == pytest.approx(availability["sound"] - availability["faulty"], rel=0.2)


def test_another_month_moves_m1_and_m2_and_both_runs_stay(short_run, tmp_path):
    fleet = Fleet.sample(tmp_path / "fleet", short_run.folder)
    february = fleet.folder / "dispatch" / "2026-02.csv"
    february.rename(tmp_path / "february.csv")
    fleet.edit("end = 2026-03-01", "end = 2026-02-01")
    first = fleet.run()
    (tmp_path / "february.csv").rename(february)
    fleet.edit("end = 2026-02-01", "end = 2026-03-01")
    second = fleet.run()
    rows = fleet.sql("""
        SELECT run_id, runs.availability, scenario_results.availability
        FROM runs JOIN scenario_results USING (run_id) WHERE scenario = 'M2' ORDER BY run_number""")
    assert [row[0] for row in rows] == [first["run_id"], second["run_id"]]
    assert rows[0][1] != rows[1][1]
    assert rows[0][2] != rows[1][2]
    assert second["scenarios"] == short_run.summary["scenarios"]
    change = second["changes"]["availability"]
    assert (change["change"], change["beyond_noise"]) == (rows[1][1] - rows[0][1], False)
