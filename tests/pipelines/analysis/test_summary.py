"""The summary's types, its schema, and the judgements that it stores."""

import json

import jsonschema
import pytest
from fleets import ORDERS, ROOT, STATES

from roadcall.models import load_model, solve
from roadcall.models.estimate import Estimate
from roadcall.models.findings import Finding
from roadcall.models.serialising import to_json
from roadcall.models.tasks import task_status
from roadcall.pipelines.publish.trust import judge_trust
from roadcall.pipelines.summary import read_summary, summary_schema

SCHEMA = (ROOT / "docs" / "summary.schema.json").read_text(encoding="utf-8")


def test_the_schema_is_current():
    assert summary_schema() + "\n" == SCHEMA


def test_a_summary_fits_the_schema_and_a_damaged_one_does_not(sample_run):
    validator = jsonschema.Draft202012Validator(json.loads(SCHEMA))
    summary = sample_run.fleet.summary()
    validator.validate(summary)
    summary["availability"]["lower"] = "high"
    assert [error.json_path for error in validator.iter_errors(summary)] == ["$.availability.lower"]


def test_summaries_read_back_exactly(sample_run):
    for content in (sample_run.summary, solve(load_model("E")).to_dict()):
        assert json.dumps(to_json(read_summary(content))) == json.dumps(content)


def test_findings_stand_alike_in_the_summary_the_warnings_and_the_warehouse(fleet):
    fleet.changes([("A", 0, "service"), ("A", 5, "breakdown"), ("A", 6, "service"), ("A", 9, "repair")])
    summary = fleet.run()
    findings = summary["findings"]
    ranks = [["serious", "warning", "note"].index(finding["severity"]) for finding in findings]
    assert len(set(ranks)) > 1
    assert ranks == sorted(ranks)
    assert summary["warnings"] == [finding["message"] for finding in findings]
    stored = fleet.sql("SELECT code, severity, subject, message FROM findings")
    assert stored == [tuple(finding.values()) for finding in findings]
    assert fleet.sql("SELECT trust FROM runs") == [(summary["trust"]["level"],)] == [("doubtful",)]


@pytest.mark.parametrize(
    ("code", "severity", "level"),
    [
        ("anything", "note", "sound"),
        ("anything", "warning", "care"),
        ("anything", "serious", "doubtful"),
        ("threshold_breached", "warning", "sound"),
    ],
)
def test_trust_follows_severity_and_not_wording(code, severity, level):
    finding = Finding(code, severity, None, "Threshold breached: rows were rejected")
    assert judge_trust([finding]).level == level


@pytest.mark.parametrize(
    ("cover", "status"),
    [
        (Estimate(0.97, 0.96, 0.98), "met"),
        (Estimate(0.95), "met"),
        (Estimate(0.96, 0.94, 0.98), "probably_met"),
        (Estimate(0.94, 0.92, 0.96), "probably_not_met"),
        (Estimate(0.9, 0.88, 0.92), "not_met"),
        (Estimate(), "unknown"),
    ],
)
def test_a_tasks_status(cover, status):
    assert task_status(cover, 0.95) == status


def test_every_reason_for_doubt_is_a_finding_and_every_breach_has_a_code_and_a_subject(fleet):
    limits = "[thresholds]\ntasks_met = true\nmost_mttr_hours = 1\nleast_availability = 0.5\n"
    fleet.configure(f'[fleet]\nbase_state = "service"\n{STATES}{ORDERS}[tasks.peak]\nrequired = 3\n{limits}')
    fleet.orders([("A", 0, 5, "breakdown"), ("B", 40, 44, "breakdown"), ("A", 90, 93, "breakdown")])
    summary = fleet.run()
    assert {"thin_data", "no_roster", "orders_only"} <= {
        reason["code"] for reason in summary["trust"]["reasons"]
    }
    assert [reason for reason in summary["trust"]["reasons"] if reason not in summary["findings"]] == []
    breached = summary["breached"]
    assert [(one["code"], one["subject"]) for one in breached] == [
        ("most_mttr_hours", None),
        ("tasks_met", "peak"),
    ]
    assert summary["breaches"] == [one["message"] for one in breached]
