"""The simulated sample: reproducible, and true to `truth.toml` when read by other means."""

import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import roadcall.sample_data
from roadcall.sample_data.generate import write_fleet

SAMPLE = Path(roadcall.sample_data.__file__).parent


def read_toml(path):
    return tomllib.loads(path.read_text("utf-8"))


def data_files(folder):
    return sorted(
        p.relative_to(folder) for p in folder.rglob("*") if p.suffix in (".csv", ".toml", ".parquet")
    )


def minutes_since_start(local):
    start = pd.Timestamp("2026-01-01", tz="Europe/Warsaw")
    return (pd.to_datetime(local).dt.tz_localize("Europe/Warsaw") - start) // pd.Timedelta(minutes=1)


def test_committed_files_are_what_the_script_makes(tmp_path):
    subprocess.run([sys.executable, "-m", "roadcall.sample_data.generate", tmp_path], check=True)
    assert data_files(tmp_path) == data_files(SAMPLE)
    for name in data_files(SAMPLE):
        if name.suffix == ".parquet":  # Its bytes name the writer's version.
            pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / name), pd.read_parquet(SAMPLE / name))
        else:
            assert (tmp_path / name).read_bytes() == (SAMPLE / name).read_bytes(), name
    assert sum((SAMPLE / name).stat().st_size for name in data_files(SAMPLE)) < 3_000_000


def test_painting_the_exports_minute_by_minute_gives_the_truth():
    config, truth = read_toml(SAMPLE / "fleet.toml"), read_toml(SAMPLE / "truth.toml")
    states, codes = list(config["states"]), config["sources"][0]["codes"]
    files = sorted(SAMPLE.glob("dispatch/*.csv"))
    log = pd.concat([pd.read_csv(path, dtype=str) for path in files], ignore_index=True)
    log["time"] = pd.to_datetime(log.Date + " " + log.Time, format="%Y-%m-%d %H:%M", errors="coerce")
    log["state"] = log.Event.map(codes)
    readable = log.dropna(subset=["Bus", "time", "state"])
    wanted = readable[readable.state != "ignore"]
    used = wanted.drop_duplicates()
    orders = pd.read_parquet(SAMPLE / "work_orders.parquet")
    assert truth["data"] == {
        "rows_read": len(log) + len(orders) + truth["odometers"]["readings"],
        "rows_rejected": len(log) - len(readable),
        "rows_ignored": len(readable) - len(wanted),
        "rows_duplicate": len(wanted) - len(used),
    }
    assert orders.closed.isna().any()
    orders["opened"] = orders.opened.clip(lower=pd.Timestamp(config["fleet"]["start"]))

    end = pd.Timestamp(config["fleet"]["end"])
    used = used.assign(minute=minutes_since_start(used.time), state=used.state.map(states.index))
    orders["first"] = minutes_since_start(orders.opened)
    orders["last"] = minutes_since_start(orders.closed.fillna(end))
    roster = pd.read_csv(SAMPLE / "vehicles.csv", dtype=str)
    leaves = minutes_since_start(pd.to_datetime(roster.Retired).fillna(end))
    minutes, moves = np.zeros(len(states)), []
    for bus, last in zip(roster.Bus, leaves, strict=True):
        rows = used[used.Bus == bus]
        painted = np.repeat([-1, *rows.state], np.diff([0, *rows.minute, last]))
        for order in orders[orders.unit == bus].itertuples():
            painted[order.first : order.last] = states.index("repair")
        painted = painted[painted >= 0]
        minutes += np.bincount(painted, minlength=len(states))
        moves += [(states[painted[i]], states[painted[i + 1]]) for i in np.flatnonzero(np.diff(painted))]
    assert dict(zip(states, minutes / 60, strict=True)) == pytest.approx(truth["realised"]["hours"], abs=1e-3)
    assert set(moves) == {(name, to) for name, state in config["states"].items() for to in state["next"]}
    assert moves.count(("service", "breakdown")) == truth["realised"]["failures"]


def test_the_odometers_give_the_true_distance_apart_from_their_few_errors():
    truth = read_toml(SAMPLE / "truth.toml")
    readings = pd.read_csv(SAMPLE / "odometers.csv")
    steps = readings.groupby("Bus").Meter.diff().dropna()
    plausible = steps.between(1, 2000)
    # A wrong reading spoils the step to it and may spoil the next. One meter rolls over, and one is replaced.
    assert truth["odometers"]["wrong"] + 2 <= (~plausible).sum() <= 2 * truth["odometers"]["wrong"] + 2
    assert steps[plausible].sum() == pytest.approx(truth["realised"]["km"], rel=0.01)


def test_without_faulty_repairs_there_are_no_secondary_failures(tmp_path):
    for name, probability in (("faulty", 0.3), ("sound", 0.0)):
        write_fleet(tmp_path / name, vehicles=35, days=120, faulty_repair_probability=probability)
    faulty, sound = (read_toml(tmp_path / name / "truth.toml")["realised"] for name in ("faulty", "sound"))
    assert sound["secondary_failures"] == 0
    assert faulty["secondary_share"] == pytest.approx(0.3, abs=0.08)
    primary = faulty["failures"] - faulty["secondary_failures"]
    assert abs(sound["failures"] - primary) < 3 * np.sqrt(2 * primary)
    assert sound["availability"] > faulty["availability"]


def test_a_shorter_fleet_replaces_a_longer_one(tmp_path):
    write_fleet(tmp_path, vehicles=10, days=40)
    config = read_toml(write_fleet(tmp_path, vehicles=10, days=20))
    assert [path.name for path in tmp_path.glob("dispatch/*")] == ["2026-01.csv"]
    assert (str(config["fleet"]["end"]), config["tasks"]["peak"]["required"]) == ("2026-01-21", 8)
    assert (config["workshop"]["bays"], config["scenarios"]["one_more_bay"]["bays"]) == (1, 2)


@pytest.mark.parametrize("bad", [{"vehicles": 1}, {"days": 0}, {"faulty_repair_probability": 1.5}])
def test_an_impossible_fleet_is_refused(tmp_path, bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        write_fleet(tmp_path, **bad)
