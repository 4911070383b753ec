"""Run the analyses in turn, or side by side. On a long log each alone leaves a core idle for half its time."""

from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import replace
from functools import partial
from typing import Any

from ..analysis.base import Analysis, Context, Outcome
from .runners import Runner


def in_one_lane(analyses: Iterable[Analysis[Any]], context: Context, runner: Runner) -> Context:
    """The context with all their outcomes, in order."""
    outcomes: dict[Analysis[Any], Outcome[object]] = {}
    for analysis in analyses:
        outcomes[analysis] = _run(
            analysis, [outcomes[earlier] for earlier in analysis.needs], context, runner
        )
    return replace(context, outcomes=tuple(outcomes.values()))


def in_two_lanes(analyses: Iterable[Analysis[Any]], context: Context, runner: Runner) -> Context:
    """The same, with the `large` ones in one lane and the others beside them.

    If several fail, the error is that of the first in the list.
    """
    outcomes: dict[Analysis[Any], Future[Outcome[object]]] = {analysis: Future() for analysis in analyses}
    errors: list[BaseException] = []

    def work_through(*, large: bool) -> None:
        for analysis in (one for one in outcomes if one.large == large):
            try:
                if errors:
                    raise errors[0]
                needed = [outcomes[earlier].result() for earlier in analysis.needs]
                outcomes[analysis].set_result(_run(analysis, needed, context, runner))
            except BaseException as error:  # Ctrl-C too, since the other lane may be waiting
                errors.append(error)
                outcomes[analysis].set_exception(error)

    with ThreadPoolExecutor(1) as beside:
        # Prefect finds a task's flow in the context variables.
        beside.submit(copy_context().run, work_through, large=False)
        work_through(large=True)
    return replace(context, outcomes=tuple(outcome.result() for outcome in outcomes.values()))


def _run(
    analysis: Analysis[Any], needed: list[Outcome[object]], context: Context, runner: Runner
) -> Outcome[object]:
    return runner.stage(analysis.name, partial(analysis.analyse, replace(context, outcomes=tuple(needed))))
