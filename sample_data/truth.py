"""What really happened to the simulated fleet, counted from its histories and not from its exports."""

from collections import Counter
from typing import Any

from .simulation import Bus, Stay
from .timetable import local_minute

DOWN_STATES = ("breakdown", "repair", "inspection")


def realised_truth(buses: list[Bus]) -> dict[str, Any]:
    """Hours by state, availability, and failures by kind, overall and by component."""
    minutes: Counter[str] = Counter()
    secondary_minutes = 0
    for bus in buses:
        end = local_minute(bus.days.stop)
        minutes["depot"] += end - local_minute(bus.days.start)
        for stay in bus.stays:
            length = min(stay.end, end) - stay.start
            minutes[stay.state] += length
            minutes["depot"] -= length
            secondary_minutes += length * stay.secondary
    failures = [stay for bus in buses for stay in bus.stays if stay.state == "breakdown"]
    return {
        "availability": round(1 - sum(minutes[state] for state in DOWN_STATES) / minutes.total(), 6),
        **_count(failures),
        "secondary_down_hours": round(secondary_minutes / 60, 3),
        "hours": {state: round(total / 60, 3) for state, total in sorted(minutes.items())},
        "components": {
            name: _count([stay for stay in failures if stay.component == name])
            for name in sorted({stay.component for stay in failures})
        },
    }


def _count(failures: list[Stay]) -> dict[str, float]:
    secondary = sum(stay.secondary for stay in failures)
    share = {"secondary_share": round(secondary / len(failures), 6)} if failures else {}
    return {"failures": len(failures), "secondary_failures": secondary, **share}
