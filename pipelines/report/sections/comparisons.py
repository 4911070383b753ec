"""Scenarios beside the fleet as it is, and groups side by side."""

from ..answers.cover import probability_of, size_of
from ..blocks import Cell, Column, Panel, Section, estimate, table
from ..charts.bars import BarScale
from ..numbers import Formatter, duration, money, number, percent, points, signed
from ..reading import Json, Reading

_LEVERS = {
    "scale_mean": "stays in {place} × {value:g}",
    "mean_hours": "stays in {place} last {value:g} h",
    "scale_rate": "rate of {place} × {value:g}",
    "probability": "probability of {place} = {value:g}",
}


def scenarios(fleet: Reading) -> Section:
    section = Section("scenarios", "Scenarios")
    if not fleet["scenarios"]:
        section.absent.append("Scenarios need a table such as [scenarios.M2], with the levers to try.")
        return section
    base = {key: fleet[key] for key in ("availability", "risk_per_hour", "tasks")}
    rows = [(Cell("M1", "The fleet as measured") if fleet.is_run else Cell("The model as given"), base)]
    for name, scenario in fleet["scenarios"].items():
        if "before" in scenario:
            rows.append((Cell(f"{name}, before", "What the next row is compared with"), scenario["before"]))
        rows.append((Cell(name, _described(fleet, scenario.get("levers", {}))), scenario))
    names, sides = Column("Scenario", [name for name, _ in rows], "words"), [side for _, side in rows]
    columns = [names, *_availability(fleet, sides)]
    columns.append(
        Column(
            f"Risk, {fleet.money_unit('per vehicle hour')}",
            [estimate(s["risk_per_hour"], money) for s in sides],
        )
    )
    note = "A scenario shows what would follow if its levers were achieved, not whether they can be."
    if fleet["tasks"]:
        task = max(fleet["tasks"], key=lambda name: fleet["tasks"][name]["required"])
        note += f" Cover is that of the largest task, {fleet.quoted(task)}."
        own = [side["tasks"].get(task) for side in sides]
        columns += [
            Column(
                "Model cover",
                [estimate(t and probability_of(t), percent) for t in own],
            ),
            Column("Fleet for the target", [estimate(t and size_of(t)) for t in own]),
        ]
    section.panels.append(Panel("Side by side", note, [table(*columns)]))
    if any(
        scenario["availability_change"]["estimate"] is not None for scenario in fleet["scenarios"].values()
    ):
        section.panels.append(_gains(fleet))
    return section


def _described(fleet: Reading, levers: Json) -> str:
    parts = [f"as measured from {levers['since']}"] if "since" in levers else []
    if share := levers.get("remove_secondary"):
        parts.append(f"{share * 100:g}% of secondary failures removed")
    for lever, text in _LEVERS.items():
        parts += [
            text.format(place=fleet.quoted(fleet.place(k)), value=v) for k, v in levers.get(lever, {}).items()
        ]
    return "; ".join(parts)


def _availability(fleet: Reading, sides: list[Json]) -> list[Column]:
    overall = fleet["availability"]["estimate"]
    scale = BarScale([overall, *(x for side in sides for x in side["availability"].values())])
    return [
        Column("", [Cell(bar=scale.interval(side["availability"], overall)) for side in sides], "bar"),
        Column("Availability", [estimate(side["availability"], percent) for side in sides]),
    ]


def _gains(fleet: Reading) -> Panel:
    rows = fleet["scenarios"].values()

    def column(title: str, key: str, formatter: Formatter) -> Column:
        return Column(title, [estimate(scenario[key], formatter) for scenario in rows])

    noise = {True: "Yes", False: "No", None: ""}
    gains = table(
        Column("Scenario", list(fleet["scenarios"]), "words"),
        column("Availability, points", "availability_change", signed(points)),
        Column("Beyond noise", [noise[scenario.get("exceeds_noise")] for scenario in rows]),
        column("Vehicles freed", "buses_saved", number),
        column(f"Gain, {fleet.money_unit('a year')}", "yearly_gain", signed(money)),
        column("Its yearly cost", "annual_cost", money),
        column("Net gain", "net_yearly_gain", signed(money)),
    )
    note = "Vehicles freed could go while as many as before are available on average."
    if fleet.has_costs:
        note += " The yearly gain assumes that all are kept, so the two do not add up."
    if any("before" in scenario for scenario in rows):
        note += " A before-and-after change includes all else that changed at the time, such as the season."
    return Panel("What each would gain", note, [gains])


def groups(fleet: Reading) -> Section:
    section = Section("groups", "Groups")
    if not fleet["groups"]:
        section.absent.append("Groups side by side need a group column in a source or in the roster.")
        return section

    def lowest_first(item: tuple[str, Json]) -> tuple[bool, float]:
        share = item[1]["availability"]["estimate"]
        return share is None, share or 0

    named = dict(sorted(fleet["groups"].items(), key=lowest_first))
    rows = list(named.values())
    compared = table(
        Column("Group", [Cell(name, " ".join(group["warnings"])) for name, group in named.items()], "words"),
        *_availability(fleet, rows),
        Column("Observed", [percent(group["observed_availability"]) for group in rows]),
        Column("Vehicles", [number(group["vehicles"]) for group in rows]),
        Column(
            "Between failures", [estimate(group["mean_hours_between_failures"], duration) for group in rows]
        ),
        Column("Down per failure", [estimate(group["mean_down_hours"], duration) for group in rows]),
        Column(
            f"Risk, {fleet.money_unit('per vehicle hour')}",
            [estimate(group["risk_per_hour"], money) for group in rows],
        ),
    )
    note = (
        "The least available first; the upright line is the whole fleet. Groups whose intervals overlap "
        "widely may differ by chance, and groups may also differ in age and duty."
    )
    section.panels.append(Panel("Groups side by side", note, [compared]))
    return section
