import itertools

import numpy as np
import pytest
from pytest import approx
from scipy.stats import binom

from roadcall.models import Task, assess_task
from roadcall.models.tasks import cover_probability, required_availability, required_fleet_size


@pytest.mark.parametrize(("required", "target"), list(itertools.product([1, 7, 159], [None, 0.5, 0.99])))
def test_against_the_binomial(required, target):
    availability, size = np.array([0.3, 0.85, 0.999]), required + 9
    assert cover_probability(required, size, availability) == approx(
        binom.sf(required - 1, size, availability)
    )
    least = required_availability(required, size, target)
    assert binom.sf(required - 1, size, least) == approx(target or required / size)
    sizes = np.arange(required, 1000)
    enough = binom.sf(required - 1, sizes, availability[:, None]) >= (target or required / sizes)
    assert (
        required_fleet_size(required, availability, target).tolist() == sizes[enough.argmax(axis=1)].tolist()
    )


def test_a_task_larger_than_the_fleet_is_not_met():
    result = assess_task(Task(required=12), 10, 1.0)
    assert (result.probability, result.met, result.required_availability) == (0, False, None)
    assert (result.required_fleet_size, result.spare_ratio) == (12, approx(-1 / 6))


def test_no_availability_gives_no_figure():
    result = assess_task(Task(required=5), 10, None)
    assert (result.probability, result.met, result.required_fleet_size) == (None, None, None)
    assert assess_task(Task(required=5), 10, 0.0).required_fleet_size is None
