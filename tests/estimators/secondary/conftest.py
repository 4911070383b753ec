import pytest
import study_secondary


@pytest.fixture(scope="session")
def study():
    """The study script, whose simulator shares no code with the estimator."""
    return study_secondary


@pytest.fixture
def small_fleet(study):
    return study.simulate(study.Fleet(0.27, vehicles=40, operating_hours=2000), seed=1)


@pytest.fixture
def point_estimates_only(monkeypatch):
    """Most of a fit's time goes on its intervals, which a test of the estimates alone can do without."""
    monkeypatch.setattr("roadcall.estimators.secondary.subsampling.SUBSAMPLES", 2)
