"""The first screen says what the figures say, and changes when they do."""

import re

import pytest

from roadcall.models import load_model, solve
from roadcall.pipelines.analysis.chain.findings import about_delays
from roadcall.pipelines.analysis.failures.figures import evidence_of
from roadcall.pipelines.report import render_report
from roadcall.pipelines.report.answers import answers
from roadcall.pipelines.report.answers.best_change import best_change
from roadcall.pipelines.report.answers.disruption import disruption
from roadcall.pipelines.report.answers.fleet_needed import fleet_needed
from roadcall.pipelines.report.answers.pull_out import pull_out
from roadcall.pipelines.report.answers.reliability import reliability
from roadcall.pipelines.report.answers.repeats import repeats
from roadcall.pipelines.report.answers.trust import trust
from roadcall.pipelines.report.headline import headline
from roadcall.pipelines.report.reading import Reading
from roadcall.pipelines.summary import read_summary


def e(estimate, lower=None, upper=None):
    return {"estimate": estimate, "lower": lower, "upper": upper}


def read(summary):
    return Reading(read_summary(summary))


def said(answer):
    return " ".join(answer.sentences)


def task(summary, cover, status, **logged):
    """100 vehicles needed of 105. The log's least fleet is 110, and the binomial's 103."""
    peak = summary["tasks"]["peak"]
    own = {"probability": e(cover), "required_fleet_size": e(110, 108, 114), "doubt": None} | logged
    return peak | {
        "required": 100,
        "fleet_size": 105,
        "target": 0.95,
        "status": status,
        "basis": "log",
        "required_fleet_size_interval": e(103, 102, 104),
        "logged": peak["logged"] | own,
    }


def test_the_first_screen_is_short_and_names_no_method(summary):
    cards = answers(read(summary))
    assert len(cards) <= 6
    for card in cards:
        assert len(re.findall(r"\.(?: |$)", said(card))) <= 2
        assert all(len(sentence.split()) <= 24 for sentence in card.sentences)
        assert not re.search("binomial|markov|secondary|bootstrap|p-value", repr(card), re.IGNORECASE)


def test_the_terminal_gives_the_figures_of_the_cards(summary):
    told = "\n".join(headline(read_summary(summary)))
    for card in answers(read(summary)):
        assert card.figure.value in told
    assert re.search(r"MTBF \d.*, MTTR \d.*, MDBF [\d,]+ km", told)
    assert all(f"Scenario {name}: " in told for name in summary["scenarios"])


def test_the_pull_out_at_most_risk_is_shown_and_an_old_forecast_says_so(summary):
    forecast = summary["forecast"]
    forecast["tasks"]["school"] = [forecast["tasks"]["peak"][0] | {"probability": 0.42}]
    forecast["recent"]["school"] = forecast["recent"]["peak"]
    stale = {"code": "forecast_stale", "severity": "note", "subject": None, "message": ""}
    fresh, old = (pull_out(read(summary | {"findings": findings})) for findings in ([], [stale]))
    assert (fresh.figure.value, "school" in said(fresh), fresh.badge) == ("42%", True, None)
    assert "Out of date" in old.badge.text
    assert ["out of date" in line for line in (*fresh.lines, *old.lines)] == [False, False, True, True]


def test_a_good_morning_does_not_hide_a_bad_day_later_in_the_week(summary):
    week = summary["forecast"]["tasks"]["peak"]
    for day in week:
        day["probability"] = 0.995
    assert "Lowest" not in pull_out(read(summary)).footer
    week[-1]["probability"] = 0.6
    answer = pull_out(read(summary))
    assert "60% on Tue 7 Jul" in answer.footer
    assert "60% on Tue 7 Jul" in answer.lines[-1]


@pytest.mark.parametrize(
    ("status", "text", "tone"),
    [
        ("met", "covered", "good"),
        ("not_met", "not covered", "bad"),
        ("probably_met", "probably covered", "care"),
    ],
)
def test_the_fleet_needed_is_the_logs_with_the_status_that_the_run_gave(summary, status, text, tone):
    summary["tasks"] = {"peak": task(summary, 0.9, status)}
    answer = fleet_needed(read(summary))
    assert (answer.badge.text, answer.badge.tone) == (f"With 105: {text}", tone)
    assert str(answer.figure) == "110 vehicles, a spare ratio of 10% (108 to 114)"
    assert "too low" not in said(answer)


def test_the_binomials_fleet_is_said_to_be_too_low(summary):
    summary["tasks"] = {"peak": task(summary, 0.9, "met") | {"basis": "binomial"}}
    answer = fleet_needed(read(summary))
    assert answer.figure.value == "103"
    assert "too low" in said(answer)
    assert "too low" in answer.lines[0]


