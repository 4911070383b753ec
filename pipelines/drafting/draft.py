"""Draft a config, try it, and write it only if it runs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ...models.errors import InputError
from ..config import Source
from ..ingest.fetching.discovery import find_files
from ..report.lines import labelled
from ..report.reading import period
from ..text.numbers import plural
from ..text.spelling import some
from .choices import Ask, terminal
from .states import States
from .survey import Survey, survey_tables
from .tables import Table, read_tables
from .trial import Trial, try_config, unwritable
from .writing import KINDS, config_text

_FINDINGS_SHOWN = 3
_USUAL_REJECTED_SHARE: float = Source.model_fields["max_rejected_share"].default


def write_config(logs: Sequence[Path], target: Path) -> list[str]:
    """Write a config that runs, asking about doubtful guesses on a terminal, and return what to tell the user.

    Parameters
    ----------
    logs
        Files, folders or patterns.
    target
        The config to write, or its folder. One that exists is never overwritten.
    """
    if target.is_dir():
        target /= "fleet.toml"
    if target.exists():
        raise InputError(f"{target} exists, and init never overwrites a config. Name another with --out.")
    root = target.absolute().parent
    tables, unread = read_tables(_find(logs, root))
    refusals: list[tuple[list[str], str]] = []
    for survey, omitted in _attempts(tables, unread, terminal()):
        try:
            trial = _try(survey, target)
        except InputError as error:
            refusals.append((list(_mappings(survey)), str(error)))
            continue
        high = {file: share for file, share in trial.rejected_shares.items() if share > _USUAL_REJECTED_SHARE}
        text, states = config_text(survey, root, high)
        try:
            with target.open("x", encoding="utf-8") as file:
                file.write(text)
        except OSError as error:
            raise unwritable(target, error) from None
        return [
            *(f"Left out {note}" for note in (*unread, *survey.left_out)),
            *([f"Left out {omitted}, as a run with it is refused: {refusals[0][1]}"] if refusals else []),
            *_mappings(survey),
            *_outcome(trial, states),
            f"Wrote {target}. Check the lines marked `guess`, then: roadcall run {target}",
        ]
    guessed, reason = refusals[0]
    remedy = "No config was written. Mend the log, or write the config by hand."
    raise InputError("\n".join(["The best guess is:", *guessed, f"A run refuses it. {reason}", remedy]))


def _find(logs: Sequence[Path], root: Path) -> dict[str, Path]:
    if not logs:
        raise InputError("init needs the logs to look at, such as `roadcall init logs/*.csv`.")
    files = {}
    for log in logs:
        if not (found := find_files([str(log.absolute())], root)):
            raise InputError(f"{log}: no such file. Check the path.")
        files |= {name: path for name, path in found.items() if not path.name.startswith("~$")}
    return files


def _attempts(
    tables: Sequence[Table], unread: Sequence[str], ask: Ask | None
) -> Iterator[tuple[Survey, str]]:
    """The best guess, and then the same without one file, so that one bad file does not spoil the rest."""
    best = survey_tables(tables, ask)
    if not best.logs:
        readings = [f"{draft.tables[0].title}: has only odometer readings." for draft in best.odometers]
        raise InputError(
            f"{' '.join([*unread, *best.left_out, *readings][:3])} A log needs a header row, a vehicle and a "
            "time. For times in another spelling, write the config by hand, with `time_format`."
        )
    yield best, ""
    if best.roster:
        yield replace(best, roster=None), best.roster.table.title
    if best.odometers:
        yield replace(best, odometers=[]), some(draft.tables[0].title for draft in best.odometers)
    for draft in best.logs[::-1] if len(best.logs) > 1 else ():
        others = [other for other in best.logs if other is not draft]
        yield replace(best, logs=others), draft.tables[0].title


def _try(survey: Survey, target: Path) -> Trial:
    """Rejected rows do not stop a trial, so that it can measure their share, unless they are most of a log."""
    drafts = [*survey.logs, *survey.odometers]
    lenient = {part.name: 1.0 for draft in drafts for part in draft.parts}
    trial = try_config(config_text(survey, target.absolute().parent, lenient)[0], target)
    for draft in survey.logs:
        if all(trial.rejected_shares.get(part.name, 0) > 0.5 for part in draft.parts):
            raise InputError(
                f"Most rows of {draft.tables[0].title} are rejected, like {trial.commonest_reject}."
            )
    return trial


def _mappings(survey: Survey) -> Iterator[str]:
    for draft in (*survey.logs, *survey.odometers):
        mapping = draft.mapping
        keys = [
            f"{key} = {' + '.join(c.name for c in columns)}" for key, columns in mapping.columns().items()
        ]
        keys += [f"vehicle_from_path = {mapping.path_pattern}"] if mapping.path_pattern else []
        keys += [f"duration_unit = {mapping.duration_unit}"] if mapping.duration_unit else []
        yield f"{some(dict.fromkeys(part.name for part in draft.parts), 3)}: {KINDS[mapping.kind]}"
        yield f"  {', '.join(keys)}"
        for guess in draft.chooser.guesses:
            if guess.doubtful:
                yield f"  Doubtful: the {guess.subject}, {guess.chosen}. Next best: {'; '.join(guess.runners_up)}"
            elif guess.runners_up and guess.runners_up != ("none",):
                yield f"  Next best for the {guess.subject}: {'; '.join(guess.runners_up)}"
    if survey.roster:
        yield f"{survey.roster.table.title}: the roster"
        yield f"  {', '.join(f'{key} = {column.name}' for key, column in survey.roster.columns.items())}"


def _outcome(trial: Trial, states: States) -> Iterator[str]:
    yield f"Unavailable states: {some(states.named('available', False), 20) or 'none'}"
    if not states.named("failure", True):
        yield "No state is a failure. If one is, set `failure = true` on it."
    if states.unexplained:
        yield f"Doubtful codes: {some(states.unexplained, 8)}"
    summary, data = trial.summary, trial.summary.data
    down = "no known down time" if trial.down_hours is None else f"{trial.down_hours:,.1f} hours of down time"
    failures = plural(summary.failures.count, "failure") if summary.failures else "no count of failures"
    yield f"A trial run gives {plural(data.vehicles, 'vehicle')} from {period(summary)}, {failures} and {down}."
    if data.rows_rejected:
        yield f"It uses {data.rows_used:,} rows and rejects {data.rows_rejected:,}, like {trial.commonest_reject}"
    doubts = [finding for finding in summary.findings if finding.severity != "note"]
    yield from map(labelled, doubts[:_FINDINGS_SHOWN])
