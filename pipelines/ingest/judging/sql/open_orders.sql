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

-- One row is an order that has left its list, and has no status yet.
CREATE OR REPLACE TEMP VIEW unlisted AS
FROM left_rows SEMI JOIN (FROM versions WHERE delivery = 'open') USING (file_id)
ANTI JOIN store.row_statuses USING (file_id, position)
WHERE is_open AND left_at_us IS NOT NULL;

-- It was cancelled, if another source gave its id an ignored code after it was last listed.
-- Such a row need not have an end. An earlier one may be only the order's request.
INSERT INTO store.row_statuses
WITH loads AS (
    SELECT file_id AS first_file_id, min(file_id) OVER (PARTITION BY run_id) AS load FROM store.files
), ignored AS (
    SELECT source_id, vehicle_id, record_id, coalesce(first_file_id, file_id) AS first_file_id
    FROM store.judged_rows WHERE status = 'ignored' AND record_id IS NOT NULL
)
SELECT file_id, position, start_us, 'duplicate', NULL, NULL
FROM (FROM store.rows SEMI JOIN unlisted USING (file_id, position)) AS open
SEMI JOIN (FROM ignored JOIN loads USING (first_file_id)) AS later
    ON later.vehicle_id = open.vehicle_id AND later.record_id = open.record_id
    AND later.source_id <> open.source_id AND later.load > open.file_id;

-- Any other ended by the time that the list was next made.
INSERT INTO store.row_statuses
SELECT file_id, position, start_us, 'used', NULL, greatest(start_us, left_at_us) FROM unlisted;
