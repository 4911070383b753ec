"""Publishing, broken off at each of its steps: under this system's rules for files, and under those of Windows."""

import itertools
import os
from contextlib import suppress

import pytest
from windows import file_rules

from roadcall.pipelines.warehouse import folder as module
from roadcall.pipelines.warehouse.folder import OutputFolder, SurroundingsError

NAMES = ("fleet.duckdb", "model.toml", "summary.json", "report.html")
OLD, NEW = dict.fromkeys(NAMES, "old"), {name: "new" for name in NAMES if name != "model.toml"}


class Killed(BaseException):
    pass


@pytest.fixture(params=["posix", "windows"], autouse=True)
def rules(request, monkeypatch):
    monkeypatch.setattr(module, "RETRY_SECONDS", (0,))
    monkeypatch.setattr(os, "fsync", lambda _: None)
    if request.param == "windows":
        file_rules(monkeypatch)


def finished(folder, run_id, files):
    (scratch := folder.work / run_id).mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (scratch / name).write_text(content)
    return scratch


def published(folder):
    return {name: (folder.path / name).read_text() for name in NAMES if (folder.path / name).exists()}


def with_old_results(path):
    folder = OutputFolder(path)
    folder.put_in_place(finished(folder, "old", OLD), "old")
    return folder


def break_off(patch, fails, error):
    """Makes each change to the disk for whose number and path `fails` holds raise the error. Lists those paths."""
    numbers, failed = itertools.count(), []

    def failing(real):
        def call(path, *arguments, **options):
            if fails(next(numbers), str(path)):
                failed.append(path)
                raise error
            return real(path, *arguments, **options)

        return call

    for name in ("replace", "unlink", "rmdir", "mkdir", "chmod"):
        patch.setattr(os, name, failing(getattr(os, name)))
    return failed


def broken_off_at_each_step(tmp_path, error, lasting):
    for step in itertools.count():
        folder = with_old_results(tmp_path / str(step))
        scratch, raised = finished(folder, "new", NEW), True
        with pytest.MonkeyPatch.context() as patch, suppress(OSError, SurroundingsError, Killed):
            failed = break_off(patch, lambda n, _, step=step: n == step or (lasting and n > step), error)
            folder.put_in_place(scratch, "new")
            raised = False
        if not failed:
            assert step > 10
            return
        yield folder, scratch, raised


@pytest.mark.parametrize("lasting", [False, True])
def test_publishing_can_be_tried_again_from_any_step(tmp_path, lasting):
    for folder, scratch, raised in broken_off_at_each_step(tmp_path, OSError("the share dropped"), lasting):
        if scratch.exists():
            assert (published(folder), (scratch / "fleet.duckdb").read_text()) == (OLD, "new")
        elif not lasting:
            assert (raised, published(folder)) == (False, NEW)
        folder.put_in_place(scratch, "new")
        assert published(folder) == NEW
        assert (folder.runs / "new" / "report.html").read_text() == "new"
        assert (folder.warehouse.stat().st_mode & 0o777, folder.pending.exists()) == (0o444, False)


def test_after_a_kill_the_next_run_completes_the_set_even_if_it_fails(tmp_path):
    mixed = 0
    for folder, scratch, _ in broken_off_at_each_step(tmp_path, Killed(), lasting=True):
        expected = OLD if scratch.exists() else NEW
        mixed += published(folder) not in (OLD, NEW)
        with pytest.raises(ZeroDivisionError), folder.claimed("next", print):
            raise ZeroDivisionError
        assert published(folder) == expected
        assert [run_id for run_id, _ in folder.failures()] == ["new"] * (expected == OLD) + ["next"]
    assert mixed


def test_a_warehouse_that_is_held_for_two_nights_loses_neither(tmp_path):
    folder = with_old_results(tmp_path)
    with pytest.MonkeyPatch.context() as patch:
        file_rules(patch).add(folder.warehouse)
        for night in "12":
            with pytest.raises(SurroundingsError, match="Close any program"), folder.claimed(night, print):
                rows = f"{folder.newest_warehouse.read_text()} {night}"
                folder.put_in_place(finished(folder, night, dict.fromkeys(NAMES, rows)), night)
            assert published(folder) == OLD
        assert folder.warehouse.stat().st_mode & 0o777 == 0o444
        assert len(list(folder.pending.glob("*/fleet.duckdb"))) == 1
    folder.recover(print)
    assert published(folder) == dict.fromkeys(NAMES, "old 1 2")
    assert [run_id for run_id, _ in folder.failures()] == ["1", "2"]


def test_arrivals_outlast_a_failed_run_and_go_with_a_finished_one(tmp_path):
    folder = with_old_results(tmp_path)
    folder.arrivals.mkdir()
    with pytest.raises(ZeroDivisionError), folder.noting_failure(), folder.claimed("failed", print):
        raise ZeroDivisionError
    assert ([run_id for run_id, _ in folder.failures()], folder.arrivals.exists()) == (["failed"], True)
    folder.put_in_place(finished(folder, "new", NEW), "new")
    assert (folder.failures(), folder.arrivals.exists()) == ([], False)
