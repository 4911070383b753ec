-- Inputs: standing, instants, crowded (the hashes that several rows may share).

-- Of the versions of a record, the one from the latest run counts. Within a run, a closed one beats an open one.
INSERT INTO store.verdicts
SELECT file_id, position, start_us, 'duplicate', NULL
FROM standing JOIN (SELECT file_id, file, min(file_id) OVER (PARTITION BY run_id) AS load FROM store.files) USING (file_id)
WHERE record_id IS NOT NULL
QUALIFY row_number() OVER (
    PARTITION BY source_id, record_id ORDER BY load DESC, end_us IS NULL, file_id DESC, position DESC) > 1
    AND state_id IS NOT NULL;

-- One row is a row that shares its instant with another of its vehicle and source.
CREATE OR REPLACE TEMP TABLE tied AS
WITH sharing AS (
    SELECT source_id, vehicle_id, start_us, end_us, file_id, position, file_rank, place, has_intervals, content,
        state_id, lower(component) AS component
    FROM instants SEMI JOIN crowded USING (instant)
), kinds AS (
    -- In a change log, A, B, A is three records, so equal rows among unequal ones need their order looked at.
    SELECT source_id, vehicle_id, start_us, NOT any_value(has_intervals) AND min(content) <> max(content)
        AND (count(*) > count(DISTINCT content) OR min(file_id) <> max(file_id)) AS needs_order
    FROM sharing GROUP BY ALL
)
SELECT * FROM sharing JOIN kinds USING (source_id, vehicle_id, start_us);

-- Elsewhere, all but the first of equal rows are duplicates; so is an open record that another file has closed.
INSERT INTO store.verdicts
SELECT file_id, position, start_us, 'duplicate', NULL FROM tied WHERE NOT needs_order
QUALIFY row_number() OVER (PARTITION BY source_id, vehicle_id, start_us, content ORDER BY file_rank, place) > 1
UNION
SELECT open.file_id, open.position, open.start_us, 'duplicate', NULL
FROM tied AS open JOIN tied AS closed USING (source_id, vehicle_id, start_us, state_id)
WHERE open.has_intervals AND open.end_us IS NULL AND closed.end_us IS NOT NULL
    AND (open.component IS NULL OR open.component = closed.component)
GROUP BY ALL HAVING NOT bool_or(open.file_id = closed.file_id);

-- The result: the rows whose order must be looked at. Rows of one piece are neighbours among their vehicle's rows.
WITH hard AS (
    SELECT * FROM tied WHERE needs_order
), neighbours AS (
    SELECT file_id, position, row_number() OVER (PARTITION BY file_id, vehicle_id ORDER BY place) AS own_place,
        count(*) OVER (PARTITION BY file_id, vehicle_id) AS own_rows
    FROM standing SEMI JOIN hard USING (file_id, vehicle_id) WHERE state_id IS NOT NULL
)
SELECT source_id, vehicle_id, start_us, file_id, position, content, own_place, own_rows,
    own_place - row_number() OVER (PARTITION BY file_id, vehicle_id, start_us ORDER BY place) AS piece
FROM hard JOIN neighbours USING (file_id, position)
ORDER BY source_id, vehicle_id, start_us, file_rank, place;
