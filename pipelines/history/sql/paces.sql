-- Input: store.readings. Variables: long_day, top_factor.
-- One row is a vehicle with readings: its usual distance a day, and the most that it is believed to run.
CREATE OR REPLACE TEMP TABLE paces AS
WITH weeks AS (
    -- Steps of a week or so take in nights and weekends, however often the meter is read.
    SELECT vehicle_id, min((time_us, reading)) AS first
    FROM store.readings GROUP BY vehicle_id, time_us // 604800000000
), steps AS (
    SELECT vehicle_id, (first[1] - lag(first[1]) OVER in_order) / 86400e6 AS days,
        (first[2] - lag(first[2]) OVER in_order) / days AS pace,
        days >= 1 AND pace > 0 AND pace <= getvariable('long_day') AS telling
    FROM weeks WINDOW in_order AS (PARTITION BY vehicle_id ORDER BY first[1])
), own AS (
    SELECT vehicle_id, median(pace) FILTER (telling) AS own_pace, count(*) FILTER (telling) AS steps
    FROM steps GROUP BY vehicle_id
), fleet AS (
    SELECT median(own_pace) AS fleet_pace FROM own
)
-- The median of fewer than five steps may itself be a typing error.
SELECT vehicle_id, coalesce(if(steps >= 5, own_pace, fleet_pace), 0) AS pace,
    least(getvariable('top_factor') * greatest(if(steps >= 5, own_pace, NULL), fleet_pace),
        2 * getvariable('long_day')) AS top_pace
FROM own, fleet;
