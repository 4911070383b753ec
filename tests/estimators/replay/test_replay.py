"""Replays against cases worked by hand, a queue stepped hour by hour, and the machine-repair formula."""

import datetime as dt
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from replay_logs import (
    HOUR_US,
    MACHINE_REPAIR_STATES,
    MachineRepair,
    history_of,
    stays_of,
)

from roadcall.estimators.replay import Changes, Prices, Replay, workshop_use
from roadcall.estimators.replay.clock import WorkshopClock
from roadcall.estimators.replay.player import Player
from roadcall.estimators.replay.rounds import logged_rounds, shuffled_rounds
from roadcall.models import State
from roadcall.models.week import WEEKDAYS
from roadcall.models.workshop import Workshop

STATES = {
    "service": State(operating=True),
    "ready": State(),
    "breakdown": State(available=False, failure=True),
    "queue": State(available=False),
    "repair": State(available=False, cost_per_hour=100.0),
    "parts": State(available=False),
    "inspection": State(available=False),
}
WEEK = 168


def shop(bays=1, hours="08:00-16:00", days=WEEKDAYS[:5], queue=("queue",)):
    return Workshop(bays=bays, hours=hours, days=days, work=("repair",), queue=queue)


def history(*vehicles, hours=WEEK, required=0, **columns):
    """Each vehicle is written as "state hour state hour ...", and is in service from hour 0 unless it says."""
    rows = []
    for vehicle, text in enumerate(vehicles):
        words = text.split()
        steps = [(vehicle, float(hour), state) for state, hour in zip(words[::2], words[1::2], strict=True)]
        rows += steps if steps and steps[0][1] == 0 else [(vehicle, 0.0, "service"), *steps]
    stays = stays_of(pd.DataFrame(rows, columns=["vehicle", "hour", "state"]), hours)
    failing = stays["state"] == "breakdown"
    return history_of(stays.assign(**{k: v * failing for k, v in columns.items()}), STATES, required)


def hours_saved(replay, **changes):
    span = (replay.history.end_us - replay.history.start_us) / HOUR_US
    return replay.gain(Changes(**changes)).vehicles_gained.estimate * span


def codes(replay):
    return {finding.code: finding for finding in workshop_use(replay)[1]}


# Six hours of work from Monday 08:00; then four, which wait for the bay and stand in it overnight.
TWO_JOBS = ("breakdown 5 queue 6 repair 8 service 14", "breakdown 8 queue 9 repair 14 service 34")


@pytest.mark.parametrize(
    ("changes", "saved"),
    [
        ({}, 0),
        ({"workshop": shop(bays=2)}, 34 - 13),
        ({"scale_work": 0.5}, (14 - 11) + (34 - 13)),
        ({"scale_work": 0.8}, (14 - 12.8) + (34 - 16)),  # done as the shift ends, and not the next morning
        ({"scale_stays": {"repair": 0.5}}, (14 - 11) + (34 - 13)),
        ({"workshop": shop(hours="06:00-22:00")}, (14 - 12) + (34 - 16)),
        ({"workshop": shop(hours="22:00-06:00")}, (14 - 28) + (34 - 48)),
        ({"workshop": shop(days=["mon", "thu"])}, 34 - 82),
        ({"scale_outages": {("service", "breakdown"): 0}}, 9 + 26),
    ],
)
def test_two_jobs_worked_by_hand(changes, saved):
    assert hours_saved(Replay(history(*TWO_JOBS), shop()), **changes) == pytest.approx(saved)


def test_without_a_workshop_waits_stay_as_logged():
    assert hours_saved(Replay(history(*TWO_JOBS)), scale_stays={"repair": 0.5}) == pytest.approx(3 + 10)


def test_the_workshops_load_and_where_down_time_goes():
    use, findings = workshop_use(Replay(history(*TWO_JOBS), shop()))
    assert (use.jobs, use.load, use.mean_wait_hours, use.mean_work_hours) == (2, 10 / 40, 3.5, 5)
    parts = {(part.kind, part.state): part.hours for part in use.down_time}
    assert parts == {
        ("closed", "repair"): 16,
        ("work", "repair"): 10,
        ("waiting", "queue"): 7,
        ("other", "breakdown"): 2,
    }
    assert (use.replay_error, findings) == (0, [])


