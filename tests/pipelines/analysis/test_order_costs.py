"""An order's cost is paid for each visit: fewer failures save it, and faster repairs do not."""

import random

import pytest
from fleets import ORDERS, Fleet

from roadcall.models import Scenario, SemiMarkovModel, State, Transition, load_model, solve, yearly_cost

CONFIG = """
[fleet]
base_state = "service"
start = 2026-01-01
end = 2026-04-11
[states]
service = {}
repair = { available = false, failure = true, unwelcome = true }
[scenarios]
faster.scale_mean.repair = 0.5
fewer.scale_rate."service -> repair" = 0.5
"""


def test_a_cost_per_visit_has_its_closed_form():
    down = State(available=False, failure=True, unwelcome=True, cost_per_hour=10, cost_per_visit=500)
    model = SemiMarkovModel(
        name="two states",
        states={"up": State(), "down": down},
        transitions=[Transition("up", "down", 1, 95), Transition("down", "up", 1, 5)],
        scenarios={"faster": Scenario(scale_mean={"down": 0.9})},
    )
    solved = solve(model).to_dict()
    assert solved["risk_per_hour"]["estimate"] == solved["states"]["down"]["risk_part"] == pytest.approx(5.5)
    effects = {effect["name"]: effect["risk_change"] for effect in solved["sensitivity"]}
    assert effects["down"] == pytest.approx(545 / 99.5 - 5.5)
    assert effects["up -> down"] == pytest.approx(550 / (95 / 0.9 + 5) - 5.5)
    spread = yearly_cost(model)
    # About 87.6 visits a year, Poisson but for the time in repair, at 550 each.
    assert spread.p95 - spread.p05 == pytest.approx(2 * 1.645 * 550 * 87.6**0.5 * 0.95, rel=0.1)


def test_order_costs_flow_into_risk_groups_months_and_scenarios(tmp_path):
    rng = random.Random(0)
    rows = [
        (f"B{bus}", start, start + 2, "repair", round(rng.uniform(50, 150) * (1 + 2 * (bus % 2)), 2), bus % 2)
        for bus in range(24)
        for start in range(rng.randrange(1, 90), 2390, 100)
    ]
    fleet = Fleet(tmp_path, CONFIG + ORDERS + 'cost = "cost"\ngroup = "type"')
    fleet.orders(rows, extra=",cost,type")
    summary = fleet.run()
    risk = summary["risk_per_hour"]
    assert risk["estimate"] == pytest.approx(sum(row[4] for row in rows) / (24 * 2400))
    # Every bus fails equally often, so the interval comes from the costs alone.
    assert risk["upper"] > 1.15 * risk["estimate"] > 1.15**2 * risk["lower"]
    assert summary["groups"]["1"]["risk_per_hour"]["estimate"] == pytest.approx(3, rel=0.05)
    assert summary["months"][1]["risk_per_hour"]["estimate"] == pytest.approx(2, rel=0.1)
    scenarios = {name: one["risk_per_hour"]["estimate"] for name, one in summary["scenarios"].items()}
    assert scenarios == pytest.approx({"faster": risk["estimate"] / 0.99, "fewer": risk["estimate"] / 1.98})
    assert solve(load_model(fleet.out / "model.toml")).limits.risk_per_hour == pytest.approx(risk["estimate"])
