-- Variables: file_id, first_us, last_us of a changed file, and its earlier versions.
-- One row is a row of an earlier version that lies in the new version's span and has not been replaced yet.
CREATE OR REPLACE TEMP TABLE covered AS
WITH earlier AS (
    SELECT * FROM store.spans WHERE list_contains(getvariable('earlier'), file_id)
)
SELECT file_id, position, vehicle_id, start_us, believable
FROM (
    SELECT rows.*, coalesce(start_us BETWEEN earlier.first_us AND earlier.last_us, false) AS believable,
        -- A row with no believable time goes with the bulk of its file.
        CASE WHEN believable THEN start_us ELSE (earlier.first_us + earlier.last_us) // 2 END AS place_us
    FROM store.rows JOIN earlier USING (file_id)
)
ANTI JOIN (SELECT * FROM store.verdicts WHERE status = 'replaced') USING (file_id, position)
WHERE coalesce(place_us BETWEEN getvariable('first_us') AND getvariable('last_us'), true);

-- What tells a corrected export from a file that only continues the last.
WITH fresh AS (
    SELECT vehicle_id, start_us FROM store.rows WHERE file_id = getvariable('file_id')
)
SELECT
    (SELECT count(*) FROM covered WHERE believable) AS covered,
    (SELECT count(*) FROM covered SEMI JOIN fresh USING (vehicle_id, start_us)) AS repeated,
    (SELECT count(*) FROM fresh WHERE start_us <= getvariable('earlier_last_us')) AS inside,
    (SELECT count(*) FROM fresh WHERE start_us > getvariable('earlier_last_us')) AS beyond;
