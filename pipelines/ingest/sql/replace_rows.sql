-- Inputs: fresh, older. Variables: first_us, last_us, moves_on, first_end_us, replaces.

-- An export that moves on may be of the orders still active: one that ended before any of its own did is not in it.
CREATE OR REPLACE TEMP VIEW spanned AS
SELECT * FROM older WHERE place_us BETWEEN getvariable('first_us') AND getvariable('last_us')
    AND NOT coalesce(getvariable('moves_on') AND end_us < coalesce(getvariable('first_end_us'), getvariable('last_us') + 1), false);

-- It may also begin with a few late rows. It covers the time from which it has a third as many rows as there were.
CREATE OR REPLACE TEMP TABLE replaced AS
WITH weights AS (
    SELECT start_us AS time_us, 3 AS weight FROM fresh UNION ALL SELECT start_us, -1 FROM spanned WHERE believable
), suffixes AS (
    SELECT time_us, sum(sum(weight)) OVER (ORDER BY time_us DESC) AS balance FROM weights GROUP BY time_us
)
SELECT * FROM spanned WHERE getvariable('replaces')
    AND (NOT getvariable('moves_on') OR place_us >= (SELECT arg_max(time_us, (balance, -time_us)) FROM suffixes));

INSERT INTO store.row_statuses SELECT file_id, position, start_us, 'replaced', NULL FROM replaced;

-- The result: of the usable rows that the new version lacks, how many went and how many were kept.
WITH lacking AS (
    SELECT file_id, position FROM spanned ANTI JOIN fresh USING (vehicle_id, start_us) ANTI JOIN fresh USING (record_id)
    WHERE state_id IS NOT NULL
)
SELECT count(replaced.file_id), count(*) - count(replaced.file_id) FROM lacking LEFT JOIN replaced USING (file_id, position);
