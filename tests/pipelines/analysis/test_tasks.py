"""A task's answer comes from the log, on its own days and for today's fleet."""

from fleets import ORDERS, STATES, Fleet

WEEKS = '[fleet]\nbase_state = "service"\nstart = 2026-01-01\nend = 2026-03-26\nsize = 12\n'
WORKDAYS = 'days = ["mon", "tue", "wed", "thu", "fri"]\n'
MONDAYS = range(4, 84, 7)


def task(name, more="", required=9):
    return f'[tasks.{name}]\nrequired = {required}\ntarget = 0.85\nat = "07:30"\n{more}'


def codes(summary, subject):
    return {finding["code"] for finding in summary["findings"] if finding["subject"] == subject}


def test_vehicles_that_are_down_together_on_mondays(tmp_path):
    """Four of twelve are down each Monday morning, and none otherwise: the binomial sees 99% availability."""
    holidays = "except_dates = [2026-01-05, 2026-01-12, 2026-01-19, 2026-01-26, 2026-02-02]\n"
    tasks = (
        task("peak", WORKDAYS)
        + task("daily")
        + task("term", WORKDAYS + holidays)
        + task("sun", 'days = ["sun"]\n')
    )
    fleet = Fleet(tmp_path, WEEKS + STATES + ORDERS + tasks + "[thresholds]\ntasks_met = true\n")
    fleet.orders(
        [(f"B{(day + n) % 12}", 24 * day + 6, 24 * day + 11, "repair") for day in MONDAYS for n in range(4)]
    )
    summary = fleet.run()
    peak, daily, term, sunday = (summary["tasks"][name] for name in ("peak", "daily", "term", "sun"))

    assert (peak["met"], peak["required_fleet_size"]) == (True, 9)
    assert (peak["basis"], peak["logged"]["met"], peak["logged"]["days"]) == ("log", False, 60)
    assert peak["logged"]["probability"]["estimate"] == peak["observed_probability"] == 0.8
    assert peak["logged"]["required_fleet_size"]["estimate"] == 13
    by_weekday = {day: own["probability"]["estimate"] for day, own in peak["logged"]["by_weekday"].items()}
    assert by_weekday == {"mon": 0, "tue": 1, "wed": 1, "thu": 1, "fri": 1}
    assert [one["message"] for one in summary["findings"] if one["code"] == "threshold_breached"] == [
        "Threshold breached: Task 'peak' is not met."
    ]
    assert fleet.sql("SELECT cover, least_fleet FROM latest_tasks WHERE task = 'peak'") == [(0.8, 13)]

    assert (daily["logged"]["met"], "task_counts_weekends" in codes(summary, "daily")) == (True, True)
    assert term["logged"]["probability"]["estimate"] == 48 / 55
    assert (sunday["basis"], codes(summary, "sun")) == ("binomial", {"binomial_leads"})


def test_a_fleet_that_grew_is_judged_at_todays_size(tmp_path):
    """Six buses became twelve after six weeks. One in six is down each morning."""
    roster = '[roster]\npath = "roster.csv"\nvehicle = "bus"\nstart = "from"\n'
    fleet = Fleet(tmp_path, WEEKS.replace("size = 12\n", "") + STATES + ORDERS + roster + task("peak"))
    fleet.write(
        "roster.csv", "bus,from", [(f"B{n}", "2026-01-01" if n < 6 else "2026-02-12") for n in range(12)]
    )
    down = [(day % 6, day) for day in range(84)] + [(6 + day % 6, day) for day in range(42, 84)]
    fleet.orders([(f"B{n}", 24 * day + 6, 24 * day + 11, "repair") for n, day in down])
    summary = fleet.run()
    peak = summary["tasks"]["peak"]
    assert (peak["observed_probability"], peak["logged"]["probability"]["estimate"]) == (0.5, 1)
    assert (peak["status"], peak["logged"]["required_fleet_size"]["estimate"]) == ("met", 11)
    assert "cover_rescaled" in codes(summary, "peak")

    moved = fleet.run()["changes"]
    assert (moved["cover"]["peak"]["previous"], moved["cover"]["peak"]["change"]) == (1, 0)
    assert moved["tasks"]["peak"]["previous"] == peak["probability"] < 1
