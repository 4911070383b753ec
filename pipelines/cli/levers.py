"""A scenario from the flags of `roadcall what-if`."""

from collections.abc import Mapping, Sequence

from pydantic import ValidationError

from ...models.definitions import Scenario
from ...models.errors import InputError, explain, refuse


def scenario_from_flags(plain: Mapping[str, object], named: Mapping[str, Sequence[str]]) -> Scenario:
    levers = {key: setting for key, setting in plain.items() if setting is not None}
    levers |= {key: dict(_pair(key, text) for text in texts) for key, texts in named.items() if texts}
    if isinstance(days := levers.get("workshop_days"), str):
        levers["workshop_days"] = days.replace(",", " ").split()
    if not levers.keys() - {"annual_cost"}:
        raise InputError("what-if needs a lever, such as --remove-secondary 0.5 or --scale-mean repair=0.8.")
    try:
        return Scenario.model_validate(levers)
    except ValidationError as error:
        refuse("The scenario", explain(error, Scenario))
        raise


def _pair(lever: str, text: str) -> tuple[str, float]:
    name, _, figure = text.rpartition("=")
    try:
        return name.strip(), float(figure if name else "")
    except ValueError:
        raise InputError(
            f"--{lever.replace('_', '-')}: '{text}' should be NAME=NUMBER, such as repair=0.8."
        ) from None
