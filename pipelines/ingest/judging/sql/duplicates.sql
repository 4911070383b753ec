-- Inputs: remaining_rows, instants, compared, crowded (the hashes of instants that several rows may share).

-- One row is a row that shares its instant with another of its vehicle and source.
CREATE OR REPLACE TEMP TABLE tied AS
WITH alike AS (
    FROM instants SEMI JOIN crowded USING (short_hash)
), sharing AS (
    SELECT source_id, vehicle_id, start_us, end_us, file_id, position, file_rank, place, has_intervals, content,
        state_id, coalesce(lower(component), '') AS component, record_id IS NOT NULL AS has_id
    FROM compared('alike')
), kinds AS (
    -- In a change log, A, B, A is three records, so equal rows among unequal ones need their order looked at.
    SELECT source_id, vehicle_id, start_us, NOT bool_or(has_intervals OR has_id) AND min(content) <> max(content)
        AND (count(*) > count(DISTINCT content) OR min(file_id) <> max(file_id)) AS needs_order
    FROM sharing GROUP BY ALL
)
SELECT * FROM sharing JOIN kinds USING (source_id, vehicle_id, start_us);

-- Elsewhere, all but the first of equal rows are duplicates; so is an open record that another file has closed,
-- under whatever component. Rows with an id have been judged, but can outrank those stored before ids were mapped.
INSERT INTO store.row_statuses
SELECT file_id, position, start_us, 'duplicate', NULL, NULL FROM tied WHERE NOT needs_order
QUALIFY row_number() OVER (
    PARTITION BY source_id, vehicle_id, start_us, content ORDER BY NOT has_id, file_rank, place) > 1 AND NOT has_id
UNION
SELECT open.file_id, open.position, open.start_us, 'duplicate', NULL, NULL
FROM (
    SELECT *, list(component) OVER (PARTITION BY file_id, vehicle_id, start_us) AS components FROM tied WHERE has_intervals
) AS open JOIN tied AS closed USING (source_id, vehicle_id, start_us, state_id)
WHERE open.end_us IS NULL AND closed.end_us IS NOT NULL AND NOT open.has_id
    AND (open.component = closed.component OR NOT list_contains(open.components, closed.component))
GROUP BY ALL HAVING NOT bool_or(open.file_id = closed.file_id);

-- The result: the rows whose order must be looked at. Rows of one piece are neighbours among their vehicle's rows.
WITH hard AS (
    SELECT * FROM tied WHERE needs_order
), neighbours AS (
    SELECT file_id, position, row_number() OVER (PARTITION BY file_id, vehicle_id ORDER BY place) AS own_place,
        count(*) OVER (PARTITION BY file_id, vehicle_id) AS own_rows
    FROM remaining_rows SEMI JOIN hard USING (file_id, vehicle_id) WHERE state_id IS NOT NULL
)
SELECT source_id, vehicle_id, start_us, file_id, position, content, own_place, own_rows,
    own_place - row_number() OVER (PARTITION BY file_id, vehicle_id, start_us ORDER BY place) AS piece
FROM hard JOIN neighbours USING (file_id, position)
ORDER BY source_id, vehicle_id, start_us, file_rank, place;
