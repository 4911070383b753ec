-- Variables: file_id, first_us, last_us of a changed file; earlier (its versions that reach into that span).

-- One row is a row of the new version.
CREATE OR REPLACE TEMP TABLE fresh AS
SELECT vehicle_id, start_us, end_us, record_id FROM store.rows
WHERE file_id = getvariable('file_id') AND start_us BETWEEN getvariable('first_us') AND getvariable('last_us');

-- One row is a row of an earlier version that has not been replaced yet, with the time that it is judged by.
CREATE OR REPLACE TEMP TABLE older AS
SELECT file_id, position, vehicle_id, start_us, end_us, record_id, state_id,
    coalesce(start_us BETWEEN first_us AND last_us, false) AS believable,
    -- A row with no believable time goes with the bulk of its file.
    CASE WHEN believable THEN start_us ELSE coalesce((first_us + last_us) // 2, getvariable('last_us')) END AS place_us
FROM store.rows JOIN (FROM store.spans WHERE list_contains(getvariable('earlier'), file_id)) USING (file_id)
ANTI JOIN (FROM store.row_statuses WHERE status = 'replaced') USING (file_id, position);

-- The result tells a corrected export from one that moves on in time.
WITH edge AS (
    SELECT max(start_us) AS start_us, greatest(max(start_us), max(end_us) FILTER (state_id IS NOT NULL)) AS recorded_us
    FROM older WHERE believable
), inside AS (
    SELECT fresh.* FROM fresh, edge WHERE fresh.start_us <= edge.start_us
)
SELECT
    (SELECT greatest(max(start_us), max(end_us)) FROM fresh) > (SELECT recorded_us FROM edge) AS moves_on,
    (SELECT min(end_us) FROM fresh) AS first_end_us,
    (SELECT count(*) FROM older WHERE start_us BETWEEN getvariable('first_us') AND getvariable('last_us')) AS spanned,
    (SELECT count(*) FROM inside) AS inside,
    (SELECT count(*) FROM fresh) - (SELECT count(*) FROM inside) AS beyond,
    (SELECT count(*) FROM inside ANTI JOIN older USING (vehicle_id, start_us)) AS unknown,
    (SELECT count(*) FROM inside SEMI JOIN older ON older.vehicle_id = inside.vehicle_id
        AND older.start_us = inside.start_us AND older.end_us IS NOT DISTINCT FROM inside.end_us) AS unchanged;
