"""A feed that stops is named, and one that rests is not."""

import datetime as dt
import random
import runpy
from dataclasses import replace

import pytest
from fleets import ORDERS, ROOT, START, STATES

from roadcall.pipelines.analysis.base import Context
from roadcall.pipelines.analysis.feeds.analysis import FEEDS
from roadcall.pipelines.config import load_config
from roadcall.pipelines.history import write_history
from roadcall.pipelines.ingest import ingest
from roadcall.pipelines.run import Run
from roadcall.pipelines.warehouse.folder import OutputFolder

STUDY = runpy.run_path(str(ROOT / "benchmarks" / "study_feeds.py"))
CONFIG = '[fleet]\nbase_state = "service"\n[thresholds]\nfeeds_running = true\n' + STATES + ORDERS


def orders(depot, days, rate=1):
    rng = random.Random(f"{depot}{days}")
    starts = sorted(rng.uniform(24 * days.start, 24 * days.stop) // 1 for _ in range(rate * len(days)))
    return [(f"{depot}{rng.randrange(9)}", start, start + 3, "repair") for start in starts]


def run_on(fleet, day):
    started = (START + dt.timedelta(days=day, hours=2)).replace(tzinfo=dt.UTC)
    run = Run(fleet.path, load_config(fleet.path), OutputFolder(fleet.out), f"{started:%Y%m%dT%H%M%S}Z-0000")
    return replace(run, started=started)


def watch(run):
    changed_us = ingest(run).changed_us
    with run.connect() as con:
        return FEEDS.analyse(Context(write_history(con, run.config, changed_us), now=run.started))


def test_three_rows_a_day_are_missed_within_five_days():
    alarms, delays = STUDY["study"]("3 a day, none on holidays", range(3))
    assert (alarms <= 1, max(delays) <= 5) == (True, True)


@pytest.mark.parametrize("feed", ["3 a working day", "1 a day", "500 a day, none on holidays"])
def test_a_healthy_feed_raises_at_most_one_alarm_in_200_runs(feed):
    assert STUDY["study"](feed, range(3))[0] <= 1


def test_one_depots_file_is_named_and_the_pieces_of_a_feed_are_not(fleet):
    fleet.configure(CONFIG)
    fleet.orders(orders("N", range(365)), "orders-north.csv")
    fleet.orders(orders("S", range(379)), "orders-south.csv")
    fleet.orders(orders("E", range(200)), "orders-east-old.csv")
    fleet.orders(orders("E", range(200, 379)), "orders-east-new.csv")
    for year, days in ((2026, range(365)), (2027, range(365, 379))):
        fleet.orders(orders("W", days), f"orders-west-{year}.csv")
    outcome = watch(run := run_on(fleet, 900))
    assert [(one.code, one.subject) for one in outcome.findings] == [("feed_stopped", "orders-north.csv")]
    (breach,) = FEEDS.breaches(run.config, outcome.figures)
    assert (breach.code, breach.subject) == ("feeds_running", "orders-north.csv")


def test_the_only_feed_is_missed_by_the_calendar_once_it_has_come_in_nightly(fleet):
    fleet.configure(CONFIG + 'name = "jobs"')
    for days in (range(60), range(60, 61), range(61, 62)):
        fleet.orders(orders("N", days, rate=3), f"orders-2026-{days.stop}.csv")
        last = ingest(run := run_on(fleet, days.stop))
        run.folder.put_in_place(run.scratch, run.run_id)
    assert ingest(run_on(fleet, 63)).inputs != last.inputs
    assert [one.subject for one in watch(run_on(fleet, 67)).findings] == ["jobs"]
