"""Run the analyses in turn. One that raises costs only its own answer, and those that need it."""

import os
import traceback
from functools import partial
from typing import Any

import duckdb

from ...models.findings import Finding
from ..analysis.base import Analysis, Context, Outcome
from ..analysis.order import ANALYSES, Analysed, context_for, gather
from ..history import History
from ..run import Run
from ..warehouse.connection import is_interruption
from .runners import Runner

# With this variable set, as it is in the tests, an analysis that raises stops the run.
STRICT = "ROADCALL_STRICT"
_LONGEST_CAUSE = 200


def analyse(run: Run, history: History, runner: Runner) -> Analysed:
    context = Context(history, spread=run.spread, now=run.started)
    outcomes: dict[Analysis[Any], Outcome[Any]] = {}
    failures: list[Finding] = []
    for analysis in ANALYSES:
        if not all(needed in outcomes for needed in analysis.needs):
            continue
        try:
            work = partial(analysis.analyse, context_for(analysis, context, outcomes))
            outcomes[analysis] = runner.stage(analysis.name, work)
        except Exception as error:
            if os.environ.get(STRICT) or is_interruption(error):
                raise
            failures.append(_record_failure(run, analysis, error))
    return gather(history, outcomes, failures)


def _record_failure(run: Run, failed: Analysis[Any], error: Exception) -> Finding:
    name = f"{failed.name}-traceback.txt"
    path = run.folder.files_of(run.scratch, run.run_id) / name
    path.write_text("".join(traceback.format_exception(error)), encoding="utf-8", errors="replace")
    lost = [failed]
    for analysis in ANALYSES:
        if any(needed in lost for needed in analysis.needs):
            lost.append(analysis)
    cause = " ".join(f"{type(error).__name__}: {error}".split())[:_LONGEST_CAUSE]
    is_memory = isinstance(error, MemoryError | duckdb.OutOfMemoryException)
    remedy = (
        "Raise `memory_limit` under [run], or free disk space."
        if is_memory
        else "If it fails again, report it with that file."
    )
    message = (
        f"The analysis '{failed.name}' failed ({cause}), so these are missing: {'; '.join(one.gives for one in lost)}. "
        f"Its traceback is in {run.folder.runs.name}/{run.run_id}/{name}. {remedy}"
    )
    return Finding("analysis_failed", "serious", failed.name, message)
