"""Data quality, and where the figures came from."""

import json

from ..blocks import Cell, Column, Listing, Panel, Section, table
from ..numbers import number, percent
from ..reading import Json, Reading

_ROW_KINDS = {
    "rows_used": "Used",
    "rows_ignored": "Ignored by their code",
    "rows_duplicate": "Duplicates",
    "rows_rejected": "Rejected",
}
_ODDITIES = {
    "overlaps": "Overlapping records",
    "open_records": "Records still open",
    "repeated_hour_times": "Times in the repeated autumn hour",
    "skipped_hour_times": "Times in the skipped spring hour",
    "rows_outside_window": "Rows outside the window",
    "rows_outside_observation": "Rows while their vehicle is not observed",
    "silent_stays": "Stays cut off at max_hours",
    "hidden_failure_records": "Failure records hidden by another state",
    "forbidden_transitions": "Kinds of transition that should not occur",
    "shared_ids": "Ids shared by different records",
    "instant_states": "States whose stays mostly last no time",
    "thin_days": "Days with suspiciously few rows",
    "silent_vehicles": "Vehicles whose log went silent",
    "stuck_vehicles": "Vehicles that end in a very long stay",
    "long_open_vehicles": "Vehicles with a record long open",
    "vehicles_not_in_roster": "Vehicles not in the roster",
    "vehicles_without_rows": "Vehicles in the roster but in no log",
    "vehicles_in_several_groups": "Vehicles in several groups",
    "look_alike_vehicles": "Vehicles with look-alike ids",
}
_EXAMPLES = 8


def quality(fleet: Reading) -> Section:
    data, found = fleet["data"], fleet["quality"]
    rows = table(
        Column("Rows", list(_ROW_KINDS.values()), "words"),
        Column("Count", [number(data[key]) for key in _ROW_KINDS]),
        Column("Share", [percent(data[key] / max(data["rows_read"], 1)) for key in _ROW_KINDS]),
    )
    note = f"{data['rows_read']:,} rows were read, over the whole history."
    if data["rows_replaced"]:
        note += f" Newer files replaced {data['rows_replaced']:,} more."
    panels = [Panel("What became of the rows", note, [rows], wide=False), _oddities(fleet, found)]
    if rejects := found["rejects"]:
        listed = table(
            Column("Reason", [kind["reason"] for kind in rejects], "words"),
            Column("Rows", [number(kind["count"]) for kind in rejects]),
            Column("First example", [_example(kind["example"]) for kind in rejects], "prose"),
        )
        panels.append(Panel("Rejected rows", "The warehouse's table of rejects lists them all.", [listed]))
    return Section("quality", "Data quality", panels)


def _example(row: Json) -> Cell:
    sheet = f", sheet {row['sheet']}" if row["sheet"] else ""
    return Cell(row["reason"], f"{row['file']}{sheet}, line {row['line']}")


def _oddities(fleet: Reading, found: Json) -> Panel:
    def named(item: Json | str) -> str:
        if not isinstance(item, dict):
            return str(item)
        return (
            item["day"] if "day" in item else f"{fleet.arrow(item['from'], item['to'])} ({item['count']:,})"
        )

    names, counts = [], []
    for key, text in _ODDITIES.items():
        if isinstance(own := found.get(key), list) and own:
            names.append(
                Cell(text, ", ".join(map(named, own[:_EXAMPLES])) + (", …" if own[_EXAMPLES:] else ""))
            )
            counts.append(number(len(own)))
        elif isinstance(own, int) and own:
            names.append(Cell(text))
            counts.append(number(own))
    parts = [table(Column("Found", names, "words"), Column("Count", counts))] if names else []
    return Panel(
        "Oddities",
        f"Of {len(_ODDITIES)} kinds looked for, {len(names) or 'none'} turned up.",
        parts,
        wide=False,
    )


def provenance(fleet: Reading) -> Section:
    origin, files = fleet["provenance"], fleet["quality"]["files"]
    facts = {
        "Run": fleet["run_id"],
        "Started": origin["started_at"],
        "Compared with run": (fleet["changes"] or {}).get("previous_run_id", "none"),
        "roadcall version": origin["roadcall_version"],
        "Seed": str(origin["seed"]),
        **{
            f"SHA-256 of {name}": digest
            for name, digest in {
                origin["config_file"]: origin["config_sha256"],
                **origin["roster_sha256"],
            }.items()
        },
    }
    run = table(Column("Item", list(facts), "words"), Column("Value", list(facts.values()), "prose"))
    config = Listing(
        "The config, without its defaults", json.dumps(origin["config"], indent=2, ensure_ascii=False)
    )

    def span(file: Json) -> str:
        return " to ".join(
            f"{fleet.local(file[key]):%Y-%m-%d}" for key in ("first_time", "last_time") if file[key]
        )

    listed = table(
        Column("File and SHA-256", [Cell(file["file"], file["sha256"]) for file in files], "prose"),
        Column("Covers", [span(file) for file in files], "words"),
        Column(
            "Read as",
            [", ".join(filter(None, (f["format"], f["encoding"], f["date_order"]))) for f in files],
            "words",
        ),
        Column("Rows", [number(file["rows_read"]) for file in files]),
        Column("Rejected", [number(file["rows_rejected"]) for file in files]),
    )
    count = fleet["quality"]["file_count"]
    note = f"{count:,} in all, {origin['new_files']:,} new in this run."
    if count > len(files):
        note += f" {len(files):,} are listed here, and the warehouse has them all."
    panels = [
        Panel("This run", "The same files, config and seed give the same figures.", [run, config]),
        Panel("Files", note, [listed]),
    ]
    return Section("provenance", "Provenance", panels)
