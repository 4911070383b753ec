"""Every kind of export, night after night, with all that goes wrong on such nights.

`NIGHT_SEEDS=5` plays five seeds of thirty nights. Without it, one seed is played for five nights.
"""

import os
import random

import pytest
from exports import DAY, FILES, export, simulate
from fleets import STATES, Fleet, at

from roadcall.models import InputError
from roadcall.pipelines.config import load_config
from roadcall.pipelines.ingest import ingest
from roadcall.pipelines.run import Run
from roadcall.pipelines.warehouse.folder import OutputFolder, new_run_id

SEEDS = int(os.environ.get("NIGHT_SEEDS", 0))
NIGHTS = 30 if SEEDS else 5
HEAD = f'[fleet]\nbase_state = "service"\nstart = {at(-15 * DAY)}\nend = {at(NIGHTS * DAY)}\n{STATES}'
COLUMNS = (
    'vehicle = "bus"\ntime = "time"\nend = "end"\ncode = "state"\nid = "no"\ncodes = { void = "ignore" }\n'
)
UNSET = f'{HEAD}[[sources]]\npath = "*.csv"\n{COLUMNS}'
DECLARED = HEAD + "".join(
    f'[[sources]]\npath = "{delivery}-*.csv"\ndelivery = "{delivery}"\n{COLUMNS}'
    for delivery in dict.fromkeys(FILES.values())
)


def stop_after_reading(fleet):
    """As a kill does, it publishes nothing and leaves its working folder behind."""
    ingest(Run(fleet.path, load_config(fleet.path), OutputFolder(fleet.out), new_run_id()))


def play(fleet, rng, histories):
    """Returns the true rows of all the orders that were ever exported."""
    exported = set()
    for night in range(1, NIGHTS + 1):
        now, since = night * DAY, (night - 1) * DAY if night > 1 else -99 * DAY
        files = {
            f"{FILES[name]}-{name}.csv": export(name, own, since, now) for name, own in histories.items()
        }
        # The orders that leave the open list are in a daily file of closed ones.
        files["add-closed.csv"] = export("daily", histories["open"], since, now)
        for name, rows in files.items():
            fleet.orders(rows, name, ",no")
            exported.update(row[-1] for row in rows)
        mishap = rng.choice(["bad file", "half written", "kill", None, None]) if 1 < night < NIGHTS else None
        if mishap == "bad file":
            (bad := fleet.folder / "add-bad.csv").touch()
            with pytest.raises(InputError, match="add-bad.csv"):
                fleet.load()
            bad.unlink()
        elif mishap == "half written":
            half_written(fleet, rng, rng.choice(list(files)))
        elif mishap == "kill":
            stop_after_reading(fleet)
        else:
            fleet.load()
    end = NIGHTS * DAY
    orders = [order for own in histories.values() for order in own if order.number in exported]
    return [order.row(end) for order in orders if not order.is_void(end)]


def half_written(fleet, rng, name):
    path = fleet.folder / name
    whole = path.read_bytes()
    cut = rng.randrange(len(whole))
    path.write_bytes(whole[: rng.choice([cut, whole.find(b"\n", cut) + 1])])
    try:
        fleet.load()
    except InputError as error:
        assert name in str(error)
    if name.startswith("add"):
        # No later export has this night's rows, so the copy must finish and a run must see it.
        path.write_bytes(whole)
        fleet.load()


@pytest.mark.parametrize("config", [DECLARED, UNSET], ids=["declared", "unset"])
@pytest.mark.parametrize("seed", range(SEEDS or 1))
def test_nights_of_every_kind_of_export(tmp_path, seed, config):
    rng = random.Random(seed)
    nightly, whole = Fleet(tmp_path / "nightly", config), Fleet(tmp_path / "whole", UNSET)
    truth = play(nightly, rng, {name: simulate(rng, name, NIGHTS) for name in FILES})
    counted = set(nightly.sql("SELECT vehicle, time, end_time, record_id FROM events"))
    expected = {(bus, at(start), at(end), number) for bus, start, end, _, number in truth}
    assert expected - counted == set()
    if config == DECLARED:
        assert counted - expected == set()
        whole.orders(truth, extra=",no")
        whole.load()
        assert nightly.history() == whole.history()
