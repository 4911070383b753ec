"""The first screen says what the figures say, and changes when they do."""

import pytest

from roadcall.pipelines.report.answers import answers
from roadcall.pipelines.report.answers.advice import best_change
from roadcall.pipelines.report.answers.cover import cover
from roadcall.pipelines.report.answers.headlines import availability, disruption, repeats
from roadcall.pipelines.report.answers.trust import trust
from roadcall.pipelines.report.reading import Reading
from roadcall.pipelines.summary import read_summary


def e(estimate, lower=None, upper=None):
    return {"estimate": estimate, "lower": lower, "upper": upper}


def read(summary):
    return Reading(read_summary(summary))


def said(answer):
    return " ".join(answer.sentences)


def task(summary, modelled, observed, status, disagrees=False):
    figures = {
        "status": status,
        "model_disagrees": disagrees,
        "probability": modelled[0],
        "probability_interval": e(*modelled),
        "observed_probability": observed,
    }
    return summary["tasks"]["peak"] | figures | {"target": 0.95, "met": modelled[0] >= 0.95}


@pytest.mark.parametrize(
    ("modelled", "observed", "status", "text", "disagree"),
    [
        ((0.99, 0.98, 0.995), 0.99, "met", "Covered", False),
        ((0.5, 0.4, 0.6), 0.52, "not_met", "Not covered", False),
        ((0.5, 0.4, 0.6), 0.9, "not_met", "Not covered", True),
        ((0.96, 0.93, 0.98), 0.97, "probably_met", "Covered, but too close to be sure", False),
        ((0.945, 0.9, 0.97), 0.99, "met", "Covered", True),
        ((0.99, 0.98, 0.995), 0.8, "not_met", "Not covered", True),
    ],
)
def test_cover_shows_the_status_that_the_run_gave(summary, modelled, observed, status, text, disagree):
    summary["tasks"] = {"peak": task(summary, modelled, observed, status, disagree)}
    answer = cover(read(summary))
    assert answer.badge.text == text
    assert ("disagree" in said(answer)) == disagree
    assert [figure.unit for figure in answer.figures] == ["in the log", "by the model"]


def test_a_near_miss_does_not_read_as_the_target(summary):
    summary["tasks"] = {"peak": task(summary, (0.9497, None, None), None, "not_met")}
    assert cover(read(summary)).figures[0].value == "94.970%"


def test_the_task_in_most_trouble_is_the_one_shown(summary):
    night = task(summary, (0.5, 0.4, 0.6), 0.5, "not_met") | {"required": 10}
    summary["tasks"] = {"peak": task(summary, (0.99, 0.98, 0.995), 0.99, "met"), "night": night}
    assert "night" in cover(read(summary)).question


def test_a_target_that_moves_with_the_fleet_is_said_to(summary):
    assert "default" not in said(cover(read(summary)))
    summary["tasks"]["peak"]["default_target"] = True
    assert "default" in said(cover(read(summary)))


def test_no_green_badge_on_figures_that_cannot_be_trusted(summary):
    summary["tasks"] = {"peak": task(summary, (0.99, 0.98, 0.995), 0.99, "met")}
    assert answers(read(summary))[1].badge.tone == "good"
    assert (
        answers(read(summary | {"trust": {"level": "doubtful", "reasons": []}}))[1].badge.text
        == "Covered, on doubtful data"
    )


def test_risk_is_given_per_vehicle_hour_and_per_fleet_year(summary):
    answer = disruption(read(summary | {"fleet_size": 100, "risk_per_hour": e(10.0, 9.0, 12.0)}))
    assert (answer.figures[0].value, answer.figures[0].interval) == (
        "8.76 million",
        "7.88 million to 10.5 million",
    )
    assert "10.00 (9.00 to 12.00) PLN per vehicle hour" in said(answer)


def test_the_cost_of_repeats_is_put_on_the_same_yearly_footing(summary):
    for state in summary["states"].values():
        state["observed_hours"] = 100 * 4380 / len(summary["states"])
    summary["failures"]["cost_lost"] = e(200_000.0)
    assert "400,000 PLN a year" in said(repeats(read(summary | {"fleet_size": 100})))


def test_repeats_that_chance_explains_are_said_to_be(summary):
    assert repeats(read(summary)).badge is None
    summary["failures"]["excess_p_value"] = 0.4
    assert "chance" in repeats(read(summary)).badge.text


def test_a_log_of_delays_is_not_taken_for_readiness(summary):
    assert "delays" not in said(availability(read(summary)))
    summary |= {"availability": e(0.99979, 0.99977, 0.9998), "mean_down_hours": e(0.6)}
    assert "delays" in said(availability(read(summary)))


@pytest.mark.parametrize(
    ("change", "beyond", "drift", "text"),
    [
        (-0.02, True, "a", "▼ Down from 97.0% at the last run, beyond noise."),
        (0.002, False, None, "▲ Up from 97.0% at the last run, within noise."),
        (0.0, False, None, "Unchanged since the last run."),
        (
            0.0,
            False,
            "a",
            "Unchanged since the last run, but it has drifted beyond noise from an earlier run.",
        ),
    ],
)
def test_the_change_since_the_last_run(summary, change, beyond, drift, text):
    moved = {"previous": 0.97, "change": change, "beyond_noise": beyond, "differs_from_run": drift}
    changes = dict.fromkeys(("availability", "risk_per_hour", "secondary_share"), moved | {"history": []})
    changes |= {"previous_run_id": "b", "tasks": {}}
    assert availability(read(summary | {"changes": changes})).change == text


def test_the_best_change_is_one_a_depot_can_make(summary):
    for effect in summary["sensitivity"]:
        effect["cost_change"] = {"service": -9.0, "depot": -8.0, "repair": -1.0}.get(effect["name"], -0.1)
    answer = best_change(read(summary | {"fleet_size": 100}))
    assert answer.headline == "10% shorter stays in “In the workshop”"
    assert answer.figures[0].value == "+876,000"


@pytest.mark.parametrize(
    ("net", "text"), [(e(-5e4, -9e4, -1e4), ": no gain."), (e(5e4, -1e4, 9e4), "may be no gain at all.")]
)
def test_a_scenario_that_may_not_pay_is_said_to(summary, net, text):
    summary["scenarios"]["M2"]["net_yearly_gain"] = net
    assert said(best_change(read(summary))).endswith(text)


@pytest.mark.parametrize(("level", "tone"), [("sound", "good"), ("care", "care"), ("doubtful", "bad")])
def test_trust_is_shown_as_the_run_judged_it(summary, level, tone):
    reason = {"code": "odd", "severity": "note", "subject": None, "message": "The reason."}
    answer = trust(read(summary | {"trust": {"level": level, "reasons": [reason]}}))
    assert (answer.badge.tone, "The reason." in said(answer)) == (tone, True)
