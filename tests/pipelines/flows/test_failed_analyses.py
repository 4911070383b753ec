"""An analysis that raises costs only its own answer, and those that need it."""

import json
import re
import shutil
from dataclasses import fields

import jsonschema
import pytest
from fleets import BY_NAME, ROOT, Fleet, figures

from roadcall.models import InputError, Scenario
from roadcall.pipelines import what_if
from roadcall.pipelines.analysis.base import Context
from roadcall.pipelines.analysis.order import ANALYSES, context_for
from roadcall.pipelines.config.schema import Thresholds
from roadcall.pipelines.flows.runners import Silent
from roadcall.pipelines.report import render_report

SCHEMA = json.loads((ROOT / "docs" / "summary.schema.json").read_text(encoding="utf-8"))
# What else is lost with each.
LOST_WITH = dict.fromkeys(BY_NAME, ()) | {
    "guards": ("tasks", "scenarios"),
    "estimate": ("fit", "parts", "quality", "solve", "tasks", "scenarios"),
    "fit": ("solve",),
    "classify": ("solve", "scenarios"),
    "distance": ("factors",),
    "headcount": ("tasks", "scenarios"),
}


@pytest.fixture
def fleet(short_run, tmp_path):
    """A fleet that has run well, with a change that makes the next run analyse again."""
    fleet = Fleet(shutil.copytree(short_run.folder, tmp_path / "fleet"))
    fleet.configure(fleet.path.read_text(encoding="utf-8") + "\n[run]\nkeep_runs = 5\n")
    return fleet


@pytest.fixture(scope="module")
def outcomes(short_run):
    with short_run.fleet.opened() as history:
        made = {}
        for analysis in ANALYSES:
            made[analysis] = analysis.analyse(context_for(analysis, Context(history), made))
    return {analysis.name: outcome for analysis, outcome in made.items()}


def fail(monkeypatch, failing, error, outcomes=None):
    """Make one analysis raise. The others give their `outcomes` at once, if there are any."""

    def stage(self, name, work):
        if name == failing:
            raise error
        return outcomes[name] if outcomes and name in outcomes else work()

    monkeypatch.setattr(Silent, "stage", stage)


def codes(summary):
    return [finding["code"] for finding in summary["findings"]]


@pytest.mark.parametrize("name", BY_NAME)
def test_the_rest_is_published(name, fleet, short_run, outcomes, monkeypatch):
    monkeypatch.delenv("ROADCALL_STRICT")
    fail(monkeypatch, name, ZeroDivisionError("<b>planted</b>"), outcomes)
    summary, lost = fleet.run(), [name, *LOST_WITH[name]]
    assert summary["missing_analyses"] == lost
    (finding,) = [one for one in summary["findings"] if one["code"] == "analysis_failed"]
    assert (finding["severity"], finding["subject"], summary["trust"]["level"]) == (
        "serious",
        name,
        "doubtful",
    )
    assert all(BY_NAME[one].gives in finding["message"] for one in lost)
    traceback = fleet.out / re.search(r"runs/\S+\.txt", finding["message"])[0]
    assert "ZeroDivisionError: <b>planted</b>" in traceback.read_text(encoding="utf-8")
    jsonschema.validate(summary, SCHEMA)

    keys = {field.name for one in lost if outcomes[one].figures for field in fields(outcomes[one].figures)}
    kept = figures(short_run.summary).keys() - keys - {"missing_analyses"}
    assert {key: summary[key] for key in kept} == {key: short_run.summary[key] for key in kept}
    for key in keys:
        content = summary.get(key)
        is_blank = not content or not any(content.values())
        assert is_blank or key in ("factor_basis", "problem_vehicles"), key
    assert (fleet.out / "model.toml").exists() == ("solve" not in lost)
    for table, _ in (pair for one in lost for pair in outcomes[one].tables):
        assert fleet.sql(f"SELECT count(*) FROM {table.name}") == [(0,)]
    assert fleet.sql("SELECT count(*) FROM forecasts") == short_run.fleet.sql(
        "SELECT count(*) FROM forecasts"
    )

    # Nothing is said of what is missing but that it is: no section asks for a column that the config has.
    page, whole = (fleet.out / "report.html").read_text(encoding="utf-8"), render_report(short_run.summary)
    assert ("&lt;b&gt;planted" in page, "<b>planted" in page) == (True, False)
    assert set(re.findall('class="absent">(.*)', page)) <= set(re.findall('class="absent">(.*)', whole))
    assert ("Enough vehicles on" in page) == ("forecast" not in lost)
    assert ("How many failures are repeat repairs?" in page) == ("classify" not in lost)
    assert ("How available and reliable" in page) == ("estimate" not in lost)


def test_a_threshold_does_not_pass_unjudged_and_the_next_run_tries_again(fleet, short_run, monkeypatch):
    fleet.configure(
        fleet.path.read_text(encoding="utf-8") + "[thresholds]\ntasks_met = true\nleast_mdbf = 1\n"
    )
    with monkeypatch.context() as patch:
        patch.delenv("ROADCALL_STRICT")
        fail(patch, "headcount", MemoryError())
        summary = fleet.run()
    assert [(breach["code"], breach["subject"]) for breach in summary["breached"]] == [("tasks_met", None)]
    assert "memory_limit" in summary["findings"][0]["message"]
    with pytest.raises(InputError, match="an analysis failed. Run again"):
        what_if(Scenario(remove_secondary=1), fleet.out)
    summary = fleet.run()
    assert ("analysis_failed" in codes(summary), summary["tasks"]) == (False, short_run.summary["tasks"])


def test_every_threshold_belongs_to_one_analysis():
    assert sorted(key for analysis in ANALYSES for key in analysis.thresholds) == sorted(
        Thresholds.model_fields
    )


def test_in_tests_it_stops_the_run(fleet, monkeypatch):
    fail(monkeypatch, "guards", ZeroDivisionError())
    with pytest.raises(ZeroDivisionError):
        fleet.run()


@pytest.mark.parametrize("signal", [KeyboardInterrupt(), RuntimeError("Query interrupted")])
def test_a_signal_stops_the_run_and_publishes_nothing(fleet, monkeypatch, signal):
    before = fleet.published()
    monkeypatch.delenv("ROADCALL_STRICT")
    fail(monkeypatch, "guards", signal)
    with pytest.raises(type(signal)):
        fleet.run()
    assert fleet.published() == before
