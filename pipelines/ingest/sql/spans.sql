-- Input: plausible. Variable: first_file. Notes each new file's span and which way it runs.
DELETE FROM store.spans WHERE file_id >= getvariable('first_file');

INSERT INTO store.spans
WITH timed AS NOT MATERIALIZED (
    SELECT file_id, position, vehicle_id, start_us FROM store.rows JOIN plausible USING (source_id)
    WHERE file_id >= getvariable('first_file') AND start_us BETWEEN least_us AND most_us
), extents AS (
    SELECT file_id, min(start_us) AS first_us, max(start_us) AS last_us, max(position) + 1 AS row_count
    FROM timed GROUP BY file_id
), top_rows AS (
    -- A vehicle's own steps are the best evidence: a file may be sorted by vehicle first.
    SELECT file_id, sign(start_us - lag(start_us) OVER (PARTITION BY file_id, vehicle_id ORDER BY position)) AS step
    FROM timed JOIN extents USING (file_id) WHERE position < greatest(200, row_count // 50)
), spread_rows AS (
    SELECT file_id, sign(start_us - lag(start_us) OVER (PARTITION BY file_id ORDER BY position)) AS step
    FROM timed JOIN extents USING (file_id) WHERE position % (row_count // 100 + 1) = 0
), evidence AS (
    -- Backward steps must outnumber forward ones two to one, so that an unsorted file keeps its order.
    SELECT file_id, 1 AS preference, sum(if(step > 0, 2, -1)) AS direction FROM top_rows WHERE step <> 0 GROUP BY ALL
    UNION ALL
    SELECT file_id, 2, sum(if(step > 0, 2, -1)) FROM spread_rows WHERE step <> 0 GROUP BY ALL
)
SELECT file_id, first_us, last_us, coalesce(arg_min(direction, preference), 0)
FROM store.files LEFT JOIN extents USING (file_id) LEFT JOIN evidence USING (file_id)
WHERE file_id >= getvariable('first_file') AND left_out IS NULL
GROUP BY file_id, first_us, last_us;
