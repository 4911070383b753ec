"""The HTML report: one file that needs no network, made from a summary alone."""

from typing import Any


def render_report(summary: dict[str, Any]) -> str:
    """The report of a run's summary.json, or of a solved model's `to_dict()`."""
    # Imported here so that the command line can use `numbers` without loading Jinja.
    from .page import render

    return render(summary)
