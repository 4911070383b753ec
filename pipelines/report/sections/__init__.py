"""The sections below the first screen."""

from ..blocks import Section
from ..reading import Reading
from .comparisons import groups, scenarios
from .failures import failures
from .fits import fits
from .quality import provenance, quality
from .risk import risk
from .tasks import tasks
from .time_use import time_use


def sections(fleet: Reading) -> list[Section]:
    builders = [time_use, tasks, risk, failures, scenarios]
    builders += [groups, fits, quality, provenance] if fleet.is_run else [fits]
    return [build(fleet) for build in builders]
