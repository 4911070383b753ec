"""From a run's figures, through the judgement on trust, to the badge."""

from dataclasses import replace

import pytest
from fleets import CHANGES, ORDERS, STATES

from roadcall.models.estimate import Estimate
from roadcall.models.findings import Finding
from roadcall.pipelines.analysis.chain.findings import about_evidence
from roadcall.pipelines.analysis.fits.analysis import about_drift
from roadcall.pipelines.publish.trust import judge_trust
from roadcall.pipelines.report.badges import TRUST_BADGES
from roadcall.pipelines.summary import read_summary

QUALITY = ("guards", "estimate", "classify", "quality")


def tone_of(findings):
    return TRUST_BADGES[judge_trust(findings).level].tone


def drift(summary, fleet, ratio):
    failed = {"p_value": 1e-30, "passed": False, "effect_size": ratio, "matters": ratio >= 1.25}
    with fleet.opened() as history:
        return list(about_drift(history, replace(read_summary(summary).checks["stable_in_time"], **failed)))


@pytest.mark.parametrize(("ratio", "tone"), [(1.05, "good"), (1.6, "care"), (50.0, "bad")])
def test_trust_weighs_a_failed_check_by_its_size(summary, sample_run, ratio, tone):
    assert tone_of(drift(summary, sample_run.fleet, ratio)) == tone


@pytest.mark.parametrize(("rejected", "severity"), [(1, "note"), (30, "warning"), (300, "serious")])
def test_trust_weighs_rejects_against_the_rows_that_count(fleet, rejected, severity):
    fleet.configure(
        STATES + CHANGES + 'codes = { service = "service", breakdown = "breakdown", fuel = "ignore" }\n'
    )
    used = [("A", hour, ["service", "breakdown"][hour % 2]) for hour in range(1000)]
    fleet.changes(used + [("B", hour, "fuel" if hour >= rejected else "typo") for hour in range(5000)])
    (found,) = [one for one in fleet.analyse(*QUALITY)["findings"] if one["code"] == "rejects"]
    assert found["severity"] == severity


def test_a_drift_names_the_missing_exports_that_may_explain_it(summary, fleet):
    days = [day for day in range(120) if day not in (*range(59, 69), 78)]
    fleet.changes(
        [(bus, 24 * day + n, ["service", "depot"][n % 2]) for day in days for n in range(20) for bus in "AB"]
    )
    fleet.load()
    (first,) = drift(summary, fleet, 50.0)
    assert "missing: 2026-03-01 to 2026-03-10 in sources[1], 2026-03-20 in sources[1]." in first.message


def test_an_order_that_nobody_closed_is_serious_if_it_makes_much_of_the_down_time(fleet):
    fleet.configure('[fleet]\nbase_state = "service"\n' + STATES + ORDERS)
    closed = [(bus, 100 * n, 100 * n + 10, "breakdown") for bus in "AB" for n in range(10)]
    fleet.orders([*closed, ("A", 50, None, "breakdown")])
    (found,) = [one for one in fleet.analyse(*QUALITY)["findings"] if one["message"].startswith("Vehicle")]
    assert (found["code"], found["severity"]) == ("long_open_vehicles", "serious")
    # The open order lasts 860 hours, and the others that it does not cover last 110.
    assert found["message"].startswith("Vehicle A: ")
    assert "89% of the fleet's down time" in found["message"]


def test_any_warning_lowers_trust():
    assert tone_of([Finding("unheard_of", "warning", None, "Something new.")]) == "care"


@pytest.mark.parametrize(
    ("availability", "observed", "tone"),
    [
        (Estimate(0.95, 0.94, 0.96), 0.95, "good"),
        (Estimate(0.95, 0.85, 0.99), 0.95, "care"),
        (Estimate(0.95), 0.95, "bad"),
        (Estimate(0.95, 0.94, 0.96), 0.8, "bad"),
    ],
)
def test_trust_falls_with_the_evidence(availability, observed, tone):
    assert tone_of(about_evidence(availability, observed, down_stays=500)) == tone