def test_a_job_under_way_at_the_start_keeps_its_bay():
    replay = Replay(history("queue 0 repair 12 service 13", "repair 0 service 12"), shop())
    assert workshop_use(replay)[0].replay_error == 0
    assert hours_saved(replay, workshop=shop(bays=2)) == pytest.approx(4)


def test_an_order_that_nobody_closed_is_not_shortened():
    replay = Replay(history("breakdown 1 repair 2", "breakdown 1 repair 2 service 12"))
    assert hours_saved(replay, scale_stays={"repair": 0.5}) == pytest.approx(5)


def test_a_job_still_waiting_at_the_end_needs_the_usual_work():
    log = history(
        "breakdown 7 queue 7.5 repair 8 service 11", "queue 8 repair 11 service 14", "queue 9", hours=14
    )
    assert hours_saved(Replay(log, shop()), workshop=shop(bays=3)) == pytest.approx(3 + (14 - 12))


def test_a_failure_is_taken_out_without_the_inspection_that_found_it():
    replay = Replay(history("inspection 1 queue 4 breakdown 6 repair 7 service 9"))
    assert hours_saved(replay, scale_failures=0) == pytest.approx(5)


def test_secondary_failures_go_by_their_probabilities_and_save_their_orders():
    vehicles = [f"breakdown {hour} service {hour + 1}" for hour in range(1, 101)]
    log = history(*vehicles, hours=8760, secondary_probability=0.25, order_cost=40.0)
    gain = Replay(log, prices=Prices(0, 0)).gain(Changes(remove_secondary=0.4))
    assert gain.vehicles_gained.estimate * 8760 == pytest.approx(10)
    assert gain.yearly_gain.estimate == pytest.approx(10 * 40)


@pytest.mark.parametrize("factor", [0.4, 2.5])
def test_failures_are_thinned_or_added_in_proportion(factor):
    vehicles = [f"breakdown {hour} service {hour + 1}" for hour in range(1, 3000, 10)]
    saved = hours_saved(Replay(history(*vehicles, hours=3100)), scale_failures=factor)
    assert saved == pytest.approx(300 * (1 - factor), rel=0.03)


def test_a_vehicle_repaired_sooner_earns_only_where_service_was_short():
    repaired = "breakdown 200 repair 200 ready 220"
    spare, none = history(repaired, "ready 0 service 200", hours=8760), history(repaired, "", hours=8760)
    changes, prices = Changes(scale_stays={"repair": 0.5}), Prices(operating=-50, ready=4)
    assert Replay(spare, prices=prices).gain(changes).yearly_gain.estimate == pytest.approx(10 * (100 - 4))
    short = Replay(none, prices=prices).gain(changes)
    assert short.service_hours.estimate == pytest.approx(10)
    assert short.yearly_gain.estimate == pytest.approx(10 * (100 + 50))


@pytest.mark.parametrize(("required", "earning"), [(0, 0), (1, 0), (2, 10)])
def test_with_work_orders_alone_the_tasks_say_when_service_was_short(required, earning):
    log = history("breakdown 200 repair 200 service 220", "", hours=8760, required=required)
    gain = Replay(log).gain(Changes(scale_stays={"repair": 0.5}))
    assert (gain.service_hours.estimate, gain.yearly_gain.estimate) == (pytest.approx(earning), None)


def test_a_log_with_no_down_time_gains_nothing():
    assert hours_saved(Replay(history("", ""), shop()), scale_work=0.5, scale_failures=2) == 0


def stepped_queue(arrivals, works, bays):
    """A change log made hour by hour, with no code in common with the replay."""
    texts, waiting, working, due = [""] * len(arrivals), [], {}, dict(enumerate(arrivals))
    for hour in range(12 * WEEK):
        for v in [v for v, left in working.items() if left == 0]:
            del working[v]
            texts[v] += f" service {hour}"
        for v in sorted((v for v in due if hour - 1 < due[v] <= hour), key=due.get):
            texts[v] += f" queue {due[v]}"
            waiting.append(v)
        if hour // 24 % 7 < 5 and 8 <= hour % 24 < 16:
            while waiting and len(working) < bays:
                v = waiting.pop(0)
                working[v] = works[v]
                texts[v] += f" repair {hour}"
            working = {v: left - 1 for v, left in working.items()}
    return history(*texts, hours=12 * WEEK)


