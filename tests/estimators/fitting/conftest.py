import importlib.util
import sys
from pathlib import Path

import numpy as np
import pytest


@pytest.fixture(scope="session")
def study():
    """The script behind docs/methods/fits.md, so that its quick versions use the same code."""
    spec = importlib.util.spec_from_file_location(
        "study_fits", Path(__file__).parents[3] / "benchmarks" / "study_fits.py"
    )
    sys.modules["study_fits"] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture
def rng():
    return np.random.default_rng(1)
