"""Whatever the log, a run ends in a report or a refusal, and its figures agree with each other."""

import datetime as dt
import warnings
from contextlib import suppress

import pytest
from fleets import Fleet, cli, long_version
from odd_logs import write_odd_fleet

from roadcall.models import InputError, Scenario
from roadcall.pipelines import forecast, what_if

SHORT, BATCH, ALL = 12, 61, 500
LEAST_SHARE_RUN = 0.85
ROUNDING = 1e-9
SHARES = {"availability", "observed_availability", "share", "probability", "observed_probability"}
SHARES |= {"secondary_share", "coverage"}


def parts(content, path=()):
    """Every value in a summary, nested ones too, with the keys that lead to it."""
    yield path, content
    if isinstance(content, dict | list):
        for key, inner in content.items() if isinstance(content, dict) else enumerate(content):
            yield from parts(inner, (*path, key))


def check_ranges(figures):
    for path, content in parts(figures):
        if isinstance(content, dict) and None not in (content.get("lower"), content.get("upper")):
            assert content["lower"] <= content["upper"] + ROUNDING, path
        named = [key for key in path if key not in ("estimate", "lower", "upper")]
        if isinstance(content, float) and named[-1] in SHARES:
            assert -ROUNDING <= content <= 1 + ROUNDING, path


def check_summary(fleet, summary):
    assert [finding for finding in summary["findings"] if finding["code"] == "analysis_failed"] == []
    assert (fleet.out / "report.html").read_text(encoding="utf-8").rstrip().endswith("</html>")
    check_ranges(summary)
    if not summary["down_time_known"]:
        for name, figures in {"the fleet": summary, **summary["scenarios"]}.items():
            assert figures["availability"]["estimate"] is None, name
    data = summary["data"]
    assert data["rows_read"] == sum(data[f"rows_{k}"] for k in ("used", "duplicate", "ignored", "rejected"))
    start, since, end = (dt.datetime.fromisoformat(data[key]) for key in ("start", "estimated_from", "end"))
    assert start <= since <= end
    in_window = f"SELECT count(*) FROM failures WHERE epoch(time) >= {since.timestamp()}"
    assert fleet.sql(in_window) == [(summary["failures"]["count"],)]
    misplaced = """
        FROM sojourns QUALIFY hours < 0
        OR start_time < lag(end_time) OVER (PARTITION BY vehicle ORDER BY position)"""
    assert fleet.sql(f"SELECT vehicle, position {misplaced}") == []


def check_later_questions(odd, out, summary):
    """A question may be refused, but not the forecast at the data's end, nor a scenario that the run answered."""
    start, end = (dt.datetime.fromisoformat(summary["data"][key]) for key in ("start", "end"))
    assert forecast(out, as_of=end) == summary["forecast"]
    for as_of in (start + (end - start) / 2, odd.last):
        with suppress(InputError):
            check_ranges(forecast(out, as_of=as_of))
    for name, levers in (odd.config["scenarios"] | {"new": {"scale_mean": {"breakdown": 0.5}}}).items():
        in_run = summary["scenarios"].get(name, {})
        try:
            answer = what_if(Scenario(**levers), out)
        except InputError:
            assert not in_run or in_run["availability_change"]["estimate"] is None, name
        else:
            check_ranges(answer)
            # A run tells the workshop's findings apart from its scenarios.
            for key in sorted(in_run.keys() - {"findings", "warnings"}):
                assert answer[key] == in_run[key], (name, key)


def check_init(capsys, odd, folder):
    folder.mkdir()
    status, _, errors = cli(capsys, "init", *odd.logs, "--out", folder)
    assert status in (0, 2), errors
    assert status == 2 or (folder / "fleet.toml").exists()


def refusal(capsys, folder, seed):
    """Check one fleet. Returns why it was refused, or None if it ran."""
    odd, fleet = write_odd_fleet(folder, seed), Fleet(folder)
    if seed % 4 == 0:
        check_init(capsys, odd, folder / "draft")
    try:
        summary = fleet.run()
    except InputError as error:
        return str(error)
    check_summary(fleet, summary)
    if seed % 4 == 1:
        check_later_questions(odd, fleet.out, summary)
    return None


@pytest.mark.parametrize(
    "seeds",
    [range(SHORT), *(long_version(range(first, first + BATCH)) for first in range(SHORT, ALL, BATCH))],
    ids=lambda seeds: f"{seeds[0]}-{seeds[-1]}",
)
def test_odd_fleets_run_or_are_refused(capsys, tmp_path, seeds):
    refused = {}
    for seed in seeds:
        # Warnings are recorded and not raised, so that no handler in the product can swallow one.
        with warnings.catch_warnings(record=True) as warned:
            warnings.simplefilter("always")
            try:
                if reason := refusal(capsys, tmp_path / str(seed), seed):
                    refused[seed] = reason
            except Exception as error:
                error.add_note(f"The odd fleet's seed is {seed}.")
                raise
        assert [f"{w.filename}:{w.lineno}: {w.message}" for w in warned] == [], seed
    assert len(seeds) - len(refused) >= LEAST_SHARE_RUN * len(seeds), refused


def test_a_seed_decides_every_byte(tmp_path):
    def written(name, seed):
        write_odd_fleet(tmp_path / name, seed)
        return {path.name: path.read_bytes() for path in (tmp_path / name).iterdir()}

    assert written("first", 7) == written("again", 7) != written("other", 8)
