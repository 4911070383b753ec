"""A figure against one of the config's thresholds. A figure that cannot be had does not pass."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...models.estimate import Estimate
from ..config import Config


@dataclass(frozen=True)
class Breach:
    """`code` is the threshold's key in the config, and `subject` the task or feed; None for the fleet."""

    code: str
    subject: str | None
    message: str


def judge(config: Config, key: str, name: str, figure: Estimate) -> Iterator[Breach]:
    """The breach, if `figure` is past the limit that `key` sets: under one of "least_", or over one of "most_"."""
    limit, found = getattr(config.thresholds, key), figure.estimate
    if limit is not None and (
        found is None or (found < limit if key.startswith("least_") else found > limit)
    ):
        shown = "unknown" if found is None else f"{found:.6g}"
        yield Breach(key, None, f"{name} is {shown}, against {key} = {limit:g}.")
