"""What each release offered is still there, and what it stored opens whole."""

import contextlib
import functools
import io
import json
import shutil
import tarfile

import interface
import pandas as pd
import pytest
from fleets import ROOT, Fleet, cli

from roadcall.models import load_model
from roadcall.pipelines import query
from roadcall.pipelines.cli import main
from roadcall.pipelines.publish.tables import RELATIONS
from roadcall.pipelines.report import render_report
from roadcall.pipelines.warehouse.schema import FORMAT_VERSION, open_current

RELEASED = ROOT / "tests" / "released"
OFFERED = {
    path.parent.name: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(RELEASED.glob("*/interface.json"))
}
# The first release's recording does not list the commands behind what it printed.
OFFERED["format-1"]["arguments"] = {
    "solve": ["solve", "out/model.toml"],
    "solve-published": ["solve", "E"],
    "what-if": ["what-if", "--remove-secondary", "1"],
}
# Keys whose content is wording, or tells of the run and not of the fleet.
NOT_FIGURES = {"warnings", "breaches", "reason", "meaning", "effect", "run_id", "provenance", "changes"}
# Lists of findings, to which a later version may add.
FINDINGS = {"findings", "reasons"}
NOTHING_NEW = "Nothing is new"

every_release = pytest.mark.parametrize("release", OFFERED)


