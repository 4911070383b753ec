import datetime as dt
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.stats import binom

from roadcall.models.estimate import Estimate
from roadcall.pipelines.analysis.headcount.figures import Timeline
from roadcall.pipelines.report.charts.axes import linear, logarithmic
from roadcall.pipelines.report.charts.bars import BarScale
from roadcall.pipelines.report.charts.plot import Series, plot
from roadcall.pipelines.report.charts.timeline import timeline
from roadcall.pipelines.report.charts.trend import trend
from roadcall.pipelines.report.sections.model import model
from roadcall.pipelines.report.sections.tasks import tasks
from roadcall.pipelines.summary import read_summary


@given(st.lists(st.floats(0, 1), min_size=1, max_size=4), st.sampled_from([None, 1e-3, 1e6, -40]))
@example([5e-324], 1e6)
@example([5e-324], -40)
def test_an_axis_holds_its_values_and_its_ticks_say_where_they_are(values, factor):
    share = factor is None
    values = [x * (factor or 1) for x in values]
    axis = linear("", values, share=share)
    slack = (axis.high - axis.low) * 1e-4
    assert axis.low - slack <= min(values) <= max(values) <= axis.high + slack
    assert 2 <= len({text for _, text in axis.ticks}) == len(axis.ticks) <= 7
    for value, text in axis.ticks:
        read = float(text.rstrip("%").replace(",", "").replace("−", "-")) / (100 if share else 1)
        assert read == pytest.approx(value, abs=slack)


def test_points_are_placed_from_the_top_left_and_unplaceable_ones_dropped():
    points = [(1, 0), (10, 2.5), (100, 10), (0, 1), (5, None)]
    chart = plot(logarithmic("", [1, 100]), linear("", [0, 10]), Series("", "line", "", points))
    assert chart.marks[0].path == "M0 100L50 75L100 0"


def test_a_trend_breaks_where_a_month_is_missing_and_its_band_sets_the_scale():
    drawn = trend([Estimate(1, 0, 2), Estimate(2, 1, 4), Estimate(), Estimate(3), Estimate(3)])
    assert drawn.line == "M0.0 75.0L0.0 75.0L25.0 50.0M75.0 25.0L75.0 25.0L100.0 25.0"
    assert drawn.band == "M0.0 50.0L25.0 0.0L25.0 75.0L0.0 100.0Z"
    assert trend([Estimate(1), Estimate(2), *[Estimate()] * 3]) is None


def test_availability_over_time_is_drawn_without_jumps(summary):
    (curve,) = (m for m in model(read_summary(summary)).panels[-1].parts[0].marks if m.style == "line")
    assert max(abs(after[1] - before[1]) for before, after in pairwise(curve.places)) < 10


def test_bars_grow_both_ways_from_zero():
    scale = BarScale([-1, 0, 3])
    assert scale.stack((-1, "a")).pieces == [(0, 25, "a")]
    assert scale.stack((1, "a"), (2, "b")).pieces == [(25, 25, "a"), (50, 50, "b")]


def test_days_of_the_timeline_follow_the_clock_change():
    start = dt.datetime(2026, 3, 28, tzinfo=ZoneInfo("Europe/Warsaw"))
    days = timeline(Timeline(start, 100, {}), start, {}, {}).days
    assert [(at, day.day) for at, day in days[:3]] == [(0, 28), (24, 29), (47, 30)]


def test_the_task_curves_are_the_binomial(summary):
    task, share = summary["tasks"]["peak"], summary["availability"]["estimate"]
    task["basis"] = "binomial"
    by_size, by_share = tasks(read_summary(summary)).panels[1].parts
    for chart, cover in (
        (by_size, lambda size: binom.sf(task["required"] - 1, round(size), share)),
        (by_share, lambda p: binom.sf(task["required"] - 1, task["fleet_size"], p)),
    ):
        (curve,) = (mark for mark in chart.marks if mark.style == "line")
        expected = [cover(chart.x.low + x / 100 * (chart.x.high - chart.x.low)) for x, _ in curve.places]
        assert [1 - y / 100 for _, y in curve.places] == pytest.approx(expected, abs=1e-3)
