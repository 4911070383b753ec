-- Input: records. Variables: start_us, limit_us (the window).
-- One row is a vehicle that no roster lists: in how many weeks it has a record, and where its first and last lie in the
-- fleet's activity, from 0 to 1. Weeks count once, as records come in bursts; and by activity, as some seasons are quiet.
WITH own_weeks AS (
    SELECT vehicle_id, start_us // 604800000000 AS week,
        max(if(has_intervals, coalesce(end_us, getvariable('limit_us')), start_us)) AS last_us,
        arg_max(NOT has_intervals AND NOT available, start_us) AS left_down
    FROM records JOIN states USING (state_id)
    WHERE start_us >= getvariable('start_us') AND start_us < getvariable('limit_us') GROUP BY ALL
), weeks AS (
    SELECT week, (sum(count(*)) OVER (ORDER BY week) / sum(count(*)) OVER ())::DOUBLE AS up_to,
        up_to - count(*) / sum(count(*)) OVER () AS before
    FROM own_weeks GROUP BY week
), spans AS (
    SELECT vehicle_id, count(*) AS weeks, min(week) AS first_week,
        -- A vehicle that its change log leaves in the workshop is silent for a reason.
        if(arg_max(left_down, week), getvariable('limit_us'), max(last_us)) // 604800000000 AS last_week
    FROM own_weeks GROUP BY vehicle_id
)
SELECT vehicle, spans.weeks, first.before AS first, last.up_to AS last
FROM spans JOIN weeks AS first ON first.week = first_week ASOF JOIN weeks AS last ON last.week <= last_week
JOIN vehicles USING (vehicle_id) ORDER BY vehicle;
