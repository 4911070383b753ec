"""Analyses side by side: what each is given, what may overlap, and how a failure ends the others."""

import threading

import pytest
from fleets import Fleet, figures

from roadcall.pipelines.analysis.base import Analysis, Context, Outcome
from roadcall.pipelines.analysis.order import ANALYSES
from roadcall.pipelines.flows.lanes import in_two_lanes
from roadcall.pipelines.flows.runners import Silent

PATIENCE_SECONDS = 30


def analysis(name, work=lambda: None, **settings):
    def analyse(context):
        work()
        return Outcome(figures=(name, [outcome.figures[0] for outcome in context.outcomes]))

    return Analysis(name, analyse, **settings)


def run(*analyses):
    return [outcome.figures for outcome in in_two_lanes(analyses, Context(None, None), Silent()).outcomes]


def test_each_analysis_stands_after_those_that_it_needs():
    for place, one in enumerate(ANALYSES):
        assert set(one.needs) <= set(ANALYSES[:place]), one.name


def test_the_lanes_run_at_once_and_each_analysis_gets_only_what_it_needs():
    both = threading.Barrier(2, timeout=PATIENCE_SECONDS)
    small, large = analysis("a", both.wait), analysis("b", both.wait, large=True)
    later = analysis("c", needs=[large]), analysis("d", needs=[small], large=True)
    assert run(small, large, *later) == [("a", []), ("b", []), ("c", ["b"]), ("d", ["a"])]


def test_large_analyses_share_one_thread():
    threads = []
    run(*(analysis(name, lambda: threads.append(threading.get_ident()), large=True) for name in "abc"))
    assert threads == [threading.get_ident()] * 3


@pytest.mark.parametrize("error", [ValueError("no"), KeyboardInterrupt()])
@pytest.mark.parametrize("large", [False, True])
def test_a_failure_ends_the_lane_that_waits_for_it_and_all_that_follows(error, large):
    def fail():
        raise error

    ran, failing = [], analysis("a", fail, large=large)
    waiting = analysis("b", lambda: ran.append("b"), needs=[failing], large=not large)
    later = (analysis(str(lane), lambda: ran.append("later"), large=lane) for lane in (False, True))
    with pytest.raises(type(error)) as raised:
        run(failing, waiting, *later)
    assert (raised.value, ran) == (error, [])


def test_two_lanes_and_all_threads_give_the_figures_and_findings_of_one(short_run, tmp_path, monkeypatch):
    monkeypatch.setattr("roadcall.pipelines.flows.pipeline._STAYS_FOR_TWO_LANES", 0)
    monkeypatch.setattr("roadcall.pipelines.warehouse.bulk.ROW_GROUP_ROWS", 1000)
    summary = Fleet.sample(tmp_path / "fleet", short_run.folder).run()
    assert figures(summary) == figures(short_run.summary)
    assert summary["findings"] == short_run.summary["findings"]
