"""JSON Lines: one object a line, its keys the columns."""

import itertools
import json
from collections.abc import Iterator

import duckdb
import numpy as np
import pyarrow as pa

from .limits import MAX_LINE_BYTES
from .request import Block, Request
from .text import line_too_long

_OBJECTS = """
    SELECT line, CASE WHEN json_valid(text) AND ltrim(text, ' \t') LIKE '{%' THEN text END AS object
    FROM chunk WHERE trim(text, ' \t') <> ''"""


def read_json_lines(
    chunks: Iterator[bytes], request: Request, con: duckdb.DuckDBPyConnection
) -> Iterator[Block]:
    line, seen = 1, set()
    for data in chunks:
        texts = data.removesuffix(b"\n").split(b"\n")
        if len(longest := max(texts, key=len)) > MAX_LINE_BYTES:
            raise line_too_long(request.name, line + texts.index(longest))
        lines = np.arange(line, line + len(texts))
        con.register("chunk", pa.table({"line": lines, "text": pa.array(texts, pa.string())}))
        line += len(texts)
        found = con.execute(f"SELECT DISTINCT unnest(json_keys(object)) FROM ({_OBJECTS}) ORDER BY 1")
        keys = [key for (key,) in found.fetchall()]
        seen.update(keys)
        # Writers leave out empty keys and change their case, so each column is the first of its spellings.
        spellings = [[key for key in keys if column in request.find([key])] for column in request.columns]
        pointers = ["/" + k.replace("~", "~0").replace("/", "~1") for k in itertools.chain(*spellings)]
        cells = [f"coalesce({'object ->> ?::VARCHAR, ' * len(own)}NULL::VARCHAR)" for own in spellings]
        fault = "CASE WHEN object IS NULL THEN 'unreadable row: not a JSON object' END"
        query = f"SELECT line, {fault}, {', '.join(cells)} FROM ({_OBJECTS})"
        columns = [c.combine_chunks() for c in con.sql(query, params=pointers).to_arrow_table().columns]
        con.unregister("chunk")
        yield Block(columns[0], columns[2:], columns[1])
    if len(request.find(sorted(seen))) < len(request.columns):
        raise request.missing_columns([("", sorted(seen))])


def preview_json_lines(chunk: bytes, most: int) -> list[list[str]]:
    objects = []
    for line in chunk.split(b"\n", most)[:most]:
        try:
            objects.append(dict(json.loads(line)))
        except (ValueError, TypeError, RecursionError):
            continue
    keys = list(dict.fromkeys(str(key) for item in objects for key in item))
    return [keys, *([("" if item.get(key) is None else str(item[key])) for key in keys] for item in objects)]
