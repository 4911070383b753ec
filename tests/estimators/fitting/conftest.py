import numpy as np
import pytest
import study_fits


@pytest.fixture(scope="session")
def study():
    """The script behind docs/methods/fits.md, so that its quick versions use the same code."""
    return study_fits


@pytest.fixture
def rng():
    return np.random.default_rng(1)
