"""From a run's figures, through the judgement on trust, to the badge."""

import pytest
from fleets import CHANGES, ORDERS, STATES

from roadcall.models.findings import Finding
from roadcall.pipelines.config import load_config
from roadcall.pipelines.publish.trust import judge_trust
from roadcall.pipelines.report.badges import TRUST_BADGES
from roadcall.pipelines.summary import read_summary

QUALITY = ("guards", "estimate", "classify", "quality")


@pytest.fixture
def tone_of(sample_run):
    config = load_config(sample_run.fleet.path)

    def judged(summary, findings=()):
        return TRUST_BADGES[judge_trust(config, read_summary(summary), findings).level].tone

    return judged


@pytest.mark.parametrize(("ratio", "tone"), [(1.05, "good"), (1.6, "care"), (50.0, "bad")])
def test_trust_weighs_a_failed_check_by_its_size(summary, tone_of, ratio, tone):
    failed = {"p_value": 1e-30, "passed": False, "effect_size": ratio, "matters": ratio >= 1.25}
    summary["checks"]["stable_in_time"] |= failed
    assert tone_of(summary) == tone


@pytest.mark.parametrize(("rejected", "severity"), [(1, "note"), (30, "warning"), (300, "serious")])
def test_trust_weighs_rejects_against_the_rows_that_count(fleet, rejected, severity):
    fleet.configure(
        STATES + CHANGES + 'codes = { service = "service", breakdown = "breakdown", fuel = "ignore" }\n'
    )
    used = [("A", hour, ["service", "breakdown"][hour % 2]) for hour in range(1000)]
    fleet.changes(used + [("B", hour, "fuel" if hour >= rejected else "typo") for hour in range(5000)])
    (found,) = [one for one in fleet.analyse(*QUALITY)["findings"] if one["code"] == "rejects"]
    assert found["severity"] == severity


def test_a_drift_names_the_missing_exports_that_may_explain_it(sample_run, summary):
    summary["checks"]["stable_in_time"] |= {"passed": False, "effect_size": 50.0, "matters": True}
    days = [*range(1, 11), 20]
    summary["quality"]["thin_days"] = [
        {"source": 1, "day": f"2026-03-{n:02}", "rows": 0, "usual": 99} for n in days
    ]
    first = judge_trust(load_config(sample_run.fleet.path), read_summary(summary), ()).reasons[0]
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


def test_any_warning_lowers_trust(summary, tone_of):
    assert tone_of(summary, [Finding("unheard_of", "warning", None, "Something new.")]) == "care"


@pytest.mark.parametrize(
    ("figures", "tone"),
    [
        (
            {"availability": {"estimate": 0.95, "lower": 0.85, "upper": 0.99}, "observed_availability": 0.95},
            "care",
        ),
        ({"availability": {"estimate": 0.95}}, "bad"),
        ({"observed_availability": 0.8}, "bad"),
    ],
)
def test_trust_falls_with_the_evidence(summary, tone_of, figures, tone):
    assert tone_of(summary | figures) == tone
