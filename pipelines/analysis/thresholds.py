"""A figure against one of the config's thresholds. A figure that cannot be had does not pass."""

from collections.abc import Iterator

from ...models.estimate import Estimate


def at_least(name: str, figure: Estimate, key: str, limit: float | None) -> Iterator[str]:
    """The sentence for a breach, if `figure` is under the `limit` that the config's `key` sets."""
    if limit is not None and (figure.estimate is None or figure.estimate < limit):
        yield _breach(name, figure, key, limit)


def at_most(name: str, figure: Estimate, key: str, limit: float | None) -> Iterator[str]:
    """The same, if it is over the limit."""
    if limit is not None and (figure.estimate is None or figure.estimate > limit):
        yield _breach(name, figure, key, limit)


def _breach(name: str, figure: Estimate, key: str, limit: float) -> str:
    shown = "unknown" if figure.estimate is None else f"{figure.estimate:.6g}"
    return f"{name} is {shown}, against {key} = {limit:g}."
