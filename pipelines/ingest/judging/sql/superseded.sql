-- Inputs: compared, remaining_rows, crowded (the hashes of ids that several rows may share).

-- Of a record's versions, the one that was first seen last counts: delivering an old one again changes nothing.
-- Among those of one run, files numbered alike go by their numbers, and others by their times.
INSERT INTO store.row_statuses
WITH deliveries AS (
    SELECT file_id, last_us, min(file_id) OVER (PARTITION BY run_id) AS load,
        min(file_rank) OVER (PARTITION BY run_id, regexp_replace(file, '\d+', '', 'g')) AS series
    FROM store.files JOIN store.spans USING (file_id) JOIN file_order USING (file_id)
), stored AS (
    FROM store.rows WHERE record_id IS NOT NULL AND hash(source_id, record_id) IN (FROM crowded)
), remaining AS (
    FROM remaining_rows WHERE record_id IS NOT NULL AND hash(source_id, record_id) IN (FROM crowded)
), sightings AS (
    SELECT source_id, record_id, min({'load': load, 'file': (series, deliveries.file_id)}) AS first_seen,
        hash(vehicle_id, start_us, content) AS version
    FROM compared('stored') AS rows JOIN deliveries ON deliveries.file_id = coalesce(first_file_id, rows.file_id)
    GROUP BY ALL
), versions AS (
    SELECT *, hash(vehicle_id, start_us, content) AS version,
        -- An export that ends before the record was closed cannot have reopened it, however late it arrives.
        coalesce(end_us IS NULL AND last_us < max(end_us) OVER (PARTITION BY source_id, record_id), false) AS outdated
    FROM compared('remaining') JOIN deliveries USING (file_id)
)
SELECT file_id, position, start_us, 'duplicate', NULL, NULL FROM versions JOIN sightings USING (source_id, record_id, version)
QUALIFY row_number() OVER (PARTITION BY source_id, record_id
        ORDER BY outdated, first_seen.load DESC, end_us IS NULL, first_seen.file DESC, file_id, place DESC) > 1
    AND state_id IS NOT NULL;