@pytest.mark.parametrize("seed", range(5))
def test_any_number_of_bays_gives_what_a_stepped_queue_gives(seed):
    rng = np.random.default_rng(seed)
    # Arrivals come overnight, so that the stepped queue starts each on the hour.
    arrivals = (24 * rng.integers(0, 20, 40) + rng.uniform(1, 7, 40)).round(3).tolist()
    works = rng.integers(1, 9, 40).tolist()
    logged, wanted = (stepped_queue(arrivals, works, bays) for bays in (2, 1 + 2 * (seed % 2)))
    down = [(log.stays.end - log.stays.start).sum() / HOUR_US for log in (logged, wanted)]
    replay = Replay(logged, shop(bays=2))
    assert workshop_use(replay)[0].replay_error == pytest.approx(0, abs=1e-12)
    assert hours_saved(replay, workshop=shop(bays=1 + 2 * (seed % 2))) == pytest.approx(down[0] - down[1])


def test_a_job_leaves_its_bay_for_parts_and_queues_again():
    log = history(
        "queue 1 repair 8 parts 10 queue 11 repair 15 service 16",
        "queue 2 repair 10 service 15",
        "queue 3 ready 5",
    )
    assert hours_saved(Replay(log, shop()), workshop=shop(bays=2)) == pytest.approx((16 - 12) + (15 - 13))


def test_parts_that_come_in_open_hours_do_so_in_a_replay_too():
    """An hour sooner by the clock would be before the workshop opens, and the hour gained would be lost again."""
    log = history("queue 9 repair 9 parts 13 repair 32.5 service 34.5")
    assert hours_saved(Replay(log, shop()), scale_work=0.75) == pytest.approx(34.5 - 33)
    at_night = history("queue 9 repair 9 parts 13 queue 30 repair 32 service 34")
    assert hours_saved(Replay(at_night, shop()), scale_work=0.75) == pytest.approx(34 - 33.5)


def test_the_closed_form_of_the_machine_repair_queue():
    covers = [MachineRepair(bays).chances()[:21].sum() for bays in (4, 5)]
    assert covers == pytest.approx([0.9756, 0.9995], abs=5e-5)


@pytest.mark.parametrize(("logged", "asked"), [(2, 3), (1, 2), (3, 1)])
def test_a_replay_agrees_with_the_machine_repair_queue(logged, asked):
    """One bay cannot keep up with a full service, so a replay of the logged failures alone would be far off.

    The queue is a small one, which settles quickly. The study has one of 120 vehicles.
    """
    before, after = (
        MachineRepair(bays, 10, 3, hours_to_failure=12, repair_hours=1.8) for bays in (logged, asked)
    )
    log = history_of(before.stays(8760, seed=0), MACHINE_REPAIR_STATES, required=10)
    gain = Replay(log, before.workshop).gain(Changes(workshop=after.workshop))
    down = gain.down.at(log.service.times)
    assert (down <= 3).mean() == pytest.approx(after.chances()[:4].sum(), abs=0.03)
    assert down.mean() == pytest.approx(after.chances() @ np.arange(14), rel=0.06)
    assert gain.load == pytest.approx(1.5 / asked, rel=0.05)


def one_bay(arrivals, works, hours):
    """The log of a bay that never closes. Each job has a vehicle of its own."""
    texts, free = [], 0
    for arrival, work in zip(arrivals, works, strict=True):
        start, free = max(arrival, free), max(arrival, free) + work
        steps = {"breakdown": arrival - 0.1, "queue": arrival, "repair": start, "service": free}
        texts.append(" ".join(f"{state} {hour}" for state, hour in steps.items() if hour < hours))
    return Replay(history(*texts, hours=hours), shop(hours="00:00-24:00", days=WEEKDAYS))


def random_jobs(seed, count=400, hours=26 * WEEK):
    """Exponential work for 60% of one bay's time."""
    rng = np.random.default_rng(seed)
    return np.sort(rng.uniform(1, hours, count)), rng.exponential(0.6 * hours / count, count), hours


