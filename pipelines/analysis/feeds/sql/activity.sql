-- Variables: zone, until_us. One row is a file and a local day on which it has a row.
WITH timed AS (
    -- An export of closed orders shows an order only once it ends, so its ends tell that it is alive.
    SELECT file_id, if(has_open_rows, start_us, coalesce(end_us, start_us)) AS time_us
    FROM judged_rows
    JOIN (SELECT source_id, bool_or(end_us IS NULL AND state_id IS NOT NULL) AS has_open_rows FROM log_rows GROUP BY ALL)
        USING (source_id)
    WHERE status IN ('used', 'ignored') AND start_us <= getvariable('until_us')
), half_hours AS (
    SELECT DISTINCT file_id, time_us // 1800000000 * 1800000000 AS time_us FROM timed WHERE time_us > 0
)
SELECT DISTINCT source_id, file, timezone(getvariable('zone'), to_timestamp(time_us // 1000000))::DATE AS day
FROM half_hours JOIN versions USING (file_id)
WHERE time_us <= getvariable('until_us') + 86400000000 ORDER BY ALL;
