-- Input: plausible. Variable: since_us, from which verdicts are made anew.
-- Rows with an id are always judged anew, since a later version may have any time.
CREATE OR REPLACE TEMP TABLE old_verdicts AS
SELECT * FROM store.verdicts WHERE start_us < getvariable('since_us');

DELETE FROM store.verdicts WHERE status <> 'replaced' AND (start_us >= getvariable('since_us') OR status = 'rejected');
DELETE FROM store.verdicts USING store.rows
WHERE rows.file_id = verdicts.file_id AND rows.position = verdicts.position
    AND record_id IS NOT NULL AND status <> 'replaced';

INSERT INTO store.verdicts
SELECT file_id, position, start_us, 'rejected', NULL
FROM store.rows JOIN plausible USING (source_id) ANTI JOIN store.verdicts USING (file_id, position)
WHERE state_id IS NOT NULL AND (start_us NOT BETWEEN least_us AND most_us OR end_us > most_us);

CREATE OR REPLACE TEMP MACRO content_of(state_id, end_us, code, component, group_name) AS
    hash(state_id, end_us, lower(code), lower(component), lower(group_name));

-- One row is a row that is neither replaced nor rejected, with its place in its file from oldest to newest.
CREATE OR REPLACE TEMP TABLE file_order AS SELECT * FROM store.file_order;
CREATE OR REPLACE TEMP TABLE fallen AS SELECT file_id, position FROM store.verdicts WHERE status IN ('replaced', 'rejected');
CREATE OR REPLACE TEMP VIEW standing AS
SELECT rows.*, file_rank, has_intervals, CASE WHEN newest_first THEN -position ELSE position END AS place,
    content_of(state_id, end_us, code, component, group_name) AS content
FROM store.rows ANTI JOIN fallen USING (file_id, position) JOIN file_order USING (file_id)
WHERE reason IS NULL;

-- One row is a row that another of its vehicle and time could repeat, with a short hash of those.
CREATE OR REPLACE TEMP VIEW instants AS
SELECT *, (hash(source_id, vehicle_id, start_us) >> 32)::UINTEGER AS instant FROM standing
WHERE start_us >= getvariable('since_us') AND state_id IS NOT NULL;