def test_a_shuffle_keeps_each_repair_and_each_failures_weekday_hour_and_season():
    zone = ZoneInfo("Europe/Warsaw")
    log = replace(one_bay(*random_jobs(0, hours=52 * WEEK)).history, zone=zone)
    rows, logged = np.arange(400), log.outages.start
    for one in shuffled_rounds(log, log.outages.failure, seed=0):
        moved = one.shuffle.moved(rows, logged)
        was, now = (pd.to_datetime(t, unit="us", utc=True).tz_convert(zone) for t in (logged, moved))
        assert (was.day_of_week == now.day_of_week).all()
        assert (was.hour == now.hour)[was.day_of_week < 6].all()  # the clocks change on Sundays
        assert 0 < np.abs(moved - logged).max() < 8 * WEEK * HOUR_US
        assert sorted(one.shuffle.stand_in) == list(rows)
        assert 0 < np.abs(logged[one.shuffle.stand_in] - logged).max() < 26 * WEEK * HOUR_US


def test_shuffled_gains_are_near_the_long_run_of_each_logs_own_load():
    """By Pollaczek and Khinchine, a job waits λ E[S²] / 2 (1 − λ E[S]). One pass in the logged order is farther."""
    errors = []
    for seed in range(8):
        arrivals, works, hours = random_jobs(seed)
        replay, rate = one_bay(arrivals, works, hours), len(works) / hours
        before, after = (
            rate * (s.mean() + rate * (s**2).mean() / 2 / (1 - rate * s.mean())) for s in (works, works / 2)
        )
        gain = replay.gain(Changes(scale_work=0.5))
        in_order = (gain.down_unchanged.at(t := replay.history.service.times) - gain.down.at(t)).mean()
        errors.append(np.array([gain.vehicles_gained.estimate, in_order]) / (before - after) - 1)
        assert gain.vehicles_gained.lower <= in_order + 1e-3 and in_order - 1e-3 <= gain.vehicles_gained.upper
    shuffled, logged = np.sqrt(np.mean(np.square(errors), axis=0))
    assert shuffled < 0.1 < logged


@pytest.mark.parametrize(("kind", "words"), [("campaign", "came together"), ("booked", "booked")])
def test_an_order_that_is_no_chance_is_kept_and_named(kind, words):
    arrivals, works, hours = random_jobs(0)
    if kind == "campaign":
        works[100:140] += 20
        works *= 0.75
    else:
        arrivals = 1 + (np.cumsum(works) - works) * 1.5
    replay = one_bay(arrivals, works, hours)
    assert words in codes(replay)["job_order_matters"].message
    logged, halved = (one_bay(arrivals, w, hours).history.hours.sum() for w in (works, works / 2))
    assert hours_saved(replay, scale_work=0.5) == pytest.approx(logged - halved)


def test_a_workshop_that_takes_short_jobs_first_saves_no_more_waiting_than_it_had():
    log = history("queue 6 repair 11 service 15", "queue 7 repair 8 service 11")
    replay = Replay(log, shop())
    assert workshop_use(replay)[0].replay_error == pytest.approx(1 / 13)
    assert hours_saved(replay, scale_outages={("service", "queue"): 0}) == pytest.approx(13)


@pytest.mark.parametrize("days", [20, 60])
def test_the_interval_of_a_gain_on_25_orders_holds_the_truth(days):
    held = []
    for seed in range(30):
        rng = np.random.default_rng(seed)
        starts = rng.uniform(1, 24 * days, rng.poisson(25))
        ends = np.minimum(starts + rng.lognormal(0, 1, len(starts)), 24 * days)
        log = history(
            *(f"breakdown {a} service {b}" for a, b in zip(starts, ends, strict=True)), hours=24 * days
        )
        gain = Replay(log).gain(Changes(scale_stays={"breakdown": 0.9})).vehicles_gained
        held.append(gain.lower <= 0.1 * 25 * np.exp(0.5) / (24 * days) <= gain.upper)
    assert np.mean(held) >= 0.9


