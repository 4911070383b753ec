import subprocess
import sys
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st

from roadcall.models.estimate import Estimate
from roadcall.pipelines.report.numbers import money, number, percent, points, signed, with_interval


@pytest.mark.parametrize(
    ("formatter", "x", "text"),
    [
        (percent, 0.99979, "99.979%"),
        (percent, 0.95038, "95.0%"),
        (percent, 0.00021173, "0.021%"),
        (percent, 1.0, "100%"),
        (percent, 1 - 1e-12, ">99.99999%"),
        (number, 1480, "1,480"),
        (number, 9.996, "10.0"),
        (number, -0.001234, "−0.00123"),
        (money, 7.5187, "7.52"),
        (money, 444_240.0, "444,000"),
        (money, 999_999.0, "1.00 million"),
        (partial(money, currency="PLN"), -4_544_600.0, "−4.54 million PLN"),
        (signed(points), 0.0041223, "+0.41"),
        (signed(points), 0.0, "0"),
    ],
)
def test_formats(formatter, x, text):
    assert formatter(x) == text


@pytest.mark.parametrize("formatter", [percent, number, money, signed(points)])
@pytest.mark.parametrize("x", [None, float("nan"), float("inf")])
def test_a_missing_figure_is_said_to_be(formatter, x):
    assert formatter(x) == with_interval(Estimate(x), formatter) == "n/a"


@given(st.floats(0, 1, exclude_min=True, exclude_max=True))
def test_a_share_never_rounds_to_all_or_nothing(x):
    assert 0 < float(percent(x).strip("<>%")) < 100


def test_the_ends_of_an_interval_differ():
    assert with_interval(Estimate(0.95002, 0.95001, 0.95004), percent) == "95.002% (95.001% to 95.004%)"
    assert (
        with_interval(Estimate(2e6, 1.9999e6, 2.0001e6), money)
        == "2.0000 million (1.9999 million to 2.0001 million)"
    )


def test_intervals_without_both_bounds():
    assert with_interval(Estimate(0.5), percent) == "50.0%"
    assert with_interval(Estimate(70, 69), number) == "70 (at least 69)"


def test_the_command_line_can_import_it_cheaply():
    code = "import sys, roadcall.pipelines.report.numbers; print({'jinja2', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
