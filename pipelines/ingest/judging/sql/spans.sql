-- Input: plausible. Variable: first_file. Notes each new file's span and which way it runs.
DELETE FROM store.spans WHERE file_id >= getvariable('first_file');

INSERT INTO store.spans
WITH timed AS NOT MATERIALIZED (
    SELECT file_id, first_file_id, position, vehicle_id, start_us,
        CASE WHEN reject_kind IS NULL AND end_us BETWEEN start_us AND most_us THEN end_us END AS end_us
    FROM store.rows JOIN plausible USING (source_id)
    WHERE file_id >= getvariable('first_file') AND start_us BETWEEN least_us AND most_us
), parts AS (
    SELECT file_id, coalesce(first_file_id, file_id) AS first_id, min(start_us) AS first_us, max(start_us) AS last_us,
        min(end_us) AS first_end_us, max(end_us) AS last_end_us, max(position) + 1 AS places
    FROM timed GROUP BY ALL
), shared_parts AS (
    -- A row that is repeated belongs to every version from the first that held it to the last.
    FROM parts
    UNION ALL
    SELECT parts.* REPLACE (earlier.file_id AS file_id) FROM parts JOIN store.files AS holder USING (file_id)
    JOIN store.files AS earlier USING (source_id, file)
    WHERE earlier.file_id >= first_id AND earlier.file_id < holder.file_id AND earlier.row_count > 0
), extents AS (
    SELECT file_id, min(first_us) AS first_us, max(last_us) AS last_us, min(first_end_us) AS first_end_us,
        greatest(max(last_us), max(last_end_us)) AS latest_us, max(places) AS places
    FROM shared_parts GROUP BY file_id
), top_rows AS (
    -- A vehicle's own steps are the best evidence: a file may be sorted by vehicle first.
    SELECT file_id, sign(start_us - lag(start_us) OVER (PARTITION BY file_id, vehicle_id ORDER BY position)) AS step
    FROM timed JOIN extents USING (file_id) WHERE position < greatest(200, places // 50)
), spread_rows AS (
    SELECT file_id, sign(start_us - lag(start_us) OVER (PARTITION BY file_id ORDER BY position)) AS step
    FROM timed JOIN extents USING (file_id) WHERE position % (places // 100 + 1) = 0
), evidence AS (
    -- Backward steps must outnumber forward ones two to one, so that an unsorted file keeps its order.
    SELECT file_id, 1 AS preference, sum(if(step > 0, 2, -1)) AS direction FROM top_rows WHERE step <> 0 GROUP BY ALL
    UNION ALL
    SELECT file_id, 2, sum(if(step > 0, 2, -1)) FROM spread_rows WHERE step <> 0 GROUP BY ALL
)
SELECT file_id, first_us, last_us, coalesce(arg_min(direction, preference), 0), first_end_us, latest_us
FROM store.files LEFT JOIN extents USING (file_id) LEFT JOIN evidence USING (file_id)
WHERE file_id >= getvariable('first_file') AND left_out IS NULL
GROUP BY file_id, first_us, last_us, first_end_us, latest_us;
