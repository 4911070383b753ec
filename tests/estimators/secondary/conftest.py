import importlib.util
import sys
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def study():
    """The study script, whose simulator shares no code with the estimator."""
    path = Path(__file__).parents[3] / "benchmarks" / "study_secondary.py"
    spec = importlib.util.spec_from_file_location("study_secondary", path)
    sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture
def small_fleet(study):
    return study.simulate(study.Fleet(0.27, vehicles=40, operating_hours=2000), seed=1)


@pytest.fixture
def point_estimates_only(monkeypatch):
    """Most of a fit's time goes on its intervals, which a test of the estimates alone can do without."""
    monkeypatch.setattr("roadcall.estimators.secondary.subsampling.SUBSAMPLES", 2)
