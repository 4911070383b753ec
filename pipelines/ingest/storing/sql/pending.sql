-- Inputs: holders, and pending_files (the versions to interpret). Variable: source_id.

-- One row is a stored row that one of these versions repeats, at its place in the newest that does.
CREATE OR REPLACE TEMP TABLE moved AS
SELECT holders.*, line + holders.position - stretches.position AS line, sheet
FROM (FROM holders SEMI JOIN pending_files USING (file_id) WHERE file_id <> stored_file_id) AS holders
ASOF JOIN store.repeated_rows AS stretches ON holders.file_id = stretches.file_id AND holders.position >= stretches.position;

-- One row is a raw row to interpret. A row that several versions hold is here once.
CREATE OR REPLACE TEMP TABLE pending_rows AS
WITH own AS NOT MATERIALIZED (FROM store.raw_rows WHERE source_id = getvariable('source_id'))
SELECT own.* FROM own SEMI JOIN pending_files USING (file_id)
ANTI JOIN moved ON own.file_id = stored_file_id AND own.position = stored_position
UNION ALL BY NAME
SELECT own.* REPLACE (moved.file_id AS file_id, moved.position AS position, moved.line AS line, moved.sheet AS sheet)
FROM own JOIN moved ON own.file_id = stored_file_id AND own.position = stored_position;

CREATE OR REPLACE TEMP VIEW pending AS FROM pending_rows;

-- One row is a place that such a row had until now.
CREATE OR REPLACE TEMP VIEW vacated AS
SELECT from_file_id AS file_id, unnest(range(from_position, from_position + rows)) AS position
FROM store.repeated_rows SEMI JOIN pending_files USING (file_id);
