import copy
import html
import re

import pytest

HOSTILE = """<img src=x onerror=alert(1)></svg></style>"'$x^2$ & {{ 7*7 }} -> """


def _text(page):
    body = page[page.index("<body>") :]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


@pytest.fixture
def text_of():
    """What a reader sees of a page, folded parts included."""
    return _text


@pytest.fixture
def summary(sample_run):
    """The sample's summary, free to change."""
    return copy.deepcopy(sample_run.summary)


@pytest.fixture
def hostile():
    return HOSTILE


@pytest.fixture
def crowded(summary):
    return crowd(summary)


def crowd(summary):
    """The sample blown up to 100 states, groups and components, under hostile and overlong names."""

    def name(kind, n):
        return f"{HOSTILE}{kind}{n}" if n % 2 == 0 else f"{kind}{n}" + "W" * 90

    def hundred(kind, entries):
        own = list(entries.values())
        return {name(kind, n): copy.deepcopy(own[n % len(own)]) for n in range(100)}

    states = hundred("state", summary["states"])
    for key, state in states.items():
        state["label"] = key
    names, moves = list(states), summary["transitions"]
    summary["transitions"] = [
        moves[(n + step) % len(moves)] | {"from": names[n], "to": names[(n + step) % 100]}
        for n in range(100)
        for step in (1, 5, 10, 94, 95)
    ]
    summary["sensitivity"] = [summary["sensitivity"][0] | {"name": f"{names[0]} -> {names[1]}"}] + [
        summary["sensitivity"][1] | {"name": key} for key in names
    ]
    strips = list(summary["timeline"]["vehicles"].values())
    summary["timeline"]["vehicles"] = {
        name("vehicle", n): [stay | {"state": names[(7 * i + n) % 100]} for i, stay in enumerate(strip)]
        for n, strip in enumerate(strips)
    }
    for n, vehicle in enumerate(summary["failures"]["worst_vehicles"]):
        vehicle |= {"vehicle": name("vehicle", n), "group": name("group", n)}
    summary["failures"]["components"] = hundred("component", summary["failures"]["components"])
    for n, down in enumerate(summary["forecast"]["down"]):
        down |= {"vehicle": name("vehicle", n), "state": names[n], "component": name("component", n)}
    for n, vehicle in enumerate(summary["problem_vehicles"]["vehicles"]):
        vehicle |= {kind: name(kind, n) for kind in ("vehicle", "group", "component")}
    for n, rate in enumerate(summary["distance"]["by_group"] + summary["distance"]["by_component"]):
        rate["name"] = name("rate", n)
    summary["quality"]["silent_vehicles"] = [name("vehicle", n) for n in range(5000)]
    summary["provenance"]["config"]["fleet"]["name"] = HOSTILE
    return summary | {
        "name": HOSTILE,
        "initial": names[0],
        "states": states | summary["states"],
        "groups": hundred("group", summary["groups"]),
        "tasks": {name("task", n): summary["tasks"]["peak"] for n in range(5)},
        "scenarios": {name("scenario", n): summary["scenarios"]["M2"] for n in range(3)},
        "ranked_changes": [
            summary["ranked_changes"][0] | {"name": name("scenario", n), "is_scenario": True}
            for n in range(3)
        ],
        "findings": [
            {"code": "odd", "severity": severity, "subject": None, "message": name(severity, n)}
            for severity in ("serious", "warning", "note")
            for n in range(20)
        ],
    }
