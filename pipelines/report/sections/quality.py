"""Data quality, and where the figures came from."""

import json
from collections.abc import Mapping, Sequence

from ...analysis.quality.figures import FileFacts, Quality, RejectedRow
from ...summary import Summary
from ...text.numbers import number, percent, plural
from ..blocks import Cell, Column, Listing, Panel, Section, table
from ..reading import Reading, local

_EXAMPLES = 8


def quality(summary: Summary) -> Section:
    data, found = summary.data, summary.quality
    if not found:
        return Section("quality", "Data quality")
    counts = {
        "Used": data.rows_used,
        "Ignored by their code": data.rows_ignored,
        "Duplicates": data.rows_duplicate,
        "Rejected": data.rows_rejected,
    }
    rows = table(
        Column("Rows", list(counts), "words"),
        Column("Count", [number(count) for count in counts.values()]),
        Column("Share", [percent(count / max(data.rows_read, 1)) for count in counts.values()]),
    )
    note = f"The whole history has {plural(data.rows_read, 'row')}."
    if data.rows_replaced:
        note += f" Newer files replaced {data.rows_replaced:,} more."
    panels = [Panel("What became of the rows", note, [rows], wide=False), _oddities(summary, found)]
    if rejects := found.rejects:
        listed = table(
            Column("Reason", [kind.reason for kind in rejects], "words"),
            Column("Rows", [number(kind.count) for kind in rejects]),
            Column("First example", [_example(kind.example) for kind in rejects], "prose"),
        )
        panels.append(Panel("Rejected rows", "The warehouse's table `rejects` lists them all.", [listed]))
    return Section("quality", "Data quality", panels)


def _example(row: RejectedRow) -> Cell:
    sheet = f", sheet {row.sheet}" if row.sheet else ""
    return Cell(row.reason, f"{row.file}{sheet}, line {row.line}")


def _looked_for(summary: Summary, found: Quality) -> Mapping[str, int | Sequence[str]]:
    """Each kind of oddity, with its count or its instances."""
    fleet = Reading(summary)
    return {
        "Overlapping records": found.overlaps,
        "Records still open": found.open_records,
        "Times in the repeated autumn hour": found.repeated_hour_times,
        "Times in the skipped spring hour": found.skipped_hour_times,
        "Rows outside the window": found.rows_outside_window,
        "Rows while their vehicle is not observed": found.rows_outside_observation,
        "Stays cut off at max_hours": found.silent_stays,
        "Failure records hidden by another state": found.hidden_failure_records,
        "Kinds of transition that should not occur": [
            f"{fleet.arrow(t.source, t.target)} ({t.count:,})" for t in found.forbidden_transitions
        ],
        "Ids shared by different records": found.shared_ids,
        "States whose stays mostly last no time": found.instant_states,
        "Days with suspiciously few rows": [thin.day for thin in found.thin_days],
        "Vehicles whose log went silent": found.silent_vehicles,
        "Vehicles that end in a very long stay": found.stuck_vehicles,
        "Vehicles with a record long open": found.long_open_vehicles,
        "Vehicles not in the roster": found.vehicles_not_in_roster,
        "Vehicles in the roster but in no log": found.vehicles_without_rows,
        "Vehicles in several groups": found.vehicles_in_several_groups,
        "Vehicles with look-alike ids": found.look_alike_vehicles,
        "Odometer readings set aside": sum(summary.distance.readings.set_aside.values())
        if summary.distance
        else 0,
    }


def _oddities(summary: Summary, quality: Quality) -> Panel:
    kinds, names, counts = _looked_for(summary, quality), [], []
    for text, found in kinds.items():
        if not found:
            continue
        if isinstance(found, int):
            names.append(Cell(text))
            counts.append(number(found))
        else:
            names.append(Cell(text, ", ".join(found[:_EXAMPLES]) + (", …" if found[_EXAMPLES:] else "")))
            counts.append(number(len(found)))
    parts = [table(Column("Found", names, "words"), Column("Count", counts))] if names else []
    return Panel(
        "Oddities",
        f"Of {len(kinds)} kinds looked for, {len(names) or 'none'} turned up.",
        parts,
        wide=False,
    )


def provenance(summary: Summary) -> Section:
    origin = summary.provenance
    facts = {
        "Run": summary.run_id,
        "Started": origin.started_at.isoformat(),
        "Compared with run": summary.changes.previous_run_id if summary.changes else "none",
        "roadcall version": origin.roadcall_version,
        "Seed": str(origin.seed),
        **{
            f"SHA-256 of {name}": digest
            for name, digest in {
                origin.config_file: origin.config_sha256,
                **origin.roster_sha256,
            }.items()
        },
    }
    run = table(Column("Item", list(facts), "words"), Column("Value", list(facts.values()), "prose"))
    config = Listing(
        "The config, without its defaults", json.dumps(origin.config, indent=2, ensure_ascii=False)
    )
    this_run = Panel("This run", "The same files, config and seed give the same figures.", [run, config])
    if not summary.quality:
        return Section("provenance", "Provenance", [this_run])
    files = summary.quality.files

    def span(file: FileFacts) -> str:
        return " to ".join(
            f"{local(summary, end):%Y-%m-%d}" for end in (file.first_time, file.last_time) if end
        )

    listed = table(
        Column("File and SHA-256", [Cell(file.file, file.sha256) for file in files], "prose"),
        Column("Covers", [span(file) for file in files], "words"),
        Column(
            "Read as",
            [", ".join(filter(None, (f.format, f.encoding, f.date_order))) for f in files],
            "words",
        ),
        Column("Rows", [number(file.rows_read) for file in files]),
        Column("Rejected", [number(file.rows_rejected) for file in files]),
    )
    count = summary.quality.file_count
    note = f"{count:,} in all, {origin.new_files:,} new in this run."
    if count > len(files):
        note += f" {len(files):,} are listed here, and the warehouse has them all."
    return Section("provenance", "Provenance", [this_run, Panel("Files", note, [listed])])
