"""Typed cells, from Parquet or a database, as the text that a CSV would hold."""

from collections.abc import Sequence

import pyarrow as pa

from ..warehouse.connection import Connection, registered


def as_text(arrays: Sequence[pa.Array], con: Connection) -> list[pa.Array]:
    """One text array for each typed one. Times with a zone are written in UTC, with their offset."""
    prepared = {f"c{index}": _prepared(array, f"c{index}") for index, array in enumerate(arrays)}
    with registered(con, "batch", pa.table({name: array for name, (array, _) in prepared.items()})):
        casts = ", ".join(cast for _, cast in prepared.values())
        table = con.sql(f"SELECT {casts} FROM batch").to_arrow_table()
    return [column.combine_chunks() for column in table.columns]


def _prepared(array: pa.Array, cell: str) -> tuple[pa.Array, str]:
    """The array in a type that DuckDB takes, and the SQL that makes text of its `cell`."""
    array.validate(full=True)
    kind = array.type
    if pa.types.is_dictionary(kind) and not pa.types.is_string(kind.value_type):
        return _prepared(array.cast(kind.value_type), cell)
    if pa.types.is_float16(kind):
        return _prepared(array.cast(pa.float32()), cell)
    if pa.types.is_duration(kind):
        return array, f"epoch({cell})::VARCHAR || ' s'"
    # A whole number may be an id, a date or a clock, so it keeps every digit and gets no ".0".
    if pa.types.is_floating(kind):
        whole = f"WHEN {cell} = trunc({cell}) AND abs({cell}) < 1e16 THEN {cell}::BIGINT::VARCHAR"
        return array, f"CASE WHEN isnan({cell}) THEN NULL {whole} ELSE {cell}::VARCHAR END"
    if pa.types.is_decimal(kind):
        whole = rf"nullif(regexp_extract({cell}, '^(-?\d+)(\.0*)?$', 1), '')"
        return array.cast(
            pa.string()
        ), f"coalesce({whole}, if({cell}::DOUBLE = 0, '0', {cell}::DOUBLE::VARCHAR))"
    if pa.types.is_timestamp(kind) and kind.tz:
        # The last day of 9999 marks an open end, on whichever clock it was written.
        is_open = f"{cell} >= TIMESTAMPTZ '9999-12-30 00:00:00+00'"
        return array, f"CASE WHEN {is_open} THEN '9999-12-31 00:00:00+00' ELSE {cell}::VARCHAR END"
    if pa.types.is_binary(kind) or pa.types.is_large_binary(kind) or pa.types.is_binary_view(kind):
        return array, f"decode({cell})"
    if pa.types.is_nested(kind):
        # These may hold types that DuckDB lacks, and are seldom more than a column to pass over.
        texts = [None if item is None else str(item) for item in array.to_pylist()]
        return pa.array(texts, pa.string()), cell
    return array, f"{cell}::VARCHAR"
