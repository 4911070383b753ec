"""The papers' figures, from their inputs, to the digits given."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from roadcall.models import Repairs, Spend, Task, assess_task, load_model, published_models, solve
from roadcall.models.tasks import cover_probability

from .model_cases import from_rows

M1 = [0.796348449, 0.020693028, 0.011084284, 0.171874240]
M2 = [0.830626178, 0.007833746, 0.002591657, 0.158948418]


def test_six_files_cover_the_five_papers():
    assert list(published_models()) == ["B", "C", "D", "E", "M1", "M2"]
    assert load_model("m1") == load_model("M1")


@pytest.mark.parametrize(("name", "printed"), [("M1", M1), ("M2", M2)])
def test_markov_limits(name, printed):
    assert solve(load_model(name)).limits.shares == approx(printed, abs=5e-10)


def test_markov_after_eight_hours():
    row = solve(load_model("M1")).to_dict()["transient"][1]
    assert row["hours"] == 8
    assert list(row["states"].values()) == approx(
        [0.815693952, 0.020353800, 0.011471530, 0.152480717], abs=5e-10
    )


def test_levers_on_m1_give_m2():
    assert solve(load_model("M1")).scenarios["M2"].limits.shares == approx(M2, abs=1e-6)


def test_risk():
    summary = solve(load_model("B")).to_dict()
    states = summary["states"]
    assert summary["risk_per_hour"]["estimate"] == approx(4.4933, abs=5e-5)
    assert summary["cost_per_hour"]["estimate"] == approx(-7.8013, abs=5e-5)
    assert states["service"]["share"]["estimate"] == approx(0.620711, abs=5e-7)
    assert states["repair"]["share"]["estimate"] == approx(0.038448, abs=5e-7)
    assert sum(state["risk_part"] for state in states.values()) == approx(4.4933, abs=5e-5)
    assert sum(state["cost_part"] for state in states.values()) == approx(-7.8013, abs=5e-5)


def test_nine_states():
    solution = solve(load_model("C"))
    embedded = [0.2523, 0.2523, 0.0140, 0.2582, 0.0230, 0.0150, 0.0060, 0.0020, 0.1772]
    means = [5.788, 0.148, 0.197, 8.714, 0.148, 0.092, 1.346, 1.169, 3.153]
    shares = [0.3377, 0.0086, 0.0006, 0.5204, 0.0008, 0.0003, 0.0019, 0.0005, 0.1292]
    assert solution.limits.embedded == approx(embedded, abs=2e-4)
    # Θ_i = Σ P_ij Θ_ij can be no closer than the rounding of P (four decimals), Θ_ij and Θ_i (three each).
    rounding = 5e-5 * solution.model.chain().mean_hours.sum(axis=1) + 2 * 5e-4
    assert (np.abs(solution.limits.state_mean_hours - means) <= rounding).all()
    assert solution.limits.shares == approx(shares, abs=2e-4)
    assert "derived" in solution.to_dict()["note"]


def test_fleet_availability_from_the_printed_shares():
    solution = solve(load_model("D"))
    assert solution.limits.availability == approx(0.8518, abs=5e-5)
    assert [(t.met, t.required_fleet_size) for t in solution.tasks.values()] == [(True, 119), (False, 192)]


@pytest.mark.parametrize(
    ("required", "probability", "target", "least_availability", "least_sizes"),
    [(98, 1.0, 0.5385, 0.53921, [119, 123, 126]), (159, 0.2380, 0.8736, 0.89684, [192, 196, 201])],
)
def test_fleet_tasks(required, probability, target, least_availability, least_sizes):
    results = [assess_task(Task(required=required, target=goal), 182, 0.8518) for goal in (None, 0.95, 0.99)]
    assert (results[0].probability, results[0].target) == approx((probability, target), abs=5e-5)
    assert results[0].required_availability == approx(least_availability, abs=5e-6)
    assert [result.required_fleet_size for result in results] == least_sizes


@pytest.mark.parametrize(
    ("required", "size", "availability", "cover"),
    [(98, 119, 0.8518, 0.8410), (159, 191, 0.8518, 0.8054), (159, 192, 0.8518, 0.8472)],
)
def test_cover_at_the_least_fleet(required, size, availability, cover):
    assert cover_probability(required, size, availability) == approx(cover, abs=5e-5)


@pytest.mark.parametrize(("required", "size", "printed"), [(98, 119, 0.8665), (159, 191, 0.8416)])
def test_the_printed_covers_follow_from_another_availability(required, size, printed):
    low, high = cover_probability(required, size, [0.85525, 0.85535])
    assert low < printed < high


@pytest.mark.parametrize("seed", range(5))
def test_closed_form_of_a_bus_s_availability(seed):
    rng, states = np.random.default_rng(seed), load_model("D").states
    names = ["", *states]
    exits = {1: (2, 3), 2: (3,), 3: (4, 5, 6, 8, 9), 4: (1,), 5: (3,), 6: (3, 7), 7: (3,), 8: (9,), 9: (1,)}
    p = {
        (i, j): x for i, row in exits.items() for j, x in zip(row, rng.dirichlet([1] * len(row)), strict=True)
    }
    mean = rng.lognormal(0, 2, 10)
    model = from_rows(states, *[(names[i], names[j], x, mean[i]) for (i, j), x in p.items()])
    up = (p[3, 4] + p[3, 8] + p[3, 9]) * (mean[1] + p[1, 2] * mean[2]) + mean[3]
    up += p[3, 4] * mean[4] + p[3, 5] * mean[5] + p[3, 6] * p[6, 7] * mean[7]
    down = p[3, 6] * mean[6] + p[3, 8] * mean[8] + (p[3, 8] + p[3, 9]) * mean[9]
    assert solve(model).limits.availability == approx(up / (up + down), rel=1e-12)


def test_primary_and_secondary_repairs():
    solution = solve(load_model("E"))
    assert solution.limits.embedded == approx([0.410194, 0.415877, 0.113679, 0.017052, 0.043198], abs=5e-7)
    assert solution.limits.shares == approx([0.401770, 0.543115, 0.018557, 0.008351, 0.028207], abs=5e-7)
    n = (0.35 + 0.15 * 0.2) / 0.15
    assert solution.repairs.secondary_per_primary == approx(n)
    assert solution.repairs.secondary_hours_per_primary == approx(4 * n)
    assert solution.repairs.best_spend is None


def test_best_spend():
    spends = (Spend(amount=100, secondary_per_primary=0), Spend(amount=10, secondary_per_primary=1))
    repairs = Repairs(
        primary="primary_repair",
        secondary="secondary_repair",
        alpha=0.01,
        beta=0.5,
        cost_per_hour=80,
        spends=spends,
    )
    figures = solve(replace(load_model("E"), repairs=repairs)).repairs
    assert [s.total_cost for s in figures.spends] == approx([40 * 38 / 15, 10 + 1 + 40, 100 + 100])
    assert [s.average_cost for s in figures.spends] == [approx(40), approx(51), None]
    assert figures.best_spend == 10