def unpacked(release, folder):
    with tarfile.open(RELEASED / release / "fleet.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return Fleet(folder)


def expected(folder, name):
    return json.loads((folder / "expected" / f"{name}.json").read_text(encoding="utf-8"))


def expected_rows(folder, name):
    return pd.read_parquet(folder / "expected" / f"{name}.parquet")


def differences(old, new, path=""):
    """The paths at which `new` lacks a figure of `old`, or has another. Added keys are no difference."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old.keys() - NOT_FIGURES:
            yield from differences(old[key], new.get(key, "absent"), f"{path}.{key}")
    elif path.rpartition(".")[2] in FINDINGS and isinstance(old, list) and isinstance(new, list):
        was, now = ({(finding["code"], finding["subject"]) for finding in own} for own in (old, new))
        yield from (f"{path}: {finding} is gone" for finding in was - now)
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{path}[{index}]")
    elif new != (pytest.approx(old, rel=1e-6, abs=1e-9) if isinstance(old, float) else old):
        yield f"{path}: {old!r:.60} became {new!r:.60}"


def said_by_a_run(fleet):
    said = io.StringIO()
    with contextlib.redirect_stdout(said), contextlib.redirect_stderr(said), pytest.raises(SystemExit) as end:
        main(["run", str(fleet.path), "--direct"])
    assert end.value.code == 0, said.getvalue()
    return said.getvalue()


@pytest.fixture(scope="module")
def as_released(tmp_path_factory):
    return functools.cache(lambda release: unpacked(release, tmp_path_factory.mktemp("released")))


@pytest.fixture(scope="module")
def after_a_run(tmp_path_factory):
    @functools.cache
    def upgrade(release):
        fleet = unpacked(release, tmp_path_factory.mktemp("upgraded"))
        assert NOTHING_NEW not in said_by_a_run(fleet)
        return fleet

    return upgrade


@pytest.fixture
def released(release, as_released):
    return as_released(release)


@pytest.fixture
def upgraded(release, after_a_run):
    return after_a_run(release)


def broken_calls(old, new):
    """How a call that fits the old parameters can fail on the new."""
    positional = [[name, kind] for name, kind, _ in old if kind.startswith("POSITIONAL")]
    if [[name, kind] for name, kind, _ in new[: len(positional)]] != positional:
        yield "the positional parameters differ"
    was_required = {name: required for name, _, required in old}
    yield from (f"{name} is gone" for name in was_required.keys() - {name for name, _, _ in new})
    yield from (f"{name} is now required" for name, _, needed in new if needed and not was_required.get(name))


@every_release
@pytest.mark.parametrize("part", ["python", "commands"])
def test_every_released_name_takes_its_released_arguments(release, part):
    offered = OFFERED[release][part]
    today = interface.python_names() if part == "python" else interface.commands()
    assert [name for name in offered if name not in today] == []
    broken = {name: list(broken_calls(old, today[name])) for name, old in offered.items() if old}
    assert {name: faults for name, faults in broken.items() if faults} == {}


@every_release
def test_every_released_config_key_is_still_taken(release):
    assert OFFERED[release]["config"].keys() - set(interface.config_keys()) == set()


@every_release
def test_every_released_table_begins_with_its_released_columns(release, upgraded, sample_run):
    for out in (upgraded.out, sample_run.out):
        today = interface.tables(out)
        for name, columns in OFFERED[release]["tables"].items():
            assert today[name][: len(columns)] == columns, name


def assert_same_rows(new, old, release, name):
    columns = OFFERED[release]["tables"][name]
    names = [column for column, _ in columns]
    keys = [c for c, kind in columns if kind not in ("DOUBLE", "JSON") and not kind.endswith("[]")]
    old, new = (frame[names].sort_values(keys, ignore_index=True) for frame in (old, new))
    pd.testing.assert_frame_equal(new, old, check_dtype=False, obj=name)


@every_release
def test_a_released_warehouse_migrates_with_every_row_and_run(release, released, upgraded):
    runs = len(expected_rows(released.folder, "runs"))
    assert upgraded.sql("FROM warehouse_format") == [(FORMAT_VERSION,)]
    assert upgraded.sql("SELECT count(*) FROM runs") == [(runs + 1,)]
    earlier_runs = f"run_id IN (SELECT run_id FROM runs WHERE run_number <= {runs})"
    for name in OFFERED[release]["tables"]:
        if name == "warehouse_format" or name.startswith("latest_"):
            continue
        old = expected_rows(released.folder, name)
        new = query(f"FROM {name}" + (f" WHERE {earlier_runs}" if "run_id" in old else ""), upgraded.out)
        if name == "forecasts":
            # The data end where they did, so the new run's forecast takes the place of the last one's.
            old = old.replace({"made_by_run": {released.summary()["run_id"]: upgraded.summary()["run_id"]}})
        assert_same_rows(new, old, release, name)


@every_release
def test_the_migration_alone_keeps_every_code_and_component(release, released):
    """The history is written anew from these rows, and the forecasts cannot be."""
    names = OFFERED[release]["tables"].keys() & {"events", "failures", "odometer_readings", "forecasts"}
    with open_current(released.out / "fleet.duckdb", RELATIONS) as con:
        migrated = {name: con.execute(f"FROM {name}").df() for name in names}
    assert migrated["events"]["code"].nunique() > 1
    assert migrated["failures"]["component"].nunique() > 1
    for name, rows in migrated.items():
        assert_same_rows(rows, expected_rows(released.folder, name), release, name)


@every_release
def test_the_next_run_gives_every_released_key_and_figure(release, released, upgraded):
    assert set(OFFERED[release]["json"]["summary"]) - set(interface.json_keys(upgraded.summary())) == set()
    assert list(differences(released.summary(), upgraded.summary())) == []


@pytest.mark.parametrize("release", ["format-1"])
def test_the_history_goes_on_after_the_upgrade(upgraded, tmp_path):
    fleet = Fleet(shutil.copytree(upgraded.folder, tmp_path / "fleet"))
    fleet.write("dispatch-4.csv", "bus,time,event", [("001", "2026-04-10 05:00", "OUT")])
    fleet.load()
    assert fleet.counts()["used"] == upgraded.counts()["used"] + 1
    assert fleet.sql("SELECT count(*) > 300 FROM events WHERE file = 'dispatch-1.csv'") == [(True,)]


@pytest.mark.parametrize("release", [release for release in OFFERED if release != "format-1"])
def test_one_more_night_gives_what_the_release_made_of_it(release, tmp_path):
    fleet, night = unpacked(release, tmp_path), tmp_path / "next-night"
    scored, orders = "SELECT count(observed) FROM forecasts", "SELECT count(*) FROM events"
    before = [fleet.sql(count) for count in (scored, orders)]
    for export in night.glob("*.csv"):
        shutil.copy(export, fleet.folder)
    old, new = expected(night, "summary"), fleet.run()
    assert fleet.sql(scored) > before[0] > [(0,)]
    assert fleet.sql(orders) > before[1]
    assert list(differences(old, new)) == []
    assert list(differences(old["changes"], new["changes"], ".changes")) == []
    assert_same_rows(query("FROM events", fleet.out), expected_rows(night, "events"), release, "events")
    kept = expected_rows(night, "forecasts").replace({"made_by_run": {old["run_id"]: new["run_id"]}})
    assert_same_rows(query("FROM forecasts", fleet.out), kept, release, "forecasts")
    # These are the words whose absence shows that the run after an upgrade made its figures anew.
    assert NOTHING_NEW in said_by_a_run(fleet)


@pytest.mark.parametrize(
    ("release", "name"), [(release, name) for release in OFFERED for name in OFFERED[release]["arguments"]]
)
def test_commands_read_a_released_folder_as_it_is(release, name, released, monkeypatch, capsys):
    monkeypatch.chdir(released.folder)
    before = released.published()
    status, output, errors = cli(capsys, *OFFERED[release]["arguments"][name], "--json")
    assert status == 0, errors
    assert set(OFFERED[release]["json"][name]) - set(interface.json_keys(json.loads(output))) == set()
    assert list(differences(expected(released.folder, name), json.loads(output))) == []
    assert released.published() == before


@pytest.mark.parametrize(("release", "least_stays"), [("format-1", 800), ("format-2", 300)])
def test_a_released_summary_and_model_still_make_a_report(released, least_stays):
    assert load_model(released.out / "model.toml").fleet_size == 12
    for content in (released.summary(), expected(released.folder, "solve")):
        assert "Small fleet (simulated)" in render_report(content)
    assert len(query("FROM sojourns", released.out)) > least_stays