def test_a_log_that_cannot_settle_the_fleet_is_said_to(summary):
    summary["tasks"] = {"peak": task(summary, 0.9, "met", doubt="under_a_year")}
    answer = fleet_needed(read(summary))
    assert "year" in said(answer)
    assert "year" in " ".join(answer.lines)


def test_a_near_miss_does_not_read_as_the_target(summary):
    summary["tasks"] = {"peak": task(summary, 0.9497, "not_met")}
    assert "94.97%" in said(fleet_needed(read(summary)))


def test_the_task_in_most_trouble_is_the_one_shown(summary):
    night = task(summary, 0.5, "not_met") | {"required": 10}
    summary["tasks"] = {"peak": task(summary, 0.99, "met"), "night": night}
    answer = fleet_needed(read(summary))
    assert "night" in answer.question
    assert [line.split(":")[0] for line in answer.lines] == ["Task peak", "Task night"]


def test_a_target_that_moves_with_the_fleet_is_said_to(summary):
    assert "default" not in said(fleet_needed(read(summary)))
    summary["tasks"]["peak"]["default_target"] = True
    assert "default" in said(fleet_needed(read(summary)))


def test_no_green_badge_on_figures_that_cannot_be_trusted(summary):
    def tones(level):
        cards = answers(read(summary | {"trust": {"level": level, "reasons": []}}))
        return {card.badge.tone for card in cards if card.badge}

    summary["tasks"] = {"peak": task(summary, 0.99, "met")}
    assert "good" in tones("sound")
    assert "good" not in tones("doubtful")


def test_disruption_is_given_per_fleet_year_and_per_vehicle_hour(summary):
    answer = disruption(read(summary | {"fleet_size": 100, "risk_per_hour": e(10.0, 9.0, 12.0)}))
    assert str(answer.figure) == "8.8 million PLN a year (7.9 million to 11 million)"
    assert "10.00 PLN per vehicle hour" in said(answer)


def test_the_cost_of_repeats_is_put_on_the_same_yearly_footing(summary):
    for state in summary["states"].values():
        state["observed_hours"] = 100 * 4380 / len(summary["states"])
    summary["failures"]["cost_lost"] = e(200_000.0)
    assert "400,000 PLN a year" in said(repeats(read(summary | {"fleet_size": 100})))


def test_repeats_that_chance_explains_get_only_a_bound(summary):
    assert repeats(read(summary)).badge is None
    summary["failures"] |= {"secondary_evidence": "none", "secondary_share": e(0.00086, 0.0, 0.772)}
    answer = repeats(read(summary))
    assert "none" in answer.badge.text
    assert (answer.figure.value, "cost" in said(answer)) == ("At most 78%", False)


@pytest.mark.parametrize(
    ("p_value", "lower", "evidence"), [(0.4, 0.0, "none"), (0.001, 0.0, "ambiguous"), (0.001, 0.1, "clear")]
)
def test_the_card_on_repeats_agrees_with_the_test_for_an_excess(summary, p_value, lower, evidence):
    summary["failures"] |= {"excess_p_value": p_value, "secondary_share": e(0.2, lower, 0.3)}
    assert evidence_of(read_summary(summary).failures) == evidence
    summary["failures"]["secondary_evidence"] = evidence
    answer = repeats(read(summary))
    assert (answer.figure.value == "At most 30%") == (evidence != "clear")
    assert ("do not come back" in said(answer)) == (evidence == "none")


def test_a_figure_and_its_latest_month_share_their_unit(summary):
    summary["mean_hours_between_failures"] = e(1200.0, 1100.0, 1300.0)
    mtbf = reliability(read(summary)).measures.rows[1]
    assert (mtbf.overall.split()[1], mtbf.latest.split()[1]) == ("days", "days")


def test_visits_lead_where_some_have_several_components(summary):
    share = e(0.4, 0.3, 0.5)
    summary["failures"]["by_visit"] = {"count": 500, "with_several_components": 90, "secondary_share": share}
    assert str(repeats(read(summary)).figure) == "40% of 500 visits (30% to 50%)"


def test_a_log_with_no_durations_leads_with_rates_and_claims_no_availability(fleet, text_of):
    source = (
        'path = "log.csv"\nvehicle = "bus"\ntime = "time"\nstate = "breakdown"\nunknown_duration = "count"'
    )
    fleet.configure(
        '[fleet]\nbase_state = "up"\n[states.up]\n[states.breakdown]\navailable = false\nfailure = true\n'
        f"[[sources]]\n{source}\n[tasks.peak]\nrequired = 3\n"
    )
    fleet.changes([(bus, 100 * n + 7 * bus * (n % 3), "") for bus in range(1, 5) for n in range(12)])
    summary = fleet.run()
    cards = answers(read(summary))
    assert [row.name for row in cards[0].measures.rows] == ["MTBF"]
    assert {card.anchor for card in cards} == {"failures"}
    assert not re.search(r"% available|Observed share|MTTR|\b0 h\b", text_of(render_report(summary)))


