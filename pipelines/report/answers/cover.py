"""Is the peak covered? The binomial model and the log each have a say."""

from ..numbers import Estimate, number, percent, plural, with_interval
from ..reading import Json, Reading
from .answer import Answer, Figure, figure, since_last_run

_NOTABLE_GAP = 0.05
_FEW_DAYS = 30


def probability_of(task: Json) -> Estimate:
    return task.get("probability_interval") or {"estimate": task["probability"]}


def size_of(task: Json) -> Estimate:
    return task.get("required_fleet_size_interval") or {"estimate": task["required_fleet_size"]}


def has_default_target(fleet: Reading, name: str) -> bool:
    """The default target, vehicles needed over fleet size, falls as the fleet grows."""
    if fleet.is_run and name in fleet.config.get("tasks", {}):
        return "target" not in fleet.config["tasks"][name]
    # Imported here, since SciPy is slow to load.
    from ....models.tasks import required_fleet_size

    # A model's summary does not say, and a target that was set may equal the default by coincidence.
    task, share = fleet["tasks"][name], fleet["availability"]["estimate"]
    if share is None or task["target"] != task["required"] / max(task["fleet_size"], task["required"]):
        return False
    return bool(required_fleet_size(task["required"], share) == task["required_fleet_size"])


def judge(task: Json) -> tuple[str, str]:
    """A task's verdict and its tone."""
    modelled, observed, target = task["probability"], task["observed_probability"], task["target"]
    if task["required"] > task["fleet_size"]:
        return "Not covered", "bad"
    if modelled is None:
        return "No estimate", "none"
    if observed is not None and (observed >= target) != task["met"]:
        return (
            ("The model says yes, the log no", "bad")
            if task["met"]
            else ("The log says yes, the model no", "care")
        )
    lower, upper = probability_of(task).get("lower"), probability_of(task).get("upper")
    if lower is None and "probability_interval" in task:
        return "Too little data to tell", "none"
    if lower is not None and upper is not None and lower < target <= upper:
        return (
            "Covered, but too close to be sure" if task["met"] else "Not covered, but too close to be sure"
        ), "care"
    return ("Covered", "good") if task["met"] else ("Not covered", "bad")


def cover(fleet: Reading) -> Answer:
    tasks: dict[str, Json] = fleet["tasks"]
    if not tasks:
        hint = "Add [tasks.peak] with the number of vehicles required, to learn how many would cover it."
        return Answer("tasks", "Is the peak covered?", [hint], verdict="No task is set")
    # The task in most trouble speaks for all, so that good news on another cannot hide it.
    trouble = ["good", "none", "care", "bad"]
    name = max(tasks, key=lambda n: (trouble.index(judge(tasks[n])[1]), tasks[n]["required"]))
    task = tasks[name]
    at = f" at {task['at']}" if task.get("at") else ""
    sentences = [
        f"It needs {task['required']:,} of {plural(task['fleet_size'], 'vehicle')}{at}, "
        f"with a target of {percent(task['target'])}.",
        *_about_fleet_size(fleet, task),
    ]
    if has_default_target(fleet, name):
        sentences.append(
            "That target is the default, needed over owned, and falls as the fleet grows: set your own."
        )
    if others := [judge(other)[1] for key, other in tasks.items() if key != name]:
        sentences.append(f"Other tasks clearly covered: {others.count('good')} of {len(others)}.")
    question = "Is the peak covered?" if name == "peak" else f"Is {fleet.quoted(name)} covered?"
    change = since_last_run(fleet.changes.get("tasks", {}).get(name), percent, " by the model")
    return Answer("tasks", question, sentences, _figures(task), *judge(task), change)


def _figures(task: Json) -> list[Figure]:
    def against_target(x: float | None, *, extra: int = 0) -> str:
        # 94.96% must not read as 95.0% beside "not covered".
        rounds_to_target = task["probability"] != task["target"] and percent(task["probability"]) == percent(
            task["target"]
        )
        return percent(x, extra=extra + 2 * rounds_to_target)

    figures = []
    if (observed := task["observed_probability"]) is not None:
        days = task.get("observed_days")
        basis = f"{round(observed * days):,} of {plural(days, 'day')}" if days else "of the time"
        figures.append(Figure(percent(observed), "in the log", basis))
    if task["probability"] is not None:
        figures.append(figure(probability_of(task), against_target, "by the model"))
    return figures


def _about_fleet_size(fleet: Reading, task: Json) -> list[str]:
    modelled, observed = task["probability"], task["observed_probability"]
    if modelled is None:
        return []
    if task["required_fleet_size"] is None:
        sentences = ["In the model, no fleet size reaches that."]
    else:
        sentences = [f"For that, the model needs a fleet of {with_interval(size_of(task), number)}."]
    if observed is None:
        return sentences
    if (observed >= task["target"]) != task["met"] or abs(observed - modelled) > _NOTABLE_GAP:
        sentences.append("The two disagree: do not size the fleet on the model alone.")
        sentences.append(_why_apart(fleet, task))
        if (seen := fleet["data"]["vehicles"]) > task["fleet_size"]:
            sentences.append(f"The log covers {seen:,} vehicles in all.")
    if (days := task.get("observed_days")) and days < _FEW_DAYS:
        sentences.append("The log has too few days to say much.")
    return sentences


def _why_apart(fleet: Reading, task: Json) -> str:
    by_hour = {f"{row['hour']:02}": row["availability"] for row in fleet["hours_of_day"]}
    then, overall = by_hour.get((task["at"] or "")[:2]), fleet["availability"]["estimate"]
    if then is not None and overall is not None and percent(then) != percent(overall):
        explains = (then > overall) == (task["observed_probability"] > task["probability"])
        if explains:
            return f"It assumes {percent(overall)} availability all day; that hour had {percent(then)}."
    return "It ignores daily rhythm and failures that come together."
