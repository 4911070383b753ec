-- Input: plausible. Variable: since_us, from which statuses are made anew.
-- Rows with an id are always judged anew, since a later version may have any time.
DELETE FROM store.row_statuses WHERE status <> 'replaced'
    AND (start_us >= getvariable('since_us') OR status = 'rejected' OR assumed_end_us IS NOT NULL);
DELETE FROM store.row_statuses USING store.rows
WHERE rows.file_id = row_statuses.file_id AND rows.position = row_statuses.position
    AND record_id IS NOT NULL AND status <> 'replaced';

INSERT INTO store.row_statuses
SELECT file_id, position, start_us, 'rejected', NULL, NULL
FROM store.rows JOIN plausible USING (source_id) ANTI JOIN store.row_statuses USING (file_id, position)
WHERE state_id IS NOT NULL AND (start_us NOT BETWEEN least_us AND most_us OR end_us > most_us);

-- One row is a row that is neither replaced nor rejected, with its place in its file from oldest to newest.
CREATE OR REPLACE TEMP TABLE file_order AS SELECT * FROM store.file_order;
CREATE OR REPLACE TEMP TABLE set_aside AS SELECT file_id, position FROM store.row_statuses WHERE status IN ('replaced', 'rejected');
CREATE OR REPLACE TEMP VIEW remaining_rows AS
SELECT rows.*, file_rank, has_intervals, CASE WHEN newest_first THEN -position ELSE position END AS place
FROM store.rows ANTI JOIN set_aside USING (file_id, position) JOIN file_order USING (file_id)
WHERE reject_kind IS NULL;

-- One row is a row that another of its vehicle and time could repeat, with a short hash of those.
CREATE OR REPLACE TEMP VIEW instants AS
SELECT *, (hash(source_id, vehicle_id, start_us) >> 32)::UINTEGER AS short_hash FROM remaining_rows
WHERE start_us >= getvariable('since_us') AND state_id IS NOT NULL;