def test_a_log_of_delays_is_not_taken_for_readiness(summary):
    assert "delays" not in said(reliability(read(summary)))
    summary |= {"availability": e(0.99979, 0.99977, 0.9998), "mean_down_hours": e(0.6)}
    summary["findings"] = [vars(finding) for finding in about_delays(read_summary(summary))]
    assert "delays" in said(reliability(read(summary)))
    assert "delays" in " ".join(headline(read_summary(summary)))


def test_the_trend_ends_in_the_last_month_that_the_log_mostly_holds(summary):
    months = [("2026-01", 744, 200.0), ("2026-02", 672, 150.0), ("2026-03", 20, 9.0)]
    summary["months"] = [
        summary["months"][0]
        | {"month": month, "observed_hours": hours, "mean_hours_between_failures": e(mtbf)}
        for month, hours, mtbf in months
    ]
    measures = reliability(read(summary)).measures
    assert measures.months == ["Jan 2026", "Feb 2026"]
    assert {row.name: row.latest.split() for row in measures.rows}["MTBF"] == ["150", "hours"]


@pytest.mark.parametrize(
    ("change", "beyond", "drift", "text"),
    [
        (-0.02, True, "a", "▼ Down from 97.0% at the last run, beyond chance."),
        (0.02, True, "a", "▲ Up from 97.0% at the last run, beyond chance."),
        (0.002, False, None, None),
        (0.0, False, "a", "It has drifted beyond chance since an earlier run."),
    ],
)
def test_the_change_since_the_last_run(summary, change, beyond, drift, text):
    moved = {"previous": 0.97, "change": change, "beyond_noise": beyond, "differs_from_run": drift}
    changes = dict.fromkeys(("availability", "risk_per_hour", "secondary_share"), moved | {"history": []})
    changes |= {"previous_run_id": "b", "tasks": {}}
    assert reliability(read(summary | {"changes": changes})).footer == text


def ranked(name, vehicles, net=None, **fields):
    replayed = {"vehicles_gained": vehicles, "net_yearly_gain": net or e(None), "through_workshop": True}
    return {"name": name, "is_scenario": False, "replayed": replayed} | fields


def test_the_best_change_is_the_top_of_the_replays_short_of_buying_a_vehicle(summary):
    summary["ranked_changes"] = [
        ranked("One more vehicle", e(1.0, 1.0, 1.0), adds_vehicles=True),
        ranked("One more bay", e(0.8, 0.5, 1.1)),
        ranked("10% fewer failures", e(0.6, 0.4, 0.8)),
    ]
    answer = best_change(read(summary))
    assert (answer.headline, answer.figure.value) == ("One more bay", "+0.80")
    assert said(answer) == "Close behind: 10% fewer failures."


def test_the_models_levers_do_not_stand_in_for_a_withheld_replay(summary):
    assert best_change(read(summary | {"ranked_changes": []})) is None


@pytest.mark.parametrize(
    ("net", "text"),
    [
        (e(-5e4, -9e4, -1e4), "would lose about 50,000 PLN a year after its own cost."),
        (e(5e4, -1e4, 9e4), "but may gain nothing."),
    ],
)
def test_a_scenario_that_may_not_pay_is_said_to(summary, net, text):
    summary["ranked_changes"] = [ranked("M2", e(2.0), net, is_scenario=True)]
    assert said(best_change(read(summary))).endswith(text)


def test_a_models_best_change_is_one_a_depot_can_make():
    model = solve(load_model("B")).to_dict()
    repair = next(name for name, state in model["states"].items() if not state["available"])
    for effect in model["sensitivity"]:
        state = model["states"].get(effect["name"])
        is_idle = state and state["available"] and not state["failure"] and not state["unwelcome"]
        effect["cost_change"] = -9.0 if is_idle else -1.0 if effect["name"] == repair else -0.1
    answer = best_change(read(model | {"fleet_size": 100}))
    assert answer.headline == f"10% shorter stays in “{model['states'][repair]['label']}”"
    assert answer.figure.value == "+880,000"


@pytest.mark.parametrize(("level", "tone"), [("sound", "good"), ("care", "care"), ("doubtful", "bad")])
def test_trust_is_shown_as_the_run_judged_it(summary, level, tone):
    reason = {"code": "odd", "severity": "note", "subject": None, "message": "The reason."}
    assert trust(read(summary | {"trust": {"level": level, "reasons": [reason]}})).badge.tone == tone
