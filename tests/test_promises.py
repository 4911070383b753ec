"""What a release offered is still there, and what it stored opens whole."""

import json
import shutil
import tarfile

import interface
import pandas as pd
import pytest
from fleets import ROOT, Fleet, cli

from roadcall.models import load_model
from roadcall.pipelines import query
from roadcall.pipelines.publish.tables import RELATIONS
from roadcall.pipelines.report import render_report
from roadcall.pipelines.warehouse.schema import FORMAT_VERSION, open_current

RELEASE = ROOT / "tests" / "released" / "format-1"
OFFERED = json.loads((RELEASE / "interface.json").read_text(encoding="utf-8"))
# Keys whose content is wording, or tells of the run and not of the fleet.
NOT_FIGURES = {"warnings", "breaches", "reason", "meaning", "effect", "run_id", "provenance", "changes"}


def unpacked(folder):
    with tarfile.open(RELEASE / "fleet.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return Fleet(folder)


def expected(fleet, name):
    return json.loads((fleet.folder / "expected" / f"{name}.json").read_text(encoding="utf-8"))


def differences(old, new, path=""):
    """The paths at which `new` lacks a figure of `old`, or has another. Added keys are no difference."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old.keys() - NOT_FIGURES:
            yield from differences(old[key], new.get(key, "absent"), f"{path}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{path}[{index}]")
    elif new != (pytest.approx(old, rel=1e-6, abs=1e-9) if isinstance(old, float) else old):
        yield f"{path}: {old!r:.60} became {new!r:.60}"


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    return unpacked(tmp_path_factory.mktemp("released"))


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory):
    fleet = unpacked(tmp_path_factory.mktemp("upgraded"))
    fleet.run()
    return fleet


def broken_calls(old, new):
    """How a call that fits the old parameters can fail on the new."""
    positional = [[name, kind] for name, kind, _ in old if kind.startswith("POSITIONAL")]
    if [[name, kind] for name, kind, _ in new[: len(positional)]] != positional:
        yield "the positional parameters differ"
    was_required = {name: required for name, _, required in old}
    yield from (f"{name} is gone" for name in was_required.keys() - {name for name, _, _ in new})
    yield from (f"{name} is now required" for name, _, needed in new if needed and not was_required.get(name))


@pytest.mark.parametrize("part", ["python", "commands"])
def test_every_released_name_takes_its_released_arguments(part):
    today = interface.python_names() if part == "python" else interface.commands()
    assert [name for name in OFFERED[part] if name not in today] == []
    broken = {name: list(broken_calls(old, today[name])) for name, old in OFFERED[part].items() if old}
    assert {name: faults for name, faults in broken.items() if faults} == {}


def test_every_released_config_key_is_still_taken():
    assert OFFERED["config"].keys() - set(interface.config_keys()) == set()


def test_every_released_table_begins_with_its_released_columns(upgraded, sample_run):
    for out in (upgraded.out, sample_run.out):
        today = interface.tables(out)
        for name, columns in OFFERED["tables"].items():
            assert today[name][: len(columns)] == columns, name


def test_a_released_warehouse_migrates_with_every_row_and_run(upgraded):
    assert upgraded.sql("FROM warehouse_format") == [(FORMAT_VERSION,)]
    assert upgraded.sql("SELECT count(*) FROM runs") == [(4,)]
    earlier_runs = "run_id IN (SELECT run_id FROM runs WHERE run_number < 4)"
    for name, columns in OFFERED["tables"].items():
        if name == "warehouse_format" or name.startswith("latest_"):
            continue
        names = [column for column, _ in columns]
        new = query(f"FROM {name}" + (f" WHERE {earlier_runs}" if "run_id" in names else ""), upgraded.out)
        assert_as_released(new, name, upgraded)


def test_the_migration_alone_keeps_every_code_and_component(released):
    """A run makes these rows anew, but `what-if` and `forecast` read them as they were migrated."""
    with open_current(released.out / "fleet.duckdb", RELATIONS) as con:
        events, failures = (con.execute(f"FROM {name}").df() for name in ("events", "failures"))
    assert events["code"].nunique() > 1
    assert failures["component"].nunique() > 1
    assert_as_released(events, "events", released)
    assert_as_released(failures, "failures", released)


def assert_as_released(new, name, fleet):
    columns, old = OFFERED["tables"][name], pd.read_parquet(fleet.folder / "expected" / f"{name}.parquet")
    names = [column for column, _ in columns]
    keys = [c for c, kind in columns if kind not in ("DOUBLE", "JSON") and not kind.endswith("[]")]
    old, new = (frame[names].sort_values(keys, ignore_index=True) for frame in (old, new))
    pd.testing.assert_frame_equal(new, old, check_dtype=False, obj=name)


def test_the_next_run_gives_every_released_key_and_figure(released, upgraded):
    assert set(OFFERED["json"]["summary"]) - set(interface.json_keys(upgraded.summary())) == set()
    assert list(differences(released.summary(), upgraded.summary())) == []


def test_the_history_goes_on_after_the_upgrade(upgraded, tmp_path):
    fleet = Fleet(shutil.copytree(upgraded.folder, tmp_path / "fleet"))
    fleet.write("dispatch-4.csv", "bus,time,event", [("001", "2026-04-10 05:00", "OUT")])
    fleet.load()
    assert fleet.counts()["used"] == upgraded.counts()["used"] + 1
    assert fleet.sql("SELECT count(*) > 300 FROM events WHERE file = 'dispatch-1.csv'") == [(True,)]


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("solve", ["solve", "out/model.toml"]),
        ("solve-published", ["solve", "E"]),
        ("what-if", ["what-if", "--remove-secondary", "1"]),
    ],
)
def test_commands_read_a_released_folder_as_it_is(name, arguments, released, monkeypatch, capsys):
    monkeypatch.chdir(released.folder)
    before = released.published()
    status, output, errors = cli(capsys, *arguments, "--json")
    assert status == 0, errors
    assert set(OFFERED["json"][name]) - set(interface.json_keys(json.loads(output))) == set()
    assert list(differences(expected(released, name), json.loads(output))) == []
    assert released.published() == before


def test_a_released_summary_and_model_still_make_a_report(released):
    assert load_model(released.out / "model.toml").fleet_size == 12
    for content in (released.summary(), expected(released, "solve")):
        assert "Small fleet (simulated)" in render_report(content)
    assert len(query("FROM sojourns", released.out)) > 800
