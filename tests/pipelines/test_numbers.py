import subprocess
import sys
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st

from roadcall.models.estimate import Estimate
from roadcall.pipelines.text.numbers import (
    against_target,
    money,
    number,
    percent,
    points,
    rough,
    rough_duration,
    rough_money,
    rough_percent,
    signed,
    with_interval,
)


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
        (rough, 3.42, "3.4"),
        (rough, 13_617.0, "13,600"),
        (rough_money, 4_544_600.0, "4.5 million"),
        (rough_money, 996_000.0, "1.0 million"),
        (rough_percent, 0.2097, "21%"),
        (rough_percent, 0.9996, ">99%"),
        (rough_duration, 9.22, "9.2\N{NO-BREAK SPACE}hours"),
        (rough_duration, 0.5, "30\N{NO-BREAK SPACE}min"),
        (rough_duration, 2400.0, "100\N{NO-BREAK SPACE}days"),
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


def test_a_share_has_no_more_digits_than_a_wide_interval_allows():
    assert with_interval(Estimate(0.00086, 0.0, 0.78), percent) == "<1% (0% to 78.0%)"
    assert with_interval(Estimate(0.9922, 0.934, 0.9995), percent) == "99.2% (93.4% to >99.9%)"
    assert with_interval(Estimate(0.431, 0.0, 1362.0)) == "about 0 (0 to 1,362)"


@given(st.integers(0, 10_000), st.integers(1, 9_999))
def test_a_share_reads_on_its_own_side_of_the_target(share, target):
    shown, aim = (float(text.strip("<>%")) for text in against_target(share / 10_000, target / 10_000))
    assert (shown > aim, shown < aim) == (share > target, share < target)


def test_intervals_without_both_bounds():
    assert with_interval(Estimate(0.5), percent) == "50.0%"
    assert with_interval(Estimate(70, 69), number) == "70 (at least 69)"


def test_the_command_line_can_import_it_cheaply():
    code = "import sys, roadcall.pipelines.text.numbers; print({'jinja2', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
