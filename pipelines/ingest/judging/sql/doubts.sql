-- Inputs: versions, left_rows. One row is a row of store.deliveries.
CREATE OR REPLACE TEMP VIEW doubts AS
WITH kept AS (
    SELECT newest_id AS file_id, count(*) FILTER (is_doubtful AND NOT is_open) AS rows_in_doubt,
        count(*) FILTER (is_open AND assumed_end_us IS NULL) AS left_open, count(assumed_end_us) AS ends_assumed
    FROM left_rows LEFT JOIN store.row_statuses USING (file_id, position)
    WHERE state_id IS NOT NULL AND coalesce(status, 'used') = 'used' GROUP BY newest_id
)
SELECT file_id, delivery, declared, is_whole, coalesce(rows_in_doubt, 0) AS rows_in_doubt,
    coalesce(left_open, 0) AS left_open, coalesce(ends_assumed, 0) AS ends_assumed
FROM versions LEFT JOIN kept USING (file_id) WHERE file_id = newest_id;
