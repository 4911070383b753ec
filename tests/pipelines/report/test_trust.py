"""From a run's figures, through the judgement on trust, to the badge."""

import pytest
from fleets import CHANGES, STATES

from roadcall.models.findings import Finding
from roadcall.pipelines.config import load_config
from roadcall.pipelines.publish.trust import judge_trust
from roadcall.pipelines.report.badges import TRUST_BADGES
from roadcall.pipelines.summary import read_summary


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
    (found,) = [one for one in fleet.run()["findings"] if one["code"] == "rejects"]
    assert found["severity"] == severity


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