def test_a_short_fleet_holds_back_the_same_failures_with_and_without_a_workshop():
    rng = np.random.default_rng(0)
    starts = np.cumsum(rng.uniform(5, 30, (6, 15)), axis=1)
    vehicles = [" ".join(f"breakdown {hour} service {hour + 4}" for hour in row) for row in starts]
    log, slower = history(*vehicles, hours=4 * WEEK, required=6), {"breakdown": 3}
    saved = [hours_saved(Replay(log, workshop), scale_stays=slower) for workshop in (None, shop(bays=9))]
    assert -2 * 4 * 90 * 0.8 < saved[0] < 0
    assert saved[0] == pytest.approx(saved[1])


@pytest.mark.parametrize(("day", "night_hours"), [(dt.date(2026, 3, 28), 7), (dt.date(2026, 10, 24), 9)])
def test_open_hours_follow_the_local_clock(day, night_hours):
    zone = ZoneInfo("Europe/Warsaw")

    def instant(days, hour):
        return int(dt.datetime.combine(day + dt.timedelta(days), dt.time(hour), zone).timestamp()) * 10**6

    night = WorkshopClock.of(shop(hours="22:00-06:00", days=["sat"]), zone, instant(0, 0), instant(3, 0))
    assert night.open_between(instant(0, 0), instant(3, 0)) == night_hours * HOUR_US
    daytime = WorkshopClock.of(shop(days=WEEKDAYS), zone, instant(0, 0), instant(3, 0))
    nine_hours_on = daytime.reading(np.array([instant(0, 8)])) + 9 * HOUR_US
    assert daytime.first_instant(nine_hours_on) == instant(1, 9)


def test_a_replay_that_is_far_off_says_so():
    found = codes(Replay(history(*TWO_JOBS), shop(bays=2)))
    assert "12 hours, and the log for 33: 64% less" in found["replay_far_off"].message


def test_work_outside_the_open_hours_is_named():
    found = codes(Replay(history(*TWO_JOBS, "queue 128 repair 129 service 131"), shop()))
    assert "1 of 3 stays in 'repair'" in found["work_outside_hours"].message
    assert "sat 2024-01-06 at 09:00" in found["work_outside_hours"].message


def test_more_vehicles_in_bays_than_bays_are_named():
    found = codes(Replay(history(*TWO_JOBS, "queue 9 repair 10 service 11"), shop()))
    assert "up to 2 vehicles in 'repair'" in found["bays_exceeded"].message


@pytest.mark.parametrize("queue", [(), ("queue",)])
def test_a_log_that_cannot_tell_waiting_from_work(queue):
    use, (finding,) = workshop_use(Replay(history("repair 3 service 12"), shop(queue=queue)))
    assert (use.tells_waiting, use.load, finding.code) == (False, None, "waiting_not_logged")
    assert "enters a bay" in finding.message


@pytest.mark.parametrize("seed", range(12))
def test_any_log_can_be_replayed(seed):
    """States in any order, with ties and stays of no length. Only the work and its waits may move."""
    rng = np.random.default_rng(seed)
    vehicles = []
    for _ in range(rng.integers(1, 6)):
        hours = np.cumsum(rng.choice([0, 0, 1, 3, 20], 30))
        states = np.array(list(STATES))[np.cumsum(rng.integers(1, len(STATES), 30)) % len(STATES)]
        vehicles.append(" ".join(f"{s} {h}" for s, h in zip(states, hours, strict=True) if h < WEEK))
    log = history(*vehicles, required=2, secondary_probability=0.3)
    logged = np.bincount(log.stays.state, log.stays.end - log.stays.start, len(STATES)) / HOUR_US
    rounds, idle = logged_rounds(log, seed), Changes(scale_stays={"parts": 1.0})
    assert all(
        one.hours.sum(axis=0) == pytest.approx(logged) for one in Player(log, None).totals(idle, rounds)
    )

    replay = Replay(log, shop(bays=2))
    workshop_use(replay)
    gain = replay.gain(Changes(workshop=shop(hours="22:00-03:00"), scale_failures=2, remove_secondary=0.5))
    assert (gain.down.at(log.service.times) >= 0).all() and (gain.down.ends <= log.end_us).all()
    in_bays = replay.unchanged_hours[list(STATES).index("repair")]
    assert 0 <= in_bays <= 2 * WEEK
