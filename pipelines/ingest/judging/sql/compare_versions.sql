-- Input: plausible. Variables: earlier_id and file_id, two versions of one file.
-- One row is a vehicle and a time at which one of them has a finished row: a change of state, or a closed order.
WITH own AS (
    SELECT file_id, source_id, has_intervals FROM store.files JOIN store.sources USING (source_id)
    WHERE (source_id, file) IN (SELECT source_id, file FROM store.files WHERE file_id = getvariable('file_id'))
), held AS (
    SELECT vehicle_id, start_us, record_id, if(has_intervals, end_us, start_us) AS end_us, has_intervals,
        coalesce(first_file_id, file_id) < getvariable('file_id') AS was_there, file_id >= getvariable('file_id') AS is_there
    FROM store.rows JOIN own USING (source_id, file_id) JOIN plausible USING (source_id)
    WHERE file_id >= getvariable('earlier_id') AND coalesce(first_file_id, file_id) <= getvariable('file_id')
        AND reject_kind IS NULL AND start_us BETWEEN least_us AND most_us
), moved AS (
    -- An order that is still there, with another vehicle or time, is neither repeated nor lacking.
    SELECT vehicle_id, start_us FROM (FROM held WHERE NOT is_there) AS gone
    SEMI JOIN (FROM held WHERE is_there) USING (record_id) ANTI JOIN (FROM held WHERE is_there) USING (vehicle_id, start_us)
)
SELECT start_us, coalesce(min(end_us) FILTER (was_there), min(end_us)) AS end_us,
    bool_or(was_there AND end_us IS NOT NULL) AS was_there, bool_or(is_there) AS is_there
FROM held ANTI JOIN moved USING (vehicle_id, start_us)
GROUP BY vehicle_id, start_us HAVING count(held.end_us) > 0 ORDER BY start_us, is_there DESC;
