-- Variables: start_us, limit_us (the window), base_id.
-- The result is one row of counts, and lists of the vehicles concerned.
WITH open_records AS (
    SELECT vehicle_id, start_us FROM records WHERE has_intervals AND end_us IS NULL
), watched AS (
    SELECT vehicle_id, min(start_us) AS first_us, max(limit_us) AS limit_us FROM assignments GROUP BY vehicle_id
), logged AS (
    SELECT vehicle_id, max(start_us) AS last_us, min(coalesce(end_us, start_us)) AS first_us,
        lower(min(group_name)) <> lower(max(group_name)) AS moved
    FROM used_rows GROUP BY vehicle_id
), clock_changes AS (
    SELECT count(*) FILTER (clock_change_us > 0) + count(*) FILTER (end_clock_change_us > 0) AS repeated,
        count(*) FILTER (clock_change_us < 0) + count(*) FILTER (end_clock_change_us < 0) AS skipped
    FROM used_rows WHERE clock_change_us IS NOT NULL OR end_clock_change_us IS NOT NULL
), overhanging AS (
    -- Only the rows of these vehicles can lie outside the window or their own observation.
    SELECT vehicle_id, watched.first_us, limit_us FROM logged LEFT JOIN watched USING (vehicle_id)
    WHERE coalesce(last_us >= limit_us OR logged.first_us < watched.first_us, true)
), unseen AS (
    SELECT count(*) FILTER (start_us >= getvariable('limit_us') OR coalesce(end_us, start_us) < getvariable('start_us')) AS outside,
        count(*) FILTER (coalesce(start_us >= limit_us OR coalesce(end_us, start_us) < first_us, true)) AS unwatched
    FROM used_rows JOIN overhanging USING (vehicle_id) GROUP BY vehicle_id
), rostered AS (
    SELECT vehicle_id, lower(min(group_name)) <> lower(max(group_name)) AS moved FROM roster
    WHERE coalesce(start_us < getvariable('limit_us'), true) AND coalesce(end_us > getvariable('start_us'), true)
    GROUP BY vehicle_id
), regrouped AS (
    SELECT vehicle_id FROM logged FULL JOIN rostered USING (vehicle_id) WHERE coalesce(rostered.moved, logged.moved)
), repeated_ids AS (
    SELECT source_id, record_id FROM judged_rows WHERE status = 'duplicate' AND record_id IS NOT NULL
), shared_ids AS (
    -- Versions of one record are of one vehicle, and one export closes it once.
    SELECT record_id FROM (
        SELECT source_id, record_id, file_id, min(vehicle_id) AS least_id, max(vehicle_id) AS most_id,
            count(DISTINCT (start_us, lower(component))) FILTER (end_us IS NOT NULL) AS closings
        FROM judged_rows SEMI JOIN repeated_ids USING (source_id, record_id)
        WHERE status IN ('used', 'duplicate') GROUP BY ALL)
    GROUP BY source_id, record_id HAVING min(least_id) <> max(most_id) OR max(closings) > 1
), hidden AS (
    SELECT vehicle_id, start_us AS time_us FROM used_rows SEMI JOIN (FROM states WHERE failure) USING (state_id)
    SEMI JOIN (FROM visit_records WHERE episode IS NULL) USING (file_id, position)
), last_stays AS (
    SELECT vehicle_id, state_id, end_us - start_us AS length_us FROM stays WHERE next_id IS NULL AND NOT silent
), ended AS (
    SELECT state_id, max(end_us - start_us) AS longest_us, 2 * count(*) FILTER (start_us = end_us) > count(*) AS is_instant
    FROM stays WHERE next_id IS NOT NULL GROUP BY state_id
), names AS (
    SELECT vehicle_id, vehicle, vehicle_id IN (SELECT vehicle_id FROM roster) AS listed FROM vehicles
)
SELECT
    (SELECT count(*) FROM open_records) AS open_records,
    (SELECT repeated FROM clock_changes) AS repeated_hour_times,
    (SELECT skipped FROM clock_changes) AS skipped_hour_times,
    (SELECT coalesce(sum(outside), 0) FROM unseen) AS rows_outside_window,
    (SELECT coalesce(sum(greatest(unwatched - outside, 0)), 0) FROM unseen) AS rows_outside_observation,
    (SELECT count(*) FROM stays WHERE silent) AS silent_stays,
    (SELECT count(*) FROM hidden JOIN assignments USING (vehicle_id) WHERE time_us >= start_us AND time_us < limit_us)
        AS hidden_failure_records,
    (SELECT coalesce(list(record_id ORDER BY record_id)[:1000], []) FROM shared_ids) AS shared_ids,
    (SELECT coalesce(list(state ORDER BY state), []) FROM states JOIN ended USING (state_id)
        WHERE is_instant AND NOT available AND state_id NOT IN (SELECT state_id FROM records WHERE length_unknown)) AS instant_states,
    (SELECT list(vehicle ORDER BY vehicle) FROM names SEMI JOIN (FROM stays WHERE silent) USING (vehicle_id))
        AS silent_vehicles,
    -- A last stay of over a week, and over twice any that was seen to end, is more likely a vehicle that left.
    (SELECT list(DISTINCT vehicle ORDER BY vehicle) FROM last_stays JOIN ended USING (state_id) JOIN names USING (vehicle_id)
        WHERE length_us > greatest(2 * longest_us, 604800000000) AND state_id IS DISTINCT FROM getvariable('base_id'))
        AS stuck_vehicles,
    (SELECT list(DISTINCT vehicle ORDER BY vehicle) FROM open_records JOIN logged USING (vehicle_id) JOIN names USING (vehicle_id)
        WHERE last_us > start_us + 604800000000) AS long_open_vehicles,
    (SELECT list(vehicle ORDER BY vehicle) FROM logged JOIN names USING (vehicle_id)
        WHERE NOT listed AND EXISTS (FROM roster)) AS vehicles_not_in_roster,
    (SELECT list(vehicle ORDER BY vehicle) FROM names ANTI JOIN logged USING (vehicle_id)
        WHERE listed AND getvariable('base_id') IS NULL) AS vehicles_without_rows,
    (SELECT list(vehicle ORDER BY vehicle) FROM names SEMI JOIN regrouped USING (vehicle_id))
        AS vehicles_in_several_groups,
    (SELECT list(vehicle ORDER BY vehicle) FROM (
        SELECT vehicle FROM names WHERE listed OR vehicle_id IN (SELECT vehicle_id FROM logged)
        QUALIFY count(*) OVER (PARTITION BY ltrim(lower(vehicle), '0')) > 1)) AS look_alike_vehicles;
