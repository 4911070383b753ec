"""The workshop that a fleet's vehicles share: `[workshop]` in `fleet.toml`."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field

from .definitions import Bays, Scenario
from .errors import TomlTable
from .week import WEEKDAYS, DailyHours, Weekdays, opening_minutes

_States = Annotated[tuple[str, ...], BeforeValidator(lambda names: [names] if type(names) is str else names)]


class Workshop(TomlTable):
    """A workshop of `bays` bays, open during `hours` (local time) on `days`.

    A vehicle holds a bay in the states of `work`, and waits for one in those of `queue`. A shift that passes
    midnight belongs to the day on which it begins.
    """

    bays: Bays
    hours: DailyHours = "00:00-24:00"
    days: Weekdays = WEEKDAYS
    work: Annotated[_States, Field(min_length=1)]
    queue: _States = ()

    @property
    def weekly_open_hours(self) -> float:
        opens, closes = opening_minutes(self.hours)
        return len(self.days) * (closes - opens) / 60

    def changed_by(self, scenario: Scenario) -> Self:
        """The workshop with a scenario's bays, hours and days."""
        levers = {"bays": scenario.bays, "hours": scenario.workshop_hours, "days": scenario.workshop_days}
        return self.model_copy(update={key: value for key, value in levers.items() if value is not None})
