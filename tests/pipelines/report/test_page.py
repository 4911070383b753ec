"""The whole page, for runs and models of every shape."""

import json
import re
from dataclasses import replace

import pytest

from roadcall.models import Task, load_model, published_models, solve
from roadcall.pipelines.report import render_report
from roadcall.pipelines.report.lines import finding_lines
from roadcall.pipelines.summary import read_summary

LEAKS = re.compile(r"\b(nan|NaN|None(?! of )|inf)\b")
CONFIG = """
[states.up]
[states.down]
available = false
failure = true
unwelcome = true
cost_per_hour = 10
[[sources]]
path = "log.csv"
vehicle = "bus"
time = "time"
code = "state"
[tasks.peak]
required = 1
at = "07:30"
[scenarios.quicker]
scale_mean = { down = 0.5 }
[scenarios.lately]
since = 2026-01-04
"""


def finding(severity, message, code="odd"):
    return {"code": code, "severity": severity, "subject": None, "message": message}


def sections_of(page):
    return re.findall(r'<section id="([^"]+)"', page)


def test_the_sample_has_every_section_and_is_small(sample_run, summary, text_of):
    page = render_report(summary)
    assert (
        " ".join(sections_of(page))
        == "forecast time tasks risk failures distance factors groups changes scenarios model fits quality provenance"
    )
    assert len(page.encode()) < 2_000_000
    assert "Do not act" not in page
    assert not LEAKS.search(text_of(page))
    assert summary == json.loads((sample_run.out / "summary.json").read_text(encoding="utf-8"))
    assert page == (sample_run.out / "report.html").read_text(encoding="utf-8")


def test_a_section_without_data_says_what_would_bring_it(summary, text_of):
    summary["failures"] |= {"per_vehicle": True, "components": {}}
    page = render_report(summary | {"tasks": {}, "groups": {}, "scenarios": {}, "ranked_changes": []})
    assert not {"tasks", "groups", "scenarios"} & set(sections_of(page))
    for hint in ("[tasks.peak]", "[scenarios.M2]", "a group column", "a component column"):
        assert hint in text_of(page)


def test_every_breach_and_warning_is_on_the_page_once(summary, text_of):
    breaches, others = ([f"{kind} number {n}." for n in range(12)] for kind in ("Breach", "Caution"))
    findings = [finding("warning", f"Threshold breached: {text}", "threshold_breached") for text in breaches]
    findings += [finding("warning", text) for text in others]
    text = text_of(render_report(summary | {"breaches": breaches, "findings": findings}))
    assert [text.count(line) for line in breaches + others] == [1] * 24


def test_serious_findings_come_first_and_notes_are_folded(summary):
    summary["trust"]["reasons"] = []
    summary["findings"] = [finding(kind, f"A {kind} thing.") for kind in ("note", "warning", "serious")]
    page = render_report(summary)
    order = ["A serious thing.", 'id="answers"', "A warning thing.", '<details id="notes">', "A note thing."]
    assert sorted(order, key=page.index) == order
    assert finding_lines(read_summary(summary)) == [
        "Serious: A serious thing.",
        "Warning: A warning thing.",
        "The report has 1 note.",
    ]


def test_backticks_mark_code_and_nothing_else(summary, text_of):
    assert "`" not in text_of(render_report(summary))
    page = render_report(summary | {"findings": [finding("warning", "Set `<b>` for bus O`Hare.")]})
    assert "Set <code>&lt;b&gt;</code> for bus O`Hare." in page


@pytest.mark.parametrize("name", published_models())
def test_a_published_model(name, text_of):
    solved = solve(load_model(name)).to_dict()
    text = text_of(render_report(solved))
    assert f"{solved['availability']['estimate']:.1%} available" in text
    assert solved["note"] is None or solved["note"] in text
    assert "95% interval" not in text
    assert not LEAKS.search(text)


def test_a_models_default_target_is_told_from_an_equal_one_that_was_set(text_of):
    model = load_model("D")
    chosen = replace(model, tasks={"peak": Task(required=159, target=159 / 182)})
    assert "target is the default" in text_of(render_report(solve(model).to_dict()))
    assert "target is the default" not in text_of(render_report(solve(chosen).to_dict()))


def test_the_spread_of_a_models_yearly_cost(text_of):
    spread = {"vehicles": 10, "mean": 500_000.0, "p05": 410_000.0, "p95": 620_000.0}
    page = render_report(solve(load_model("B")).to_dict() | {"yearly_cost": spread})
    assert "between 410,000 PLN and 620,000 PLN" in text_of(page)


@pytest.mark.parametrize(
    ("states", "reason"),
    [("up down", "no model"), ("up up", "too thin"), ("up down up down up down up", "too thin")],
    ids=["never repaired", "never failed", "three failures"],
)
def test_a_run_on_too_little_says_so(fleet, text_of, states, reason):
    fleet.configure(CONFIG)
    fleet.changes([("1", 24 * day, state) for day, state in enumerate(states.split())])
    text = text_of(render_report(fleet.run()))
    assert reason in text
    assert "Do not act on these figures yet" in text
    assert not LEAKS.search(text)


def test_any_estimate_may_be_null(summary, text_of):
    def blanked(value):
        if isinstance(value, dict):
            return dict.fromkeys(value) if "estimate" in value else {k: blanked(v) for k, v in value.items()}
        return [blanked(item) for item in value] if isinstance(value, list) else value

    assert not LEAKS.search(text_of(render_report(blanked(summary))))
    for key in summary:
        assert not LEAKS.search(text_of(render_report(summary | {key: blanked(summary[key])}))), key


def test_a_crowded_summary_stays_small_and_its_names_stay_text(crowded, hostile, text_of):
    page = render_report(crowded)
    assert len(page.encode()) < 2_000_000
    assert "<img" not in page
    text = text_of(page)
    for kind in ("state", "group", "component"):
        assert f"{hostile}{kind}98" in text
