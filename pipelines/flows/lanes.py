"""Run the analyses in two lanes, side by side. Each alone would leave a core idle for half its time.

Those that hold every failure in memory share one lane, so that no two of them do at once.
"""

from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import replace
from functools import partial
from typing import Any

from ..analysis.base import Analysis, Context, Outcome
from .runners import Runner


def run_analyses(analyses: Iterable[Analysis[Any]], context: Context, runner: Runner) -> Context:
    """The context with all their outcomes, in order. If several fail, the error is that of the first in the list."""
    outcomes: dict[Analysis[Any], Future[Outcome[object]]] = {analysis: Future() for analysis in analyses}
    errors: list[BaseException] = []

    def work_through(*, large: bool) -> None:
        for analysis in (one for one in outcomes if one.large == large):
            try:
                if errors:
                    raise errors[0]
                needed = tuple(outcomes[earlier].result() for earlier in analysis.needs)
                work = partial(analysis.analyse, replace(context, outcomes=needed))
                outcomes[analysis].set_result(runner.stage(analysis.name, work))
            except BaseException as error:  # Ctrl-C too, since the other lane may be waiting
                errors.append(error)
                outcomes[analysis].set_exception(error)

    with ThreadPoolExecutor(1) as beside:
        # Prefect finds a task's flow in the context variables.
        beside.submit(copy_context().run, work_through, large=False)
        work_through(large=True)
    return replace(context, outcomes=tuple(outcome.result() for outcome in outcomes.values()))
