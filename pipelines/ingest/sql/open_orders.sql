-- Inputs: versions, left_rows. Duplicates within each source are already marked.

-- An order of an open list that another source has closed is that closed order.
INSERT INTO store.row_statuses
SELECT file_id, position, start_us, 'duplicate', NULL, NULL
FROM (
    SELECT * FROM store.used_rows SEMI JOIN (FROM versions WHERE delivery = 'open') USING (file_id) WHERE end_us IS NULL
) AS open
SEMI JOIN (FROM store.judged_rows WHERE end_us IS NOT NULL AND status IN ('used', 'ignored')) AS closed
    ON closed.vehicle_id = open.vehicle_id AND closed.source_id <> open.source_id AND closed.end_us >= open.start_us
    AND coalesce(closed.record_id = open.record_id, closed.start_us = open.start_us AND closed.state_id = open.state_id);

-- Any other that has left its list ended by the time that the list was next made.
INSERT INTO store.row_statuses
SELECT file_id, position, start_us, 'used', NULL, greatest(start_us, left_at_us)
FROM left_rows SEMI JOIN (FROM versions WHERE delivery = 'open') USING (file_id)
ANTI JOIN store.row_statuses USING (file_id, position)
WHERE is_open AND left_at_us IS NOT NULL;
