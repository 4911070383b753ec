"""The HTML report: one file that needs no network, made from a summary alone."""

from collections.abc import Mapping
from typing import Any

__all__ = ["render_report"]


def render_report(summary: Mapping[str, Any]) -> str:
    """The report, as the text of an HTML page.

    Parameters
    ----------
    summary
        A run's summary.json, or a solved model's `to_dict()`, of this release or an earlier one.
    """
    # Imported here so that the command line can use `lines` without loading Jinja and the analyses.
    from ..summary import read_summary
    from .page import render

    return render(read_summary(summary))
