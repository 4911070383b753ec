"""The secondary share on work orders: timetables, reopened orders and visits with several orders."""

import importlib.util
import random
import sys

import numpy as np
import pytest
from fleets import ORDERS, ROOT, STATES, Fleet, random_orders

from roadcall.sample_data.depot import Depot, simulate

MERGING = f'[fleet]\nbase_state = "service"\n[failures]\nmerge_within_hours = 2\n{STATES}{ORDERS}'


@pytest.fixture(scope="module")
def study():
    spec = importlib.util.spec_from_file_location(
        "study_work_orders", ROOT / "benchmarks/study_work_orders.py"
    )
    sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture(autouse=True)
def few_subsamples(monkeypatch):
    monkeypatch.setattr("roadcall.estimators.secondary.subsampling.SUBSAMPLES", 3)


@pytest.fixture(scope="module")
def depot_orders():
    """One order a visit from the simulated depot, each with its true kind."""
    log = simulate(Depot(), days=730, seed=1).changes
    log = log[log.state.isin(["breakdown", "depot"])]
    log = log.assign(opened=log.time.dt.round("min"))
    log = log.assign(closed=log.groupby("bus").opened.shift(-1))
    return log[log.state == "breakdown"].filter(["bus", "opened", "closed", "component", "secondary"])


@pytest.mark.parametrize(
    ("timetable", "step"), [("weekday peaks", "min"), ("school runs", "min"), ("school runs", "D")]
)
def test_a_timetable_is_not_read_as_faulty_repairs(study, timetable, step):
    orders = study.independent_failures(timetable, seed=1)
    outcome = study.classified(
        orders.assign(opened=orders.opened.dt.floor(step), closed=orders.closed.dt.floor(step))
    )
    figures = outcome.figures.failures
    assert (figures.clock, figures.secondary_share.lower) == ("activity", 0)
    assert figures.secondary_share.estimate < 0.03
    assert [finding.code for finding in outcome.findings if finding.severity != "note"] == []


def test_reopened_orders_are_noticed(study, depot_orders):
    outcome = study.classified(study.reopen(depot_orders, 0.3, np.random.default_rng(0)))
    assert [f.severity for f in outcome.findings if f.code == "reopened_orders"] == ["serious"]
    assert outcome.secondary.overall.secondary_share.estimate > depot_orders.secondary.mean() + 0.1


def test_merged_visits_with_several_orders_give_the_true_share(study, depot_orders):
    rng = np.random.default_rng(0)
    outcome = study.classified(
        study.add_other_work(study.reopen(depot_orders, 0.3, rng), 0.4, rng), study.MERGE
    )
    figures, truth = outcome.figures.failures, depot_orders.secondary.mean()
    assert not study.raised(outcome, "reopened_orders")
    assert figures.count > 1.4 * figures.by_visit.count
    assert figures.by_visit.count == pytest.approx(len(depot_orders), rel=0.01)
    assert figures.by_visit.secondary_share.estimate == pytest.approx(truth, abs=0.03)
    assert outcome.secondary.transition_shares["service", "repair"][0] == pytest.approx(truth, abs=0.03)


def test_a_merged_visit_is_one_stay_that_lasts_through_the_gap(tmp_path):
    fleet = Fleet(tmp_path, MERGING)
    hours = [(0, 9), (1, 2), (11, 12), (12.5, 13), (15.5, 16)]
    fleet.orders([*(("A", start, end, "breakdown") for start, end in hours), ("A", 17, 18, "repair")])
    fleet.load()
    assert [stay for stay in fleet.stays() if stay[1]] == [
        ("breakdown", 13),
        ("service", 2.5),
        ("breakdown", 0.5),
        ("service", 1),
        ("repair", 1),
    ]


def test_orders_merge_across_nights_as_in_one_load(tmp_path):
    rows = random_orders(random.Random(3), vehicles=40, hours=45)
    nightly, whole = Fleet(tmp_path / "nightly", MERGING), Fleet(tmp_path / "whole", MERGING)
    for night in range(3):
        nightly.orders([row for row in rows if row[1] // 15 == night], f"orders{night}.csv")
        nightly.load()
    whole.orders(rows)
    whole.load()
    assert nightly.history() == whole.history()


def test_a_log_with_no_failure_state_gets_no_share(study, tmp_path):
    fleet = Fleet(
        tmp_path, study.CONFIG.replace("failure = true", "") + "[scenarios.s]\nremove_secondary = 1"
    )
    study.independent_failures("weekday peaks", 0, buses=5).to_csv(tmp_path / "orders.csv", index=False)
    summary = fleet.run()
    assert summary["failures"]["secondary_share"]["estimate"] is None
    assert summary["failures"]["by_visit"]["secondary_share"]["estimate"] is None


def test_an_orders_cost_goes_to_its_component(tmp_path):
    config = f'[fleet]\nbase_state = "service"\n{STATES}{ORDERS}component = "part"\ncost = "cost"\n'
    fleet = Fleet(tmp_path, config)
    rows = [
        ("A", 0, 2, "breakdown", "doors", 300),
        ("A", 1, 2, "breakdown", "brakes", 50),
        ("A", 2, 4, "repair", "", 20),
        ("A", 10, 11, "breakdown", "doors", ""),
        ("A", 20, 21, "repair", "doors", 999),
    ]
    fleet.orders(rows, extra=",part,cost")
    fleet.analyse("guards", "classify")
    # The first visit's hours cost 2 × 100 + 2 × 50. That and the order with no component are halved.
    assert fleet.sql(
        """SELECT component, order_cost, cost FROM store.failures JOIN store.spellings USING (spelling_id)
        ORDER BY start_us, component"""
    ) == [
        ("brakes", 60, 210),
        ("doors", 310, 460),
        ("doors", None, 100),
    ]


def test_failures_of_unknown_length_lose_no_hours_but_have_their_cost(study, depot_orders, tmp_path):
    fleet = Fleet(tmp_path, study.CONFIG.replace('end = "closed"', 'component = "component"\ncost = "cost"'))
    depot_orders[:600].assign(cost=100).to_csv(tmp_path / "orders.csv", index=False)
    failures = fleet.run()["failures"]
    assert (failures["down_hours"], failures["hours_lost"]["estimate"]) == (None, None)
    secondary = failures["secondary_share"]["estimate"] * failures["count"]
    assert failures["cost_lost"]["estimate"] == pytest.approx(100 * secondary)
    assert "Components by failures" in (fleet.out / "report.html").read_text(encoding="utf-8")
