"""What a user should know about a cover counted in the log."""

from ...models.findings import Finding
from .result import Cover


def cover_findings(name: str, cover: Cover) -> list[Finding]:
    """The findings on the task `name`."""
    findings = []
    if reason := _why_unsettled(cover):
        message = f"Task '{name}': the log cannot settle the least fleet. {reason}"
        severity = "note" if cover.doubt == "under_a_year" else "warning"
        findings.append(Finding("cover_unsettled", severity, name, message))
    if not cover.smallest_fleet == cover.largest_fleet == cover.fleet_size:
        findings.append(_rescaled(name, cover))
    return findings


def _rescaled(name: str, cover: Cover) -> Finding:
    """A warning, if the scaling moved the least fleet by a vehicle or more."""
    logged = " to ".join(f"{n:,}" for n in sorted({cover.smallest_fleet, cover.largest_fleet}))
    message = (
        f"Task '{name}': the log's fleet had {logged} vehicles. The number down at each time was scaled in "
        f"proportion to today's fleet of {cover.fleet_size:,}."
    )
    least, ratio = cover.required_fleet_size.estimate or 0, cover.required_spare_ratio.estimate or 0
    spares = least * ratio / (1 + ratio)
    moved = spares * (cover.mean_fleet / cover.fleet_size - 1)
    if abs(moved) < 1:
        return Finding("cover_rescaled", "note", name, message)
    message += (
        " That is right if the service changed with the fleet. If only the spares changed, the least fleet is about "
        f"{least + moved:,.0f}, not {least:,}. `fleet.window_days` can limit the estimate to the time since the change."
    )
    return Finding("cover_rescaled", "warning", name, message)


def _why_unsettled(cover: Cover) -> str | None:
    if cover.doubt == "too_short":
        return f"It holds only {cover.days} of the task's days."
    if cover.doubt == "rare_target":
        return (
            f"Its {cover.days:,} days are too few to show a cover of {100 * cover.target:.4g}%, or a rare backlog, "
            "so more vehicles may be needed. Add older logs, or lower the target."
        )
    if cover.doubt == "under_a_year":
        return (
            "It is shorter than a year, so it has not seen every season and may have missed a rare backlog. "
            "More vehicles may be needed than it shows. Add older logs if you have them."
        )
    if cover.doubt == "cut_service":
        return (
            f"The fleet was short at {1 - (cover.probability.estimate or 0):.0%} of the task's times, and service "
            "that is cut brings no failures. A fleet that ran it all would give the workshop more to do, so more "
            "vehicles may be needed than the log shows. Look at the workshop's capacity first."
        )
    if cover.doubt == "wide_interval":
        return (
            f"Some periods were much worse than others, so it could be {cover.required_fleet_size.upper:,} as well "
            f"as {cover.required_fleet_size.estimate:,}, and a rare backlog may be worse than any logged. Plan on the "
            "interval, and look at the workshop's capacity."
        )
    if backlog := cover.backlog:
        return (
            f"It turns on one backlog, between {backlog.first_day} and {backlog.last_day}: without that period it "
            f"would be {backlog.required_fleet_size_without:,}, not {cover.required_fleet_size.estimate:,}. The log "
            "is too short to show how often such a backlog comes, or how bad a rare one is. Plan on the interval, "
            "and look at the workshop's capacity."
        )
    return None
